"""`--export-model`: an ILP model as an LP or MPS file."""

import os
import tempfile
from pathlib import PurePath
from typing import TYPE_CHECKING

from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError

from ..results import Path
from .request import Request

if TYPE_CHECKING:
    from synth_search.ilp.solvers.model import Model


class ModelWriter:
    """Saves a model at a path. A bad path is refused now, before the work."""

    def __init__(self, path: Path, request: Request) -> None:
        self._path, self._suffix = path, PurePath(path).suffix.lower()
        self._request = request
        self.called = False
        if self._suffix not in (".lp", ".mps"):
            raise InputError(
                "its extension names no model format",
                "End the name with .lp or .mps",
                file=os.fspath(path),
                place="--export-model",
            )
        require_writable(path)

    def __call__(self, model: "Model") -> None:
        self.called = True
        # PuLP writes only to a path, and not atomically.
        with self._request.writing(self._path), tempfile.TemporaryDirectory() as folder:
            draft = os.path.join(folder, f"model{self._suffix}")
            model.write(draft)
            with open(draft, "rb") as stream:
                write_atomically(self._path, stream.read())
