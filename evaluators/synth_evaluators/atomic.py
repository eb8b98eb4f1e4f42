"""Writing a file so that it is either whole or untouched."""

import glob
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from .model import InputError


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write beside the file, then swap it in. Text is UTF-8, with its line ends as given."""
    data = content.encode() if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(_draft_name(target.name[:64], secrets.token_hex(4)))
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device cannot be swapped
            Path(path).write_bytes(data)
            return
        try:
            with draft.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error.strerror or str(error)) from error


def remove_drafts(path: str | os.PathLike[str]) -> None:
    """Remove what a process that was killed while writing this file left beside it."""
    target = Path(os.path.realpath(path))
    with suppress(OSError):
        for draft in target.parent.glob(_draft_name(glob.escape(target.name[:64]), "[0-9a-f]" * 8)):
            draft.unlink()


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a destination before the work that would fill it."""
    folder = Path(os.path.realpath(path)).parent
    if Path(path).is_dir():
        raise cannot_write(path, "it is a folder")
    if Path(path).exists() and not Path(path).is_file():
        return
    if not folder.is_dir():
        raise cannot_write(path, "its folder does not exist")
    if not os.access(folder, os.W_OK):
        raise cannot_write(path, "its folder is read-only")


def _draft_name(name: str, mark: str) -> str:
    return f".{name}.{mark}.tmp"


def cannot_write(path: str | os.PathLike[str], reason: str) -> InputError:
    remedy = "Name a file in a folder that you can write to"
    return InputError(f"cannot be written: {reason}", remedy, file=os.fspath(path))
