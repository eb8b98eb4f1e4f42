"""A file's bytes, and its text in whichever encoding it was saved."""

import os
import re

from synth_evaluators.model import InputError

from .limits import MAX_FILE_BYTES

_MARKED = ("utf-8-sig", "utf-16", "utf-32")  # by a byte-order mark
_UNICODE = ("ascii", "utf-8", *_MARKED, "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
_ENCODINGS = (*_UNICODE, "cp1250", "cp1251", "cp1252")
_DECLARES_ANOTHER = re.compile(rb"<\?xml[^>]*encoding\s*=\s*.(?!utf-?8)", re.IGNORECASE)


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
    """The text, with every line end as a newline. Only a byte-order mark outranks `encoding`."""
    import chardet

    unpadded = content.rstrip(b"\x1a\x00")  # DOS ends a file with the one, and some exports with the other
    content = content.rstrip(b"\x1a") if b"\x00" in unpadded else unpadded
    among = None if _DECLARES_ANOTHER.match(content) else _ENCODINGS
    found = chardet.detect(content, max_bytes=len(content) + 1, include_encodings=among, compat_names=False)[
        "encoding"
    ]
    chosen = found if found in _MARKED else encoding or found
    remedy = "Name its encoding with --encoding, such as utf-8 or cp1252, or save it as UTF-8"
    if chosen is None:
        raise InputError("this is not text, nor any format that is read", remedy, file=file)
    try:
        text = content.decode(chosen).lstrip("\ufeff").rstrip("\x1a\x00")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"this is not {chosen} text", remedy, file=file, place=f"line {line}") from None
    except (LookupError, ValueError):
        raise InputError(f"the encoding {encoding!r} is not known", remedy, file=file) from None
    if "\x00" in text:
        raise InputError("this is not text, nor any format that is read", remedy, file=file)
    if not encoding and chosen not in _UNICODE and (word := re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)):
        notes.append(
            f"{file} is not UTF-8, and is read as {chosen}, as in {word[0]!r}; "
            "--encoding names another code page."
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
