"""The installed fonts that a PNG or a PDF needs for its text."""

from typing import NamedTuple

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from synth_evaluators import watch

_BUNDLED = "DejaVu Sans"
_PLACEHOLDER_FONT = "Last Resort"  # claims every character, and draws a box for each


class Fonts(NamedTuple):
    families: list[str]
    missing: set[str]  # the characters that none of them has

    def drawable(self, text: str) -> str:
        return "".join("□" if character in self.missing else character for character in text)


def fonts_for(text: str) -> Fonts:
    """matplotlib's own font, then whichever others have the characters that it lacks."""
    families = [_BUNDLED]
    missing = _lacking(font_manager.findfont(_BUNDLED), set(text))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        if missing and font.style == "normal" and not font.name.startswith((_PLACEHOLDER_FONT, *families)):
            still_missing = _lacking(font.fname, missing)
            if still_missing != missing:
                families.append(font.name)
                missing = still_missing
    if missing:
        watch.notice(
            f"No installed font has {' '.join(sorted(missing)[:5])}, so the picture shows boxes. "
            "Install a font for that script, or plot to .svg."
        )
    return Fonts(families, missing)


def _lacking(file: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(str(file))
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return characters
    return {character for character in characters if not font.get_char_index(ord(character))}
