"""From a `Network` to a file, in the format that its extension names."""

import os
from pathlib import Path

from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError, Network


def require_writable_format(path: str | os.PathLike[str]) -> None:
    """Refuse a destination before the work that would fill it."""
    if Path(path).suffix.lower() not in (".yaml", ".yml", ".json"):
        raise InputError("the extension names no format", "Use .yaml or .json", file=os.fspath(path))
    require_writable(path)


def write_network(network: Network, path: str | os.PathLike[str]) -> list[str]:
    """Write the file, and return what its format cannot hold."""
    from .native_writer import file_data, json_text, yaml_text

    require_writable_format(path)
    write_atomically(
        path, (json_text if Path(path).suffix.lower() == ".json" else yaml_text)(file_data(network))
    )
    return []
