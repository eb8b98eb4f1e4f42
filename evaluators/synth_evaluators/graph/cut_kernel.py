"""Lists the likeliest cuts: take elements down, and find the last one by a low-link search.

Elements are numbered nodes first, then links, then risks.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints

MOST_ELEMENTS = 12
INSIDE, OUTSIDE, DOWN = 1, 0, -1


class Graph(NamedTuple):
    """Node v's arcs begin at `arc_start[v]`, and what element e takes down at `victim_start[e]`."""

    arc_start: Ints
    arc_head: Ints
    arc_link: Ints  # as an element
    link_ends: Ints  # two for each link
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


class Forest(NamedTuple):
    """A depth-first forest of what is up. Node v's subtree has the numbers `first[v] : end[v]`."""

    down: Ints  # for each node and link, how many of the chosen elements take it down
    first: Ints
    end: Ints
    low: Ints
    parent: Ints
    parent_link: Ints
    root: Ints
    next_arc: Ints
    wanted_before: Ints  # by number
    chosen: Ints  # places in `order`


@kernel
def list_cuts(
    graph: Graph, forest: Forest, cuts: Cuts, count: int, least: float, below: float, work: int
) -> tuple[int, int, float]:
    """Append the cuts with least ≤ chance < below, until `cuts` is full or the work is used up.

    Returns their count, the work left, and a limit on the chance of any cut that was too unlikely.
    """
    first_risk = len(forest.down)
    depth, following, passed_over = 0, 0, 0.0
    entered = True
    while work > 0 and count < len(cuts.chance):
        chance = 1.0
        for level in range(depth):
            chance *= graph.chance[graph.order[forest.chosen[level]]]
        if entered:
            work -= len(graph.wanted) + len(graph.arc_head)
            _grow_forest(graph, forest)
            count = _record_splits(graph, forest, cuts, count, depth, chance, least, below)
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
            forest.chosen[depth] = following - 1
            depth += 1
            entered = True
        elif depth:
            depth -= 1
            following = forest.chosen[depth] + 1
            _take_down(graph, forest, graph.order[following - 1], -1)
        else:
            break
    return count, work, passed_over


@lean_subkernel
def _take_down(graph: Graph, forest: Forest, element: int, change: int) -> None:
    for entry in range(graph.victim_start[element], graph.victim_start[element + 1]):
        forest.down[graph.victims[entry]] += change


@lean_subkernel
def _grow_forest(graph: Graph, forest: Forest) -> None:
    nodes = len(graph.wanted)
    for node in range(nodes):
        forest.first[node] = -1
        forest.next_arc[node] = graph.arc_start[node]
    number = 0
    for root in range(nodes):
        if forest.first[root] >= 0 or forest.down[root]:
            continue
        node = root
        forest.parent[root] = forest.parent_link[root] = -1
        while node >= 0:
            if forest.first[node] < 0:
                forest.first[node] = forest.low[node] = number
                forest.root[node] = root
                forest.wanted_before[number + 1] = forest.wanted_before[number] + graph.wanted[node]
                number += 1
            arc = forest.next_arc[node]
            if arc == graph.arc_start[node + 1]:
                forest.end[node] = number
                child, node = node, forest.parent[node]
                if node >= 0:
                    forest.low[node] = min(forest.low[node], forest.low[child])
                continue
            forest.next_arc[node] += 1
            head, link = graph.arc_head[arc], graph.arc_link[arc]
            if forest.down[head] or forest.down[link] or link == forest.parent_link[node]:
                continue
            if forest.first[head] < 0:
                forest.parent[head], forest.parent_link[head] = node, link
                node = head
            else:
                forest.low[node] = min(forest.low[node], forest.first[head])
    forest.wanted_before[nodes + 1] = forest.wanted_before[number]


@lean_subkernel
def _record_splits(
    graph: Graph,
    forest: Forest,
    cuts: Cuts,
    count: int,
    depth: int,
    chance: float,
    least: float,
    below: float,
) -> int:
    """Record each subtree that the chosen elements cut off, alone or with one later element."""
    latest = forest.chosen[depth - 1] if depth else -1
    only_risks = depth == 0 or graph.order[latest] >= len(forest.down)
    for top in range(len(graph.wanted)):
        if forest.first[top] < 0:
            continue
        parent = forest.parent[top]
        if parent >= 0 and forest.low[top] < forest.first[parent]:
            continue
        for by_node in range(2):
            last = parent if by_node else forest.parent_link[top]
            if parent < 0:
                splits, whole = only_risks and not by_node, chance
            else:
                splits = graph.place[last] > latest and (by_node or forest.low[top] > forest.first[parent])
                whole = chance * graph.chance[last]
            if splits and least <= whole < below and count < len(cuts.chance):
                last_node = parent if by_node else -1
                if _separates(graph, forest, top, last_node) and _all_needed(graph, forest, top, depth):
                    _record(graph, forest, cuts, count, top, depth, last)
                    cuts.chance[count] = whole
                    count += 1
    return count


@lean_subkernel
def _separates(graph: Graph, forest: Forest, top: int, last_node: int) -> bool:
    """Whether there are wanted nodes both in the subtree and in what it is cut from."""
    before, root = forest.wanted_before, forest.root[top]
    inside = before[forest.end[top]] - before[forest.first[top]]
    around = before[len(before) - 1] if top == root else before[forest.end[root]] - before[forest.first[root]]
    if last_node >= 0:
        around -= graph.wanted[last_node]
    return bool(0 < inside < around)


@lean_subkernel
def _all_needed(graph: Graph, forest: Forest, top: int, depth: int) -> bool:
    """Whether each chosen element touches the subtree and, unless it is a risk, the rest of its tree."""
    nodes = len(graph.wanted)
    for level in range(depth):
        element = graph.order[forest.chosen[level]]
        inside, outside = False, element >= len(forest.down)
        for entry in range(graph.victim_start[element], graph.victim_start[element + 1]):
            victim = graph.victims[entry]
            if victim < nodes:
                touched, start, stop = graph.arc_head, graph.arc_start[victim], graph.arc_start[victim + 1]
            else:
                touched, start, stop = graph.link_ends, 2 * (victim - nodes), 2 * (victim - nodes + 1)
            for position in range(start, stop):
                node = touched[position]
                if forest.first[top] <= forest.first[node] < forest.end[top]:
                    inside = True
                elif forest.first[node] >= 0 and forest.root[node] == forest.root[top]:
                    outside = True
        if not (inside and outside):
            return False
    return True


@lean_subkernel
def _record(graph: Graph, forest: Forest, cuts: Cuts, cut: int, top: int, depth: int, last: int) -> None:
    for level in range(MOST_ELEMENTS):
        cuts.elements[cut, level] = graph.order[forest.chosen[level]] if level < depth else -1
    cuts.elements[cut, depth] = last
    for node in range(len(graph.wanted)):
        if forest.first[node] < 0 or node == last:
            cuts.sides[cut, node] = DOWN
        else:
            inside = forest.first[top] <= forest.first[node] < forest.end[top]
            cuts.sides[cut, node] = INSIDE if inside else OUTSIDE
