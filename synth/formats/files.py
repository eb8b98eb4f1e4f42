"""A file's bytes, and its text in whichever encoding it was saved."""

import codecs
import os
import re
import unicodedata

from synth_evaluators.model import InputError

from .limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"cp1252": "Western", "cp1250": "Central European", "cp1251": "Cyrillic"}
_SAVE_AS_UTF8 = "or save the file as UTF-8"


def read_bytes(file: str) -> bytes:
    try:
        with open(file, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size  # 0 for a pipe
            content = b"" if size > MAX_FILE_BYTES else stream.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        remedy = "Check the path, or name a network that `synth networks` lists"
        raise InputError("there is no such file", remedy, file=file) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {reason}", "Name a file that you can read", file=file) from None
    if max(size, len(content)) > MAX_FILE_BYTES:
        problem = f"the file passes the limit of {MAX_FILE_BYTES >> 20} MB"
        raise InputError(problem, "Remove what is not part of the network", file=file)
    return content


def decode(content: bytes, file: str, encoding: str | None, notes: list[str]) -> str:
    """The text, with every line end as a newline. A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    chosen = marked or _unmarked_utf16(content) or encoding
    try:
        text = content.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        if chosen:
            line = content.count(b"\n", 0, error.start) + 1
            remedy = f"Name its encoding with --encoding, {_SAVE_AS_UTF8}"
            raise InputError(f"this is not {chosen} text", remedy, file=file, place=f"line {line}") from None
        text = _from_code_page(content, error.start, file, notes)
    except (LookupError, ValueError):
        remedy = "Give --encoding a name such as utf-8, cp1252 or cp1251"
        raise InputError(f"the encoding {encoding!r} is not known", remedy, file=file) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise _not_text(file)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and punctuation leave a zero in every other byte."""
    even, odd = content[0:4096:2].count(0), content[1:4096:2].count(0)
    if len(content) % 2 or max(even, odd) <= max(4 * min(even, odd), len(content[:4096]) // 10):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _from_code_page(content: bytes, first_odd_byte: int, file: str, notes: list[str]) -> str:
    """Decode where the Windows code pages that give plausible words all give the same ones."""
    if b"\x00" in content:
        raise _not_text(file)
    words = [word for word in set(re.findall(rb"[A-Za-z\x80-\xff]+", content)) if not word.isascii()]
    sample = b" ".join(sorted(words)[:1000])
    readings = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    plausible = [page for page, reading in readings.items() if _is_plausible(reading, page)]
    if len({readings[page] for page in plausible}) == 1 and not _has_utf8(words):
        notes.append(
            f"{file} is not UTF-8, and is read as {plausible[0]}; --encoding names another code page."
        )
        return content.decode(plausible[0], "replace")
    pages = plausible if len(plausible) > 1 else list(_CODE_PAGES)
    word = next(
        (word for word in sorted(words) if len({word.decode(p, "replace") for p in pages}) > 1), sample
    )
    choices = [f"{page} ({_CODE_PAGES[page]}) reads {word[:30].decode(page, 'replace')!r}" for page in pages]
    line = content.count(b"\n", 0, first_odd_byte) + 1
    raise InputError(
        f"the text is not UTF-8, and its code page is ambiguous: {', '.join(choices)}",
        f"Name it, as in --encoding {pages[0]}, {_SAVE_AS_UTF8}",
        file=file,
        place=f"line {line}",
    )


def _has_utf8(words: list[bytes]) -> bool:
    return any("\ufffd" not in word.decode("utf-8", "replace") for word in words)


def _is_plausible(words: str, page: str) -> bool:
    """Words hold no symbol, Cyrillic ones no Latin letter, and Latin ones few accented letters in a row."""
    if any(letter == "\ufffd" or unicodedata.category(letter) == "No" for letter in words):
        return False
    if re.search(r"[£¥¢¤¦§©¬®¯±¶][^\W\d]|[^\W\d][£¥¢¤¦§©¬¯±¶]", words):
        return False
    if page == "cp1251":
        return not re.search("[A-Za-z][Ѐ-ӿ]|[Ѐ-ӿ][A-Za-z]|[а-я][А-Я]|[А-Я]{2}[а-я]{2}", words)
    return not re.search(r"[^\W\x00-\x7f]{4}", words)


def _not_text(file: str) -> InputError:
    return InputError("this is not a text file", "Save it in the format that its extension names", file=file)
