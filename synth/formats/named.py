"""The public networks of the topohub package, by names such as sndlib:germany50."""

import json
from importlib.util import find_spec
from pathlib import Path

from synth_evaluators.model import InputError
from synth_evaluators.model.errors import suggestion

from .conventions import mark_two_way, unique_names, without_loops
from .document import Data, Document

COLLECTIONS = ("sndlib", "topozoo")
DRAWN_IN_DEGREES = ("india35",)  # its drawing happens to fit on the globe
_WITH_REPEATED_DEMANDS = ("sndlib:ta1", "sndlib:ta2", "sndlib:zib54")


def is_named(source: str) -> bool:
    collection, colon, _ = source.partition(":")
    return bool(colon) and collection.casefold() in COLLECTIONS


def named_files() -> dict[str, Path]:
    """Each name, with the file that topohub keeps it in."""
    package = find_spec("topohub")
    if package is None or package.origin is None:
        raise InputError("named networks need the topohub package", "Install it with: pip install topohub")
    folder = Path(package.origin).parent / "data"
    return {
        f"{collection}:{file.stem}": file
        for collection in COLLECTIONS
        for file in sorted((folder / collection).glob("*.json"))
    }


def find_named(source: str) -> tuple[str, Path]:
    """The name as it is listed, and its file."""
    files = named_files()
    name = next((name for name in files if name.casefold() == source.casefold()), None)
    if name is None:
        remedy = f"{suggestion(source, files)}`synth networks` lists them"
        raise InputError("there is no such named network", remedy, file=source)
    return name, files[name]


def read_named(name: str, file: Path) -> Document:
    """A document whose values are already parsed, so that it needs no validation."""
    graph = json.loads(file.read_bytes())
    document = Document(name, {"name": file.stem})
    names = unique_names(
        document, [(node.get("name") or "").strip() or str(node["id"]) for node in graph["nodes"]]
    )
    ids = {str(node["id"]): unique for node, unique in zip(graph["nodes"], names, strict=True)}
    nodes = [{"id": ids[str(n["id"])], "lon": n["pos"][0], "lat": n["pos"][1]} for n in graph["nodes"]]
    drawing = file.stem in DRAWN_IN_DEGREES or any(
        abs(node["lon"]) > 180 or abs(node["lat"]) > 90 for node in nodes
    )
    if drawing:
        document.note("The coordinates are a drawing and give no lengths.")
    links: list[Data] = [
        {"from": ids[str(edge["source"])], "to": ids[str(edge["target"])]}
        | ({} if drawing else {"length_km": float(edge["dist"])})
        for edge in graph["edges"]
    ]
    demands = [
        {"from": ids[start], "to": ids[end], "rate": float(rate)}
        for start, row in graph["graph"]["demands"].items()
        for end, rate in row.items()
    ]
    if name in _WITH_REPEATED_DEMANDS:
        document.note(
            "topohub keeps only the last demand from one node to another, so this network lacks about half "
            "of SNDlib's traffic. SNDlib's own file has all of it."
        )
    mark_two_way(document, demands)
    document.data.update(
        nodes=nodes, links=without_loops(document, links, "link"), demands=demands, drawing=drawing
    )
    return document
