"""From a file or a name, with its sidecar files, to a `Network`."""

import os
from pathlib import Path

from synth_evaluators.model import Network
from synth_evaluators.model.errors import require_choice

from .building import build_network
from .named import find_named, is_named, read_named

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
    file = os.fspath(source)
    # Nodes come last, since a new one must be the end of some candidate.
    sidecars = {"demands": demands, "candidates": candidates, "nodes": nodes}
    if is_named(file) and all(each is None for each in (settings, rate_unit, *sidecars.values())):
        document = read_named(*find_named(file))
        return build_network(document, document.data)
    # These take longer to import than a named network to score.
    from .rate_units import require_rate_unit
    from .registry import read_document
    from .sidecar_files import add_section, add_settings
    from .validation import checked_network

    document = read_document(file, None, encoding, decimal)
    if settings is not None:
        add_settings(document, read_document(os.fspath(settings), "settings", encoding, decimal))
    for section, path in sidecars.items():
        if path is not None:
            add_section(document, section, read_document(os.fspath(path), section, encoding, decimal))
    if rate_unit is not None:
        document.data["rate_unit"] = require_rate_unit(rate_unit)
    if document.data.get("name") is None:
        document.data["name"] = Path(os.path.abspath(file)).stem
    return checked_network(document)
