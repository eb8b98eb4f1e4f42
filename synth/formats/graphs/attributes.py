"""What the attributes of a graph mean, whichever format held them. The Topology Zoo's are among them."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from synth_evaluators.model import Network
from synth_evaluators.wording import counted, listed

from ..columns import (
    NOT_BUILT,
    add_planned,
    apply_length_units,
    assume_units,
    by_status,
    choice_between,
    drop_candidate_keys,
    note_unused,
)
from ..conventions import (
    join_arc_pairs,
    opposite_pairs,
    place_drawn_nodes,
    states_direction,
    unique_names,
    without_loops,
)
from ..describing import describe
from ..document import Data, Document, Part, shown
from ..doubts import keep_spare_numbers
from ..flat import flattened, inline_text, unflatten
from ..headers import best_headers
from ..ids import Index, refuse_repeated_ids
from ..json_reader import parse_json
from ..meanings import UNUSED, filled_in
from ..objects import placed, plain
from ..values import text
from .edits import drop_dangling

OWN_ATTRIBUTE = "netsynth"  # JSON with what is neither a node nor a link
SERIAL_ID = re.compile(r"[ne]?[0-9]+(::[ne][0-9]+)*")
_SPEED = "LinkSpeedRaw"


@dataclass
class Edge:
    source: str
    target: str
    attributes: Part
    directed: bool = False
    planned: bool = False
    amend: Callable[[Part], None] | None = None  # changes the link, once its fields are known

    def follow_arrows(self, at_source: bool, at_target: bool) -> None:
        """An editor stores each line as directed. Only one that is drawn with one arrow is."""
        self.directed = self.directed and at_source != at_target
        if self.directed and at_source:
            self.source, self.target = self.target, self.source


@dataclass
class Graph:
    attributes: Data = field(default_factory=dict)
    nodes: list[tuple[str, Part]] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    is_map: bool = False  # its lines give the lengths


def take_end(document: Document, part: Part, key: str, *usual: str) -> str:
    """Remove and return the attribute that --columns names as `key`, or else the first of the usual ones."""
    section = "nodes" if key == "id" else "links"
    said = [name for name in part if (header := document.meanings.said(section, name)) and header.key == key]
    value = next((part.pop(name) for name in (*said, *usual, key) if part.get(name) is not None), None)
    if value is None or isinstance(value, dict | list):
        name = next((name for name, each in part.items() if isinstance(each, str)), "NAME")
        option = filled_in("--columns", [(name, key)])
        remedy = f"Give it a node's id there, or name the attribute that has one, as in {option}"
        raise part.error(f"the entry has no {(*usual, key)[0]!r}", remedy)
    return str(value)


def read_graph(document: Document, graph: Graph, *, use_labels: bool = True) -> None:
    name = next((graph.attributes[key] for key in ("name", "label") if graph.attributes.get(key)), None)
    if isinstance(name, str):
        document.data.setdefault("name", name)
    is_ours = _add_own_attribute(document, graph)
    nodes = _read_nodes(document, graph, use_labels=use_labels and not is_ours)
    names = {key: node["id"] for (key, _), node in zip(graph.nodes, nodes, strict=True)}
    if is_ours:
        _restore_order(graph.edges)
    links, planned = _read_links(document, graph, names)
    document.data.update(nodes=nodes, links=links)
    if is_ours:
        drop_dangling(document)
    add_planned(document, planned)


def written_graph(network: Network) -> tuple[Data, list[Data], list[Data]]:
    """The attributes of the graph, of its nodes and of its links."""
    data = describe(network, spelled_out=True)
    nodes, links = data.pop("nodes"), data.pop("links", [])
    attributes = {"name": data.pop("name", ""), OWN_ATTRIBUTE: inline_text(data)}
    return attributes, [flattened(node) for node in nodes], [flattened(link) for link in links]


def _add_own_attribute(document: Document, graph: Graph) -> bool:
    rest = graph.attributes.get(OWN_ATTRIBUTE)
    if isinstance(rest, str):
        rest = parse_json(rest, f"{document.file}, attribute {OWN_ATTRIBUTE}")
    if isinstance(rest, dict):
        document.data.update(
            placed(plain(rest, document.file), f"{document.file}, attribute {OWN_ATTRIBUTE}")
        )
    elif rest is not None:
        raise document.error((), f"the attribute {OWN_ATTRIBUTE} is not a mapping", "Remove it")
    return rest is not None


def _restore_order(edges: list[Edge]) -> None:
    """An undirected graph keeps neither the order of its edges nor which end is which."""
    for edge in edges:
        if str(edge.attributes.pop("from", edge.source)) == edge.target:
            edge.source, edge.target = edge.target, edge.source
    positions = [str(edge.attributes.pop("position", "")) for edge in edges]
    order = sorted(range(len(edges)), key=lambda at: (not positions[at], len(positions[at]), positions[at]))
    edges[:] = [edges[at] for at in order]


def _read_nodes(document: Document, graph: Graph, *, use_labels: bool) -> list[Part]:
    keyed = {"nodes": [Part({"id": key}, part.origin, part.at) for key, part in graph.nodes]}
    refuse_repeated_ids(Document(document.file, keyed), keyed, "node", "nodes")
    names = [key for key, _ in graph.nodes]
    parts = [part for _, part in graph.nodes]
    attributes = dict.fromkeys(name for part in parts for name in part)
    said = [
        name
        for name in attributes
        if (header := document.meanings.said("nodes", name)) and header.key == "id"
    ]
    if said or (use_labels and all(SERIAL_ID.fullmatch(key) for key in names)):
        label = said[0] if said else "label" if "label" in attributes else "name"
        names = unique_names(document, [_label(key, part, label) for key, part in graph.nodes])
    if external := sum(str(part.pop("Internal", 1)) == "0" for part in parts):
        document.note(f"Kept like any other: {counted(external, 'node')} of other operators (Internal 0).")
    for key, part in graph.nodes:
        if str(part.get("id")) == key:
            del part["id"]
        if isinstance(position := part.get("pos"), list) and len(position) == 2:
            part["x"], part["y"] = part.pop("pos")
    nodes = _fields(document, "nodes", parts, reserved=("id",))
    for name, node in zip(names, nodes, strict=True):
        node["id"] = name
        if all(str(node.get(axis)).casefold() == "nan" for axis in ("lat", "lon")):
            del node["lat"], node["lon"]
    place_drawn_nodes(document, nodes)
    if 0 < (unplaced := sum("lat" not in node for node in nodes)) < len(nodes):
        document.note(f"No coordinates are given for {counted(unplaced, 'node')}.")
    return nodes


def _label(key: str, part: Part, attribute: str) -> str:
    given = part.pop(attribute, "")
    label = text(given) if isinstance(given, str | int) else ""
    return f"junction_{key}" if label in ("", "None") and str(part.get("hyperedge")) == "1" else label or key


def _read_links(document: Document, graph: Graph, names: dict[str, str]) -> tuple[list[Part], list[Part]]:
    parts = [edge.attributes for edge in graph.edges]
    statuses = [str(part.pop("LinkStatus", "")) for part in parts]
    _take_zoo_speeds(document, parts)
    links = _fields(document, "links", parts, reserved=("from", "to"), given=("shape",) * graph.is_map)
    for edge, link in zip(graph.edges, links, strict=True):
        if edge.amend:
            edge.amend(link)
    _drop_repeated_ids(document, links)
    keys = Index(Document(document.file, {"links": links}), "node", names, "Use the id of one of the nodes")
    for position, (edge, link) in enumerate(zip(graph.edges, links, strict=True)):
        for end, key in (("from", edge.source), ("to", edge.target)):
            keys.find(key, ("links", position))
            link[end] = names[key]
    planned = [NOT_BUILT.search(status) is not None for status in statuses]
    for is_planned, outcome in ((True, "Not built yet, and so candidates"), (False, "Read as built")):
        if found := [
            status for status, each in zip(statuses, planned, strict=True) if status and each == is_planned
        ]:
            words = listed([shown(status) for status in dict.fromkeys(found)])
            document.note(f"{outcome}: {counted(len(found), 'link')} with LinkStatus {words}.")
    built, later = ({*map(id, group)} for group in by_status(document, links))
    groups: tuple[list[tuple[Edge, Part]], ...] = ([], [])
    for edge, link, is_planned in zip(graph.edges, links, planned, strict=True):
        if id(link) in built or id(link) in later:
            groups[is_planned or edge.planned or id(link) in later].append((edge, link))
    drop_candidate_keys(document, [link for _, link in groups[False]])
    return _undirected(document, groups[False]), _undirected(document, groups[True])


def _undirected(document: Document, edges: list[tuple[Edge, Part]]) -> list[Part]:
    """Opposite arcs make one link, and an arc alone a one-way link, unless the edges say otherwise."""
    arcs = without_loops(document, [link for edge, link in edges if edge.directed], "link")
    links = without_loops(document, [link for edge, link in edges if not edge.directed], "link")
    if arcs and not states_direction(arcs):
        pairs = opposite_pairs(arcs)
        arcs, paired = join_arc_pairs(document, pairs), sum(back is not None for _, back in pairs)
        document.note(
            f"The directed edges give {counted(paired, 'two-way link')}, from opposite pairs, "
            f"and {counted(len(pairs) - paired, 'one-way link')}."
        )
    return links + arcs


def _take_zoo_speeds(document: Document, parts: list[Part]) -> None:
    rated = [part for part in parts if _SPEED in part]
    for part in rated:
        part["capacity (bit/s)"] = part.pop(_SPEED)
        for same_in_words in ("LinkSpeed", "LinkSpeedUnits"):
            part.pop(same_in_words, None)
    if rated:
        document.data.setdefault("rate_unit", "Mbit/s")
    if 0 < len(rated) < len(parts):
        document.note(f"No {_SPEED} is given for {counted(len(parts) - len(rated), 'link')}: unlimited.")


def _drop_repeated_ids(document: Document, links: list[Part]) -> None:
    ids = Counter(str(link["id"]) for link in links if "id" in link)
    if any(times > 1 for times in ids.values()):
        document.note("Not used: the edges' ids, which repeat.")
        for link in links:
            link.pop("id", None)


def _fields(
    document: Document,
    section: str,
    parts: list[Part],
    reserved: tuple[str, ...],
    given: tuple[str, ...] = (),
) -> list[Part]:
    """The attributes that are fields of ours, under their own keys."""
    first_use = {name: part for part in reversed(parts) for name in part}
    meant = [header for name in first_use if (header := document.meanings.column(section, name))]
    known = [header for header in meant if header.key not in (*reserved, UNUSED)]
    best, rivals = best_headers(known)
    if rivals and not any(rivals[0].text in part and rivals[1].text in part for part in parts):
        best, rivals = {header.text: header for header in known}, None
    if rivals:
        problem, remedy = choice_between(rivals)
        raise first_use[rivals[0].text].error(f"the attributes {problem}", remedy)
    used = {header.text: (header.key, header.cell_unit) for header in best.values()}
    unused = sorted(first_use.keys() - used.keys())
    note_unused(document, section, unused, f"the {section[:-1]} attributes")
    silenced = {header.text for header in meant if header.key == UNUSED}
    spare = {
        name: [part[name] for part in parts if name in part] for name in unused[:200] if name not in silenced
    }
    keep_spare_numbers(document, section, document.file, [*given, *(key for key, _ in used.values())], spare)
    optional = {header.key: header.text for header in best.values() if header.optional}
    origins = {id(part.origin): part.origin for part in parts}
    origins = {key: origin._replace(optional=optional) for key, origin in origins.items()}

    def fields(part: Part) -> Part:
        given = [
            (used[name], value) for name, value in part.items() if name in used and value not in (None, "")
        ]
        pairs = [
            (key, f"{value} {unit}" if unit and _is_bare(value) else value) for (key, unit), value in given
        ]
        return unflatten(Part(pairs, origins[id(part.origin)], part.at))

    entries = [fields(part) for part in parts]
    for header in best.values():
        if header.optional:
            assume_units(document, header, entries)
    apply_length_units(document, entries)
    return entries


def _is_bare(value: object) -> bool:
    return isinstance(value, int | float) or (isinstance(value, str) and value.strip()[-1:].isdigit())
