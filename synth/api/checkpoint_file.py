"""A checkpoint's storage on disk."""

import os
import pathlib

from synth_evaluators.atomic import remove_drafts, require_writable, write_atomically
from synth_evaluators.model import InputError

from ..results import Path


class CheckpointFile:
    def __init__(self, path: Path) -> None:
        require_writable(path)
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
