"""A checkpoint's storage on disk."""

import os
import pathlib
from collections.abc import Mapping
from typing import Any

from synth_evaluators.atomic import remove_drafts, require_writable, write_atomically
from synth_evaluators.model import InputError

from ...checks import option_name
from ...results import Path

_OUTPUTS = ("output", "report", "plot", "csv", "export_model")


class CheckpointFile:
    def __init__(self, path: Path, keywords: Mapping[str, Any]) -> None:
        """`keywords` are the search's own, of which none may write over this file."""
        require_writable(path)
        _require_no_output_on(path, keywords)
        remove_drafts(path)
        self.name = os.fspath(path)

    def read(self) -> bytes | None:
        try:
            return pathlib.Path(self.name).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(
                f"cannot be read: {error.strerror}", "Check its permissions", file=self.name
            ) from error

    def write(self, text: str) -> None:
        write_atomically(self.name, text)


def _require_no_output_on(checkpoint: Path, keywords: Mapping[str, Any]) -> None:
    from ...formats.writing import possible_files

    for name in _OUTPUTS:
        if (path := keywords.get(name)) is None:
            continue
        if any(_same(file, checkpoint) for file in (possible_files(path) if name == "output" else [path])):
            problem, remedy = "it would write over the checkpoint", "Give the two different names"
            raise InputError(problem, remedy, file=os.fspath(checkpoint), place=option_name(name))


def _same(a: Path, b: Path) -> bool:
    try:
        return os.path.samefile(a, b)
    except OSError:  # one of them is yet to be written
        return os.path.realpath(a) == os.path.realpath(b)
