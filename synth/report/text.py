"""Users' text in a picture: made visible, measured, shortened and wrapped."""

import unicodedata

from ..terminal import printable

# Widths in ems, a little over those of Arial and its look-alikes, so that an estimate errs on the wide side.
_EMS = {
    **dict.fromkeys("ijl'|", 0.25),
    **dict.fromkeys(" .,:;!Ift/", 0.3),
    **dict.fromkeys("r-()[]", 0.36),
    **dict.fromkeys("cksvxyz", 0.52),
    **dict.fromkeys("wCDGHNOQRU&", 0.76),
    **dict.fromkeys("mM%", 0.88),
    **dict.fromkeys("W@…→—", 1.0),
}
_BOLD_WIDENING = 1.09


def visible(text: str) -> str:
    """Text with its control codes spelt out, and with nothing that XML forbids."""
    return printable(text).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")


def text_width(text: str, size: float, bold: bool = False) -> float:
    ems = sum(_EMS.get(character) or _ems(character) for character in text)
    return ems * size * (_BOLD_WIDENING if bold else 1)


def shortened(text: str, size: float, room: float) -> str:
    """Text that fits, with its middle left out if need be: names often differ only at the end."""
    text = short = visible(text)
    kept = min(len(text), int(room / size * 4))
    while kept > 2 and text_width(short, size) > room:
        kept -= 1
        short = f"{text[: kept - kept // 3]}…{text[len(text) - kept // 3 :]}"
    return short


def wrapped(text: str, size: float, room: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in visible(text).split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, size, room / _BOLD_WIDENING))
    return lines


def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    if character.isascii():
        return 0.69 if character.isupper() else 0.57
    return 0.8 if character.isupper() else 0.63
