"""GML, as loosely as the Topology Zoo and graph editors write it."""

import html
import re
from typing import Any

from synth_evaluators.model import InputError

from ..document import Document, Origin, Part, shown
from ..limits import MAX_DEPTH, too_deep
from .attributes import Edge, Graph, read_graph

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.\-]*")
_CHARACTER_REFERENCE = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|[a-zA-Z][a-zA-Z0-9]{1,10});")


class _Repeated(list[Any]):
    """The values of a key that stands more than once."""


def read_gml(document: Document, text: str) -> None:
    root = _parse(text, Origin(document.file))
    graphs, by_yed = _blocks(root, "graph"), root.get("Creator") == "yFiles"
    if len(graphs) != 1:
        raise InputError(f"the file has {len(graphs)} graph [ … ] blocks", "Give it one", file=document.file)
    top = graphs[0]
    graph = Graph(top)
    for node in _blocks(top, "node"):
        if node.get("isGroup") == "1":
            document.note("Groups of nodes are not nodes themselves: only their members are read.")
            continue
        if isinstance(drawn := node.get("graphics"), dict) and "x" in drawn and "y" in drawn:
            node["x"], node["y"] = drawn["x"], drawn["y"]
        graph.nodes.append((_take(node, "id"), node))
    directed = top.get("directed") == "1"
    for edge in _blocks(top, "edge"):
        edge.pop("key", None)  # networkx's count of parallel edges
        graph.edges.append(Edge(_take(edge, "source"), _take(edge, "target"), edge, directed))
        if by_yed and isinstance(drawn := edge.get("graphics"), dict):
            both = {"first": (True, False), "last": (False, True), "both": (True, True)}.get(
                str(drawn.get("arrow"))
            )
            graph.edges[-1].follow_arrows(
                *(both or (drawn.get(key, "none") != "none" for key in ("sourceArrow", "targetArrow")))
            )
    read_graph(document, graph)


def _parse(text: str, origin: Origin) -> Part:
    open_blocks = [Part((), origin, 1)]
    key, line = None, 1

    def error(problem: str) -> InputError:
        remedy = 'Write pairs of a key and its value, with text in "quotes" and each [ closed'
        return origin.error(line, f"this is not GML: {problem}", remedy)

    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise error(f"{shown(token)} stands where a key belongs")
            key = token
        elif token == "]" or (token[0] == '"' and not token[1:].endswith('"')):
            raise error(f"{shown(key)} has no value, or its quote is not closed")
        else:
            value = Part((), origin, line) if token == "[" else _scalar(token)
            _add(open_blocks[-1], key, value)
            key, line = None, line + token.count("\n")
            if isinstance(value, Part):
                open_blocks.append(value)
                if len(open_blocks) > MAX_DEPTH:
                    raise too_deep(origin.file, line)
    if key is not None or len(open_blocks) > 1:
        raise error(f"the file ends inside the block from line {open_blocks[-1].at}")
    return open_blocks[0]


def _scalar(token: str) -> str:
    if token[0] != '"':
        return token
    return _CHARACTER_REFERENCE.sub(lambda reference: html.unescape(reference[0]), token[1:-1])


def _add(block: Part, key: str, value: object) -> None:
    if key not in block:
        block[key] = value
    elif isinstance(block[key], _Repeated):
        block[key].append(value)
    else:
        block[key] = _Repeated([block[key], value])


def _blocks(parent: Part, key: str) -> list[Part]:
    found = parent.pop(key, _Repeated())
    blocks: list[Part] = found if isinstance(found, _Repeated) else [found]
    if not all(isinstance(block, Part) for block in blocks):
        raise parent.error(f"a {key} is not a block", f"Write {key} [ … ]")
    return blocks


def _take(block: Part, key: str) -> str:
    value = block.pop(key, None)
    if not isinstance(value, str):
        raise block.error(f"the block does not have one {key}", "Give it exactly one")
    return value
