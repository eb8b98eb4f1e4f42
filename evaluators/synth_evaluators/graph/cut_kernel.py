"""Lists the likeliest cuts: take elements down, and find the last one by a low-link search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, kernel
from ..model.structure import Floats, Ints
from .low_link import Forest, grow_forest, new_forest

MOST_ELEMENTS = 12
INSIDE, OUTSIDE, DOWN = 1, 0, -1


class Graph(NamedTuple):
    """Elements have the model's numbering. What element e takes down begins at `victim_start[e]`."""

    ends: Ints  # two for each link
    victim_start: Ints
    victims: Ints
    wanted: Ints  # 1 for the nodes that a cut must separate
    chance: Floats  # that each element is down
    order: Ints  # the elements that may be in a cut: risks, then the others by falling chance
    place: Ints  # of each element in `order`, or −1


class Cuts(NamedTuple):
    """With its elements down, no link leads from a cut's INSIDE nodes to its OUTSIDE ones."""

    elements: Ints  # [cut, MOST_ELEMENTS], padded with −1
    sides: NDArray[np.int8]  # [cut, node]
    chance: Floats


class _Search(NamedTuple):
    chosen: Ints  # the elements that are down, as places in `order`
    wanted_before: Ints  # how many wanted nodes precede each place in the forest's order; last, all reached


@kernel
def list_cuts(
    graph: Graph, cuts: Cuts, count: int, least: float, below: float, work: int
) -> tuple[int, int, float]:
    """Append the cuts with least ≤ chance < below, until `cuts` is full or the work is used up.

    Returns their count, the work left, and a limit on the chance of any cut that was too unlikely.
    """
    nodes = len(graph.wanted)
    forest = new_forest(graph.ends, nodes)
    search = _Search(np.empty(MOST_ELEMENTS, np.int64), np.empty(nodes + 2, np.int64))
    first_risk, before = len(forest.down), search.wanted_before
    before[0] = 0
    depth, following, passed_over = 0, 0, 0.0
    entered = True
    while work > 0 and count < len(cuts.chance):
        chance = 1.0
        for level in range(depth):
            chance *= graph.chance[graph.order[search.chosen[level]]]
        if entered:
            work -= nodes + len(graph.ends)
            reached = grow_forest(forest, 0, nodes)
            for place in range(reached):
                before[place + 1] = before[place] + graph.wanted[forest.order[place]]
            before[-1] = before[reached]
            count = _record_splits(graph, forest, search, cuts, count, depth, chance, least, below)
            entered = False
        if following < len(graph.order) and depth < MOST_ELEMENTS - 1:
            element = graph.order[following]
            following += 1
            reach = chance * graph.chance[element]
            if element < first_risk:
                if forest.down[element]:
                    continue
                if reach < least:
                    passed_over = max(passed_over, reach)
                    following = len(graph.order)
                    continue
                # Only a cut with one more element needs a search with this one down.
                reach *= graph.chance[graph.order[following]] if following < len(graph.order) else 0.0
            if reach < least:
                passed_over = max(passed_over, reach)
                continue
            _take_down(graph, forest, element, 1)
            search.chosen[depth] = following - 1
            depth += 1
            entered = True
        elif depth:
            depth -= 1
            following = search.chosen[depth] + 1
            _take_down(graph, forest, graph.order[following - 1], -1)
        else:
            break
    return count, work, passed_over


@inlined
def _take_down(graph: Graph, forest: Forest, element: int, change: int) -> None:
    for entry in range(graph.victim_start[element], graph.victim_start[element + 1]):
        forest.down[graph.victims[entry]] += change


@inlined
def _record_splits(
    graph: Graph,
    forest: Forest,
    search: _Search,
    cuts: Cuts,
    count: int,
    depth: int,
    chance: float,
    least: float,
    below: float,
) -> int:
    """Record each subtree that the chosen elements cut off, alone or with one later element."""
    first_node = len(graph.ends) // 2
    latest = search.chosen[depth - 1] if depth else -1
    only_risks = depth == 0 or graph.order[latest] >= len(forest.down)
    for top in range(len(graph.wanted)):
        if forest.first[top] < 0:
            continue
        parent = forest.parent[top]
        if parent >= 0 and forest.low[top] < forest.first[parent]:
            continue
        for by_node in range(2):
            last = first_node + parent if by_node else forest.parent_link[top]
            if parent < 0:
                splits, whole = only_risks and not by_node, chance
            else:
                splits = graph.place[last] > latest and (by_node or forest.low[top] > forest.first[parent])
                whole = chance * graph.chance[last]
            if splits and least <= whole < below and count < len(cuts.chance):
                last_node = parent if by_node else -1
                if _separates(graph, forest, search, top, last_node) and _all_needed(
                    graph, forest, search, top, depth
                ):
                    _record(graph, forest, search, cuts, count, top, depth, last)
                    cuts.chance[count] = whole
                    count += 1
    return count


@inlined
def _separates(graph: Graph, forest: Forest, search: _Search, top: int, last_node: int) -> bool:
    """Whether there are wanted nodes both in the subtree and in what it is cut from."""
    before, root = search.wanted_before, forest.root[top]
    inside = before[forest.end[top]] - before[forest.first[top]]
    around = before[len(before) - 1] if top == root else before[forest.end[root]] - before[forest.first[root]]
    if last_node >= 0:
        around -= graph.wanted[last_node]
    return bool(0 < inside < around)


@inlined
def _all_needed(graph: Graph, forest: Forest, search: _Search, top: int, depth: int) -> bool:
    """Whether each chosen element touches the subtree and, unless it is a risk, the rest of its tree."""
    first_node = len(graph.ends) // 2
    for level in range(depth):
        element = graph.order[search.chosen[level]]
        inside, outside = False, element >= len(forest.down)
        for entry in range(graph.victim_start[element], graph.victim_start[element + 1]):
            victim = graph.victims[entry]
            is_link = victim < first_node
            start = 2 * victim if is_link else forest.half_start[victim - first_node]
            for place in range(start, start + 2 if is_link else forest.half_start[victim - first_node + 1]):
                node = graph.ends[place] if is_link else forest.far[place]
                if forest.first[top] <= forest.first[node] < forest.end[top]:
                    inside = True
                elif forest.first[node] >= 0 and forest.root[node] == forest.root[top]:
                    outside = True
        if not (inside and outside):
            return False
    return True


@inlined
def _record(
    graph: Graph, forest: Forest, search: _Search, cuts: Cuts, cut: int, top: int, depth: int, last: int
) -> None:
    for level in range(MOST_ELEMENTS):
        cuts.elements[cut, level] = graph.order[search.chosen[level]] if level < depth else -1
    cuts.elements[cut, depth] = last
    for node in range(len(graph.wanted)):
        if forest.first[node] < 0 or len(graph.ends) // 2 + node == last:
            cuts.sides[cut, node] = DOWN
        else:
            inside = forest.first[top] <= forest.first[node] < forest.end[top]
            cuts.sides[cut, node] = INSIDE if inside else OUTSIDE
