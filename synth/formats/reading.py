"""From a file or a name to a `Network`."""

import os
from pathlib import Path

from synth_evaluators.model import InputError, Network

from .building import build_network
from .document import Document
from .files import decode, read_bytes
from .named import is_named, read_named

Source = str | os.PathLike[str]


def read_network(
    source: Source,
    *,
    nodes: Source | None = None,
    demands: Source | None = None,
    candidates: Source | None = None,
    encoding: str | None = None,
) -> Network:
    """Read and check a network."""
    file = os.fspath(source)
    if is_named(file):
        document = read_named(file)
        return build_network(document, document.data)
    from .json_reader import parse_json
    from .validation import validated
    from .yaml_reader import parse_yaml

    document = Document(file)
    text = decode(read_bytes(file), file, encoding, document.notes)
    document.data = (parse_json if file.lower().endswith(".json") else parse_yaml)(text, file)
    if not isinstance(document.data, dict):
        raise InputError("the file is empty", "`synth example` writes a file to start from", file=file)
    document.data.setdefault("name", Path(file).stem)
    return build_network(document, validated(document))
