"""`example` and `schema`: help with writing a network file."""

import os
from importlib.resources import files
from typing import Any

from synth_evaluators.atomic import write_atomically
from synth_evaluators.model import InputError

from ..results import Path


def example(path: Path = "network.yaml", *, force: bool = False) -> None:
    """Write a commented network file to start from. Only `force` replaces a file that exists."""
    name = os.fspath(path)
    if not name.lower().endswith((".yaml", ".yml")):
        remedy = "End the name in .yaml; `synth convert` then gives other formats"
        raise InputError("the starter file is YAML", remedy, file=name)
    if os.path.lexists(name) and not force:
        raise InputError("this file exists", "Name another, or add --force to replace it", file=name)
    write_atomically(name, files("synth.formats").joinpath("starter.yaml").read_bytes())


def schema() -> dict[str, Any]:
    """The JSON Schema of the network file."""
    from ..formats.schema import json_schema

    return json_schema()
