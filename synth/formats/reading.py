"""From a file, a name or a Python object, with its sidecar files, to a `Network`."""

import os
from pathlib import Path
from typing import Any

from synth_evaluators.model import Network
from synth_evaluators.model.errors import require_choice

from .building import build_network
from .document import Document, Reading
from .named import find_named, is_named, read_named


def read_network(source: Any, **options: Any) -> Network:
    """Read and check a network in any format. The keywords are the reading options of the commands."""
    if isinstance(source, str | os.PathLike) and is_named(os.fspath(source)) and not options:
        document = read_named(*find_named(os.fspath(source)))
        return build_network(document, document.data)
    # This and the readers take longer to import than a named network to score.
    from .validation import checked_network

    return checked_network(_whole_document(source, **options))


def _whole_document(
    source: Any,
    *,
    nodes: Any = None,
    demands: Any = None,
    candidates: Any = None,
    settings: Any = None,
    columns: object = None,
    sheets: object = None,
    snap: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rate_unit: str | None = None,
) -> Document:
    from .meanings import Meanings
    from .rate_units import require_rate_unit
    from .registry import read_document, read_settings
    from .sidecar_files import add_section, add_settings

    if decimal is not None:
        require_choice("--decimal", decimal, ("point", "comma"))
    reading = Reading(Meanings(columns, sheets), encoding, decimal, snap)
    rest = None if settings is None else read_settings(settings, reading)
    document = read_document(source, None, reading)
    # Nodes come last, since a new one must be the end of some candidate.
    given = {"demands": demands, "candidates": candidates, "nodes": nodes}
    sidecars = {key: read_document(each, key, reading) for key, each in given.items() if each is not None}
    if any(each.features for each in (document, *sidecars.values())):
        from .maps.layers import read_maps

        read_maps(document, sidecars)
    if rest is not None:
        add_settings(document, rest)
    for section, other in sidecars.items():
        add_section(document, section, other)
    if rate_unit is not None:
        document.data["rate_unit"] = require_rate_unit(rate_unit)
    if document.data.get("name") is None and isinstance(source, str | os.PathLike):
        document.data["name"] = Path(os.path.abspath(source)).stem
    for sentence in reading.meanings.unmet():
        document.warn(f"{document.file}: {sentence}")
    return document
