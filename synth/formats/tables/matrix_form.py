"""The matrix form: square tables, with the nodes' own values on the diagonal, and 0 or ∞ for no link."""

import re

from synth_evaluators.wording import counted

from .. import values
from ..conventions import join_arc_pairs, lists_a_pair_both_ways, opposite_pairs
from ..document import Document, Key, Origin, Part, shown
from ..headers import ID_KEYS
from ..titles import LINK_MATRICES
from .cells import Entry
from .matrix import Matrix

Pair = tuple[str, str]
_NODE_KEYS = ("capacity", "availability", "weight")


def _place(cells: dict[Key | None, Entry], key: Key | None) -> str:
    entry = cells.get(key) or next(iter(cells.values()))
    place = entry.sheet.place(entry.row, entry.column)
    return f"{place} ({entry.remark})" if entry.remark and key in ID_KEYS else place


def read_structure(document: Document, matrices: dict[str, Matrix]) -> tuple[list[Part], list[Part]]:
    """The nodes and the links. The first of the matrices, in the order of LINK_MATRICES, says which exist."""
    first = next(kind for kind in LINK_MATRICES if kind in matrices)
    labels = matrices[first].rows
    for kind, matrix in matrices.items():
        _require_square(kind, matrix, labels)
    arcs = _arcs(document, first, matrices[first])
    for kind, matrix in matrices.items():
        if kind != "adjacency":
            _fill_arcs(arcs, kind, matrix, first)
    links = join_arc_pairs(document, opposite_pairs([_part(cells) for cells in arcs.values()]))
    if one_way := sum("one_way" in link for link in links):
        document.note(f"The {first} matrix has {counted(one_way, 'link')} in one direction only: one-way.")
    return _nodes(document, labels, matrices), links


def read_demands(document: Document, traffic: Matrix, priority: Matrix | None) -> list[Part]:
    priorities = (
        {pair: entry for pair, entry in priority.entries.items() if not entry.is_nothing} if priority else {}
    )
    carried = {pair: entry for pair, entry in traffic.entries.items() if not entry.is_nothing}
    demands = [
        _part(
            {"rate": entry, "from": traffic.rows[pair[0]], "to": traffic.columns[pair[1]]}
            | ({"priority": priorities[pair]} if pair in priorities else {})
        )
        for pair, entry in carried.items()
    ]
    if idle := len(priorities.keys() - carried.keys()):
        document.note(f"Not used: the priority of {counted(idle, 'pair')} with no traffic.")
    if carried and not lists_a_pair_both_ways(pair for pair in carried if pair[0] != pair[1]):
        document.note("The traffic matrix has no pair in both directions: each demand goes one way only.")
    return demands


def _part(cells: dict[str, Entry]) -> Part:
    file = next(iter(cells.values())).sheet.file
    return Part({key: entry.text for key, entry in cells.items()}, Origin(file, _place), cells)


def _require_square(kind: str, matrix: Matrix, nodes: dict[str, Entry]) -> None:
    remedy = "Give every matrix the same nodes, along its rows and its columns"
    for word, labels in (("row", matrix.rows), ("column", matrix.columns)):
        if stranger := next((entry for name, entry in labels.items() if name not in nodes), None):
            raise stranger.error(f"{shown(stranger.text)} is not among the rows of the first matrix", remedy)
        if missing := next((name for name in nodes if name not in labels), None):
            corner = next(iter(labels.values()), nodes[missing])
            raise corner.error(f"the {kind} matrix has no {word} for {shown(missing)}", remedy)


def _arcs(document: Document, kind: str, matrix: Matrix) -> dict[Pair, dict[str, Entry]]:
    apart = {pair: entry for pair, entry in matrix.entries.items() if pair[0] != pair[1]}
    present = {pair: entry for pair, entry in apart.items() if not entry.is_nothing}
    if kind == "adjacency":
        for entry in present.values():
            if not re.fullmatch(r"1(\.0*)?", entry.text):
                remedy = "Title a matrix capacity, availability, weight or length; head a list from and to"
                raise entry.error(f"an adjacency matrix holds 1, 0 or ∞, and not {shown(entry.text)}", remedy)
    position = {name: index for index, name in enumerate(matrix.rows)}
    if len({position[source] < position[target] for source, target in apart}) == 1:
        document.note(f"Half of the {kind} matrix is empty, so each link is two-way.")
        present |= {(target, source): entry for (source, target), entry in present.items()}
    return {
        (source, target): {"from": entry._replace(text=source), "to": entry._replace(text=target)}
        for (source, target), entry in present.items()
    }


def _fill_arcs(arcs: dict[Pair, dict[str, Entry]], kind: str, matrix: Matrix, first: str) -> None:
    for (source, target), entry in matrix.entries.items():
        between = f"from {shown(source)} to {shown(target)}"
        if (source, target) in arcs:
            if entry.is_zero if kind in ("capacity", "availability") else values.is_infinite(entry.text):
                problem = f"{shown(entry.text)} means no link {between}, where the {first} matrix has one"
                raise entry.error(problem, "Make the two matrices agree")
            arcs[source, target][kind] = entry
        elif source != target and not entry.is_nothing and kind != "length_km":
            way_back = matrix.entries.get((target, source)) if (target, source) in arcs else None
            if way_back is None or way_back.text != entry.text:
                problem = f"a {kind} is given {between}, where the {first} matrix has no link"
                raise entry.error(problem, "Make the two matrices agree")


def _nodes(document: Document, labels: dict[str, Entry], matrices: dict[str, Matrix]) -> list[Part]:
    nodes = {name: {"id": label} for name, label in labels.items()}
    for kind in _NODE_KEYS:
        entries = matrices[kind].entries if kind in matrices else {}
        own = {name: entries[name, name] for name in labels if (name, name) in entries}
        for name, entry in own.items():
            if not entry.is_nothing:
                nodes[name][kind] = entry
        if kind != "weight" and (zeros := sum(entry.is_zero for entry in own.values())):
            document.note(f"A 0 on the diagonal gives no {kind} to {counted(zeros, 'node')}.")
    return [_part(cells) for cells in nodes.values()]
