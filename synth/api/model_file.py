"""`--export-model`: an ILP model as an LP or MPS file."""

import os
import tempfile
from collections.abc import Callable
from pathlib import PurePath
from typing import TYPE_CHECKING

from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError

from ..results import Path

if TYPE_CHECKING:
    from synth_search.ilp.model import Model


def model_writer(path: Path | None) -> "Callable[[Model], None] | None":
    """What saves a model at this path. A bad path is refused now, before the work."""
    if path is None:
        return None
    suffix = PurePath(path).suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(
            "its extension names no model format",
            "End the name with .lp or .mps",
            file=os.fspath(path),
            place="--export-model",
        )
    require_writable(path)

    def write(model: "Model") -> None:
        with tempfile.TemporaryDirectory() as folder:  # PuLP writes only to a path, and not atomically
            draft = os.path.join(folder, f"model{suffix}")
            model.write(draft)
            with open(draft, "rb") as stream:
                write_atomically(path, stream.read())

    return write
