"""The lightest way with room between a flow's ends, by weight alone.

It is much quicker than ranking routes, and where no other way is nearly as light, it is the first route.
On each node that it reaches, it leaves the `weight`, the last arc as `label`, and `hops` = 1 for a tie.
"""

import math
from typing import Any

from ..jit import inlined, lean_subkernel
from ..model.structure import Ints
from .capacity import arc_has_room
from .distances import distance_row, drop_lightest, sift_up
from .graph import RouteGraph
from .workspace import Workspace


@inlined
def _is_clearly_above(weight: float, other: float) -> bool:
    """By far more than the resolution at which routes are ranked."""
    return weight > other + 1e-8 + 1e-12 * other


@lean_subkernel
def find_lightest(graph: RouteGraph, work: Workspace, flow: Any, max_weight: float, refused: Ints) -> int:
    """An A* search. It lists the full arcs that could give as light a way, and counts them.

    −1 means that there is no way at all: the nodes that it reached are then one side of a full cut.
    """
    remaining = work.distances[distance_row(graph, work, flow.target)]
    heap, tally = work.labels, work.tally[0]
    tally.stamp += 1
    stamp, size, full, best = tally.stamp, 0, 0, math.inf
    node = flow.source
    work.nodes[node].reached, work.nodes[node].weight = stamp, graph.nodes[node].weight
    while True:
        state = work.nodes[node]
        if node == flow.target:
            best = state.weight
        elif state.settled != stamp:
            state.settled = stamp
            tally.steps += 1
            for place in range(graph.nodes[node].first_arc, graph.nodes[node].end_arc):
                index = graph.leaving[place]
                arc = graph.arcs[index]
                head, weight = work.nodes[arc.head], state.weight + arc.weight
                is_new = head.reached != stamp
                if not arc.usable or (not is_new and _is_clearly_above(weight, head.weight)):
                    continue
                if not arc_has_room(graph, work.nodes, work.arcs, index, flow.rate):
                    refused[full] = index
                    full += 1
                    continue
                head.hops = not (is_new or _is_clearly_above(head.weight, weight))
                if is_new or (weight < head.weight and head.settled != stamp):
                    head.reached, head.weight, head.label = stamp, weight, index
                    size += 1
                    sift_up(heap, size, arc.head, weight + remaining[arc.head])
        if size == 0 or _is_clearly_above(heap[1].weight, best):
            break
        node = heap[1].node
        drop_lightest(heap, size)
        size -= 1
    if best == math.inf:
        return -1
    kept = 0
    for place in range(full):
        arc = graph.arcs[refused[place]]
        head, weight = work.nodes[arc.head], work.nodes[arc.tail].weight + arc.weight
        has_better_way = head.reached == stamp and _is_clearly_above(weight, head.weight)
        if not has_better_way and not _is_clearly_above(weight + remaining[arc.head], min(best, max_weight)):
            refused[kept] = refused[place]
            kept += 1
    return kept


@inlined
def store_lightest(graph: RouteGraph, work: Workspace, flow: Any, max_weight: float, outcome: Any) -> bool:
    """Make the way just found the outcome's one route, unless it has a rival or is near the limit."""
    node, hops = flow.target, 0
    if not _is_clearly_above(max_weight, work.nodes[node].weight):
        return False
    while node != flow.source:
        if work.nodes[node].hops:
            return False
        work.trail[hops] = work.nodes[node].label
        node, hops = graph.arcs[work.trail[hops]].tail, hops + 1
    outcome.start = work.tally[0].stored
    outcome.end, outcome.routes = outcome.start + hops + 1, 1
    for hop in range(hops):
        work.store[outcome.start + hop] = work.trail[hops - 1 - hop]
    work.store[outcome.end - 1] = -1
    return True
