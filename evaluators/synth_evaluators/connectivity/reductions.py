"""Reductions that keep the loss: parallel links, leaves and chains."""

from ..jit import kernel, lean_subkernel
from ..model.structure import Ints
from .graph import NONE, Graph, filled, half_lists, require


@kernel
def reduce_graph(graph: Graph) -> None:
    """Reduce until nothing more goes, in linear time. Elements that name a risk are never merged."""
    ends, terminal, nodes = graph.ends, graph.terminal, len(graph.terminal)
    first, following = half_lists(ends, nodes)
    half_to, queue = filled(nodes, NONE), filled(3 * nodes, NONE)
    queued = turn = terminals = 0
    for node in range(nodes):
        terminals += terminal[node]
        queue[queued] = node
        queued += first[node] != NONE

    while turn < queued:
        node = queue[turn]
        turn += 1
        degree = _merge_parallels(graph, node, first, following, half_to, 3)
        if graph.kept[node] or degree == 0 or degree > 2 or (terminal[node] and terminals == 1):
            continue
        half = first[node]
        other_half = half if degree == 1 else following[half]
        left, right = ends[half ^ 1], ends[other_half ^ 1]
        if degree == 2:
            if not _join_in_series(graph, node, half >> 1, other_half >> 1, terminal[left] & terminal[right]):
                continue
            ends[half], following[half], first[right] = right, first[right], half
        elif terminal[node]:
            require(graph, nodes + (half >> 1))
            require(graph, left)
            terminals += not terminal[left]
            terminal[left] = True
        ends[other_half] = ends[other_half ^ 1] = first[node] = NONE
        terminals -= terminal[node]
        terminal[node] = False
        queue[queued], queue[queued + 1] = left, right
        queued += 2

    for node in range(nodes):
        _merge_parallels(graph, node, first, following, half_to, len(ends))


@lean_subkernel
def _at_risk(graph: Graph, element: int) -> bool:
    chance = 0.0
    for index in range(graph.risk_start[element], graph.risk_start[element + 1]):
        chance += graph.down[graph.risks[index]]
    return chance > 0


@lean_subkernel
def _merge_parallels(
    graph: Graph, node: int, first: Ints, following: Ints, half_to: Ints, enough: int
) -> int:
    """Tidy a node's list and count its links. Stopping at `enough` keeps a hub from costing its degree."""
    ends, first_link = graph.ends, len(graph.terminal)
    degree, previous, half = 0, NONE, first[node]
    while half != NONE and degree < enough:
        far, link = ends[half ^ 1], first_link + (half >> 1)
        if far != NONE and not _at_risk(graph, link):
            twin = half_to[far]
            if twin != NONE:
                graph.down[first_link + (twin >> 1)] *= graph.down[link]
                ends[half] = ends[half ^ 1] = NONE
            else:
                half_to[far] = half
        if ends[half] != NONE:
            degree, previous = degree + 1, half
        elif previous == NONE:
            first[node] = following[half]
        else:
            following[previous] = following[half]
        half = following[half]

    half = first[node]
    for _ in range(degree):
        half_to[ends[half ^ 1]] = NONE
        half = following[half]
    return degree


@lean_subkernel
def _join_in_series(graph: Graph, node: int, link: int, other_link: int, between_terminals: bool) -> bool:
    """Make `link` stand for both links and the node between them, where that is exact."""
    link, other_link = link + len(graph.terminal), other_link + len(graph.terminal)
    if _at_risk(graph, node) or _at_risk(graph, link) or _at_risk(graph, other_link):
        return False
    down, other_down = graph.down[link], graph.down[other_link]
    if not graph.terminal[node]:
        down += (1 - down) * graph.down[node]
        graph.down[link] = down + (1 - down) * other_down
        return True
    if not between_terminals:
        return False
    # A terminal needs one of its links, and carries traffic through when it has both.
    just_one = down * (1 - other_down) + (1 - down) * other_down
    graph.lost[0] += (1 - graph.lost[0]) * down * other_down
    graph.down[link] = just_one / (just_one + (1 - down) * (1 - other_down)) if just_one > 0 else down
    return True
