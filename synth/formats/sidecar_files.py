"""Adding the files that give a network its nodes, demands, candidates or settings."""

from typing import Any

from synth_evaluators.model import InputError
from synth_evaluators.model.errors import suggestion

from .document import Data, Document, Part, shown
from .fields import SOURCE_KEYS
from .ids import refuse_repeated_ids


def add_section(document: Document, section: str, other: Document) -> None:
    entries = other.data.get(section)
    if not isinstance(entries, list):
        raise InputError(
            f"the file has no list of {section}", f"Give --{section} a table of them", file=other.file
        )
    document.spare = [each for each in document.spare if each.section != section or section == "nodes"]
    document.take_remarks(other)
    document.settings.pop(section, None)
    if section != "nodes":
        _replace(document, section, entries, other.file)
        return
    own = document.data.get("nodes")
    if own and isinstance(own, list):
        document.data["nodes"] = merged_nodes(document, own, entries)
    else:
        document.data["nodes"] = entries
    placed = sum(isinstance(node, dict) and "lat" in node for node in entries)
    if placed and other.data.get("drawing"):
        document.data["drawing"] = True
    elif placed == len(document.data["nodes"]) and "drawing" not in document.settings:
        document.data.pop("drawing", None)  # the drawing's coordinates have all been replaced


def add_settings(document: Document, other: Document) -> None:
    """Each section replaces the network's own. Under `defaults`, each of its parts does."""
    document.take_remarks(other)
    for key, value in other.data.items():
        own = document.data.get(key)
        if key == "defaults" and isinstance(own, dict) and isinstance(value, dict):
            for part in own:
                value.setdefault(part, own[part])
        _replace(document, key, value, other.file)
    document.settings = other.data


def merged_nodes(document: Document, own: list[Any], more: list[Any]) -> list[Any]:
    """The network's nodes with the fields that `more` gives. A new node must be the end of some link."""
    nodes, more = list(own), [node if isinstance(node, dict) else {"id": node} for node in more]
    named = [{"id": str(node["id"])} if "id" in node else {} for node in more]
    refuse_repeated_ids(Document(document.file, {"nodes": more}), {"nodes": named}, "node", "nodes")
    positions = {str(node.get("id") if isinstance(node, dict) else node): at for at, node in enumerate(nodes)}
    ends = _ends(document.data)
    for node in more:
        name = str(node.get("id"))
        if name in positions:
            nodes[positions[name]] = _overlaid(nodes[positions[name]], node)
        elif name in ends or "id" not in node:
            nodes.append(node)
        else:
            remedy = f"{suggestion(name[:100], positions)}A new node must be an end of some link or candidate"
            problem = f"the network has no node {shown(name)}"
            raise node.error(problem, remedy, "id") if isinstance(node, Part) else InputError(problem, remedy)
    return nodes


def _overlaid(own: object, node: Data) -> Data:
    replaced = SOURCE_KEYS if SOURCE_KEYS.intersection(node) else ()
    for key, value in own.items() if isinstance(own, dict) else ():
        if key not in replaced:
            node.setdefault(key, value)
    return node


def _ends(data: Data) -> set[str]:
    sections = [data[section] for section in ("links", "candidates") if isinstance(data.get(section), list)]
    links = [link for section in sections for link in section if isinstance(link, dict)]
    return {str(link.get(end)) for link in links for end in ("from", "to")}


def _replace(document: Document, key: str, value: object, file: str) -> None:
    if document.data.get(key) and key not in ("name", "format", "defaults"):
        document.note(f"{file} replaces the network's own {key}.")
    document.data[key] = value
