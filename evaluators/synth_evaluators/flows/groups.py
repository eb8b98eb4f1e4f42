"""The failure of a route group: the routes that have one node sequence, and differ in parallel links."""

from typing import Any

from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import RouteGraph
from .labels import ZERO, is_too_slow, outweighs
from .unions import PENDING, UnionScratch, either, list_elements, next_route

_MOST_COUNTED = 1e300  # keeps the count finite


@lean_subkernel
def _group_failure(
    graph: RouteGraph, scratch: UnionScratch, max_weight: float, flow: Any, store: Ints, start: int
) -> tuple[float, float]:
    """The failure of the group of the route at store[start], whose hops are in series, and its size.

    The failure is PENDING where they are not independent: a route limit rules out some choices of
    parallel links, or those links have risks.
    """
    failure, routes, heaviest, slowest, risky = 0.0, 1.0, graph.nodes[flow.source].weight, 0.0, False
    for place in range(start, next_route(store, start) - 1):
        taken = graph.arcs[store[place]]
        choices, all_down, weight, latency, risks = 0, 1.0, 0.0, 0.0, 0
        for neighbour in range(graph.nodes[taken.tail].first_arc, graph.nodes[taken.tail].end_arc):
            arc = graph.arcs[graph.leaving[neighbour]]
            if arc.usable and arc.head == taken.head:
                choices += 1
                all_down *= graph.down[arc.element]
                weight = arc.weight if arc.weight > weight else weight
                latency = arc.latency if arc.latency > latency else latency
                risks += arc.end_risk - arc.first_risk
        heaviest += weight
        slowest += latency
        routes = routes * choices if routes < _MOST_COUNTED else routes
        risky |= choices > 1 and risks > 0
        failure = either(failure, all_down)
    if risky or (routes > 1 and (outweighs(heaviest, max_weight) or is_too_slow(flow, slowest))):
        return PENDING, routes
    first_link = len(graph.down) - len(graph.arcs)
    for index in range(list_elements(graph, scratch, flow.source, store, start)):
        if scratch.elements[index] < first_link:
            failure = either(failure, graph.down[scratch.elements[index]])
    return failure, routes


@lean_subkernel
def direction_failure(
    graph: RouteGraph, scratch: UnionScratch, max_weight: float, flow: Any, store: Ints, outcome: Any
) -> float:
    """The product of the groups' failures, or PENDING if one of them is."""
    product, place = 1.0, outcome.start
    while place < outcome.end:
        failure, _ = _group_failure(graph, scratch, max_weight, flow, store, place)
        if failure == PENDING:
            return PENDING
        product *= failure
        place = next_route(store, place)
    return product


@kernel
def score_groups(
    graph: RouteGraph,
    scratch: UnionScratch,
    max_weight: float,
    flow: Any,
    store: Ints,
    failure: Floats,
    routes: Floats,
) -> None:
    """The failure and the size of the group of each route in `store`."""
    place = ZERO
    for group in range(len(failure)):
        failure[group], routes[group] = _group_failure(graph, scratch, max_weight, flow, store, place)
        place = next_route(store, place)
