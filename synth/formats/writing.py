"""From a `Network` to a file, in the format that its extension names."""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError, Network

from .output import Output

# Each writer's module and function, so that only the one in use is imported.
_WRITERS = {
    ".yaml": ("native_writer", "write_yaml"),
    ".yml": ("native_writer", "write_yaml"),
    ".json": ("native_writer", "write_json"),
    ".graphml": ("graphs.networkx_graphs", "write_graphml"),
    ".geojson": ("graphs.json_graphs", "write_geojson"),
    ".csv": ("tables.writer", "write_delimited"),
    ".tsv": ("tables.writer", "write_delimited"),
    ".xlsx": ("tables.writer", "write_xlsx"),
    ".txt": ("sndlib.writer", "write_native"),
    ".xml": ("sndlib.writer", "write_xml"),
}


def require_writable_format(path: str | os.PathLike[str]) -> None:
    """Refuse a destination before the work that would fill it."""
    if Path(path).suffix.lower() not in _WRITERS:
        remedy = f"End the name in one of {', '.join(_WRITERS)}; the last two are SNDlib"
        raise InputError("its extension names no format that can be written", remedy, file=os.fspath(path))
    require_writable(path)


def possible_files(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that writing some network to this path could replace."""
    if Path(path).suffix.lower() not in (".csv", ".tsv"):
        return [Path(path)]
    from .tables.writer import files_beside

    return [Path(path), *files_beside(Path(path)).values()]


def write_network(network: Network, path: str | os.PathLike[str]) -> list[str]:
    """Write the file, and return what its format cannot hold."""
    return save(network, path).losses


def save(
    network: Network, path: str | os.PathLike[str], keep: Sequence[str | os.PathLike[str]] = ()
) -> Output:
    """Write all of the format's files, unless one of them is among those to `keep`."""
    require_writable_format(path)
    module, function = _WRITERS[Path(path).suffix.lower()]
    output: Output = getattr(import_module(f".{module}", __package__), function)(network, Path(path))
    for file in output.files:
        require_writable(file)
        if file.exists() and any(Path(each).exists() and file.samefile(each) for each in keep):
            raise InputError("this file is being read, and would be lost", "Name another", file=str(file))
    for file, content in output.files.items():
        write_atomically(file, content)
    return output
