"""From a `Network` to a file, in the format that its extension names."""

import os
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from synth_evaluators.atomic import require_writable, write_atomically
from synth_evaluators.model import InputError, Network

from .document import Output


def require_writable_format(path: str | os.PathLike[str]) -> Callable[[Network, Path], Output]:
    """Refuse a destination before the work that would fill it, or give its format's writer."""
    from .registry import FORMATS, format_of

    write = format_of(Path(path)).write
    if write is None:
        known = ", ".join(extension for extension, each in FORMATS.items() if each.write)
        remedy = f"End the name in one of {known}; the last two are SNDlib"
        raise InputError("its extension names no format that can be written", remedy, file=os.fspath(path))
    require_writable(path)
    return write


def possible_files(path: str | os.PathLike[str]) -> list[Path]:
    """Every file that writing some network to this path could replace."""
    from .tables.writer import sidecar_paths

    is_delimited = Path(path).suffix.lower() in (".csv", ".tsv")
    return [Path(path), *(sidecar_paths(Path(path)).values() if is_delimited else ())]


def write_network(
    network: Network, path: str | os.PathLike[str], new: Collection[int] | None = None
) -> list[str]:
    """Write the file, and return what its format cannot hold. A map marks the `new` links."""
    return save(network, path, new=new).losses


def save(
    network: Network,
    path: str | os.PathLike[str],
    keep: Sequence[str | os.PathLike[str]] = (),
    new: Collection[int] | None = None,
) -> Output:
    """Write all of the format's files, unless one of them is among those to `keep`."""
    from .maps.geojson import write_geojson

    write = require_writable_format(path)
    output = write_geojson(network, Path(path), new) if write is write_geojson else write(network, Path(path))
    for file in output.files:
        require_writable(file)
        if file.exists() and any(Path(each).exists() and file.samefile(each) for each in keep):
            raise InputError("this file is being read, and would be lost", "Name another", file=str(file))
    for file, content in output.files.items():
        write_atomically(file, content)
    return output
