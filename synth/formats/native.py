"""The network file itself, as YAML or JSON. It is written with one element to a line."""

import re
from pathlib import Path
from typing import Any

import yaml

from synth_evaluators.model import InputError, Network
from synth_evaluators.wording import listed

from .describing import describe
from .document import STARTER_HINT, Data, Document, Output, shown
from .flat import inline_text
from .schema import NetworkFile
from .yaml_reader import parse_yaml

_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_WHOLE_NUMBER = re.compile("0|[1-9][0-9]{0,14}")
_NO_WRAPPING = 10**9


def read_yaml(document: Document, text: str) -> None:
    read_data(document, parse_yaml(text, document.file))


def read_data(document: Document, data: object) -> None:
    if isinstance(data, list) and document.wanted not in (None, "settings"):
        data = {document.wanted: data}
    elif isinstance(data, list) and data and all(isinstance(each, dict) for each in data):
        data = {"links" if "from" in data[0] else "nodes": data}
    if data is None:
        raise document.error((), "the file is empty", STARTER_HINT)
    if not isinstance(data, dict):
        problem = f"the file holds {shown(data)}, where keys such as nodes and links belong"
        raise InputError(problem, STARTER_HINT, file=document.file, place="line 1")
    if (
        len(data) > 1
        and document.wanted != "settings"
        and data.keys().isdisjoint((*NetworkFile.__annotations__, "edges"))
    ):
        raise not_recognised(document.file, f"its keys are {listed([*map(shown, data)])}")
    document.data = data


def not_recognised(file: str, what: str) -> InputError:
    remedy = "Export it as GraphML, GML, GeoJSON, KML or a table of links"
    return InputError(f"its format is not recognised: {what}", remedy, file=file)


def write_yaml(network: Network, path: Path) -> Output:
    return Output({path: yaml_text(_file_data(network))})


def write_json(network: Network, path: Path) -> Output:
    return Output({path: json_text(_file_data(network))})


def yaml_text(data: Data) -> str:
    sections = [(_node(key), _node(value, _block_levels(key, value))) for key, value in data.items()]
    root = yaml.MappingNode("tag:yaml.org,2002:map", sections)
    text: str = yaml.serialize(root, Dumper=_Dumper, width=_NO_WRAPPING, allow_unicode=True)
    return re.sub("(?m)^- ", "  - ", text)


def json_text(data: Data) -> str:
    def section(value: object) -> str:
        if not isinstance(value, list):
            return inline_text(value)
        return "[\n" + ",\n".join(f"    {inline_text(entry)}" for entry in value) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{key}": {section(value)}' for key, value in data.items()) + "\n}\n"


def _file_data(network: Network) -> Data:
    """The network's data, with a bare id for each node that has nothing else."""
    data = describe(network)
    return data | {"nodes": [node["id"] if len(node) == 1 else node for node in data["nodes"]]}


def _block_levels(key: str, value: Any) -> int:
    if isinstance(value, list):
        return int(len(value) > 20 or any(isinstance(entry, dict) for entry in value))
    return int(key in ("defaults", "management"))


def _node(value: Any, block_levels: int = 0) -> Any:
    """The YAML node of a value, written on one line below its first `block_levels`."""
    inline, below = block_levels <= 0, block_levels - 1
    if isinstance(value, dict):
        pairs = [(_node(key), _node(each, below)) for key, each in value.items()]
        return yaml.MappingNode("tag:yaml.org,2002:map", pairs, flow_style=inline)
    if isinstance(value, list):
        return yaml.SequenceNode(
            "tag:yaml.org,2002:seq", [_node(each, below) for each in value], flow_style=inline
        )
    if isinstance(value, str):
        tag = "int" if _WHOLE_NUMBER.fullmatch(value) else "str"
        return yaml.ScalarNode(f"tag:yaml.org,2002:{tag}", value, style=None if value.isprintable() else '"')
    return yaml.representer.SafeRepresenter().represent_data(value)
