"""`example`: a network file to start from."""

import os
import shlex
from typing import Annotated

from synth_evaluators.model import InputError

from ...results import Path
from ...signatures import Argument, Option, Usage, checked

USAGE = Usage(
    "Write a commented network file to start from.",
    ["mine.yaml"],
    text=lambda _, given: f"Wrote {given['path']}. Next: synth evaluate {shlex.quote(given['path'])}",
)


@checked
def example(
    path: Annotated[Path, Argument("[FILE]", "The file to write.")] = "network.yaml",
    *,
    force: Annotated[bool, Option("", "Replace the file if it exists.")] = False,
) -> None:
    """Write a commented network file to start from. Only `force` replaces a file that exists."""
    from importlib.resources import files

    from synth_evaluators.atomic import write_atomically

    name = os.fspath(path)
    if not name.lower().endswith((".yaml", ".yml")):
        remedy = "End the name in .yaml; `synth convert` then gives other formats"
        raise InputError("the starter file is YAML", remedy, file=name)
    if os.path.lexists(name) and not force:
        raise InputError("this file exists", "Name another, or add --force to replace it", file=name)
    write_atomically(name, files("synth.formats").joinpath("starter.yaml").read_bytes())
