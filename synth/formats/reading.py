"""From a file or a name, with the files beside it, to a `Network`."""

import os
from pathlib import Path

from synth_evaluators.model import Network
from synth_evaluators.model.errors import require_choice

from .beside import add_section, add_settings
from .building import build_network
from .named import is_named
from .rate_units import require_rate_unit
from .sources import Reader

Source = str | os.PathLike[str]


def read_network(
    source: Source,
    *,
    nodes: Source | None = None,
    demands: Source | None = None,
    candidates: Source | None = None,
    settings: Source | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rate_unit: str | None = None,
) -> Network:
    """Read and check a network in any format. The keywords are the reading options of the commands."""
    if decimal is not None:
        require_choice("--decimal", decimal, ("point", "comma"))
    file, reader = os.fspath(source), Reader(encoding, decimal)
    document = reader.read(file)
    # Nodes come last, since a new one must be the end of some candidate.
    beside = {"demands": demands, "candidates": candidates, "nodes": nodes}
    if is_named(file) and all(each is None for each in (settings, rate_unit, *beside.values())):
        return build_network(document, document.data)
    from .validation import validated  # pydantic takes longer to import than a named network to score

    if settings is not None:
        add_settings(document, reader.read(os.fspath(settings), "settings"))
    for section, path in beside.items():
        if path is not None:
            add_section(document, section, reader.read(os.fspath(path), section))
    if rate_unit is not None:
        document.data["rate_unit"] = require_rate_unit(rate_unit)
    if document.data.get("name") is None:
        document.data["name"] = Path(os.path.abspath(file)).stem
    return build_network(document, validated(document))
