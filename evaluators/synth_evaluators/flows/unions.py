"""The probability that none of a few routes is up, summed from the failing states."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import Records, RouteGraph
from .labels import ZERO

FEW_ROUTES = 10
PENDING = -1.0  # a failure that is left for the decision diagram


class UnionScratch(NamedTuple):
    """`users`, `listed` and `class_down` are all zero between calls."""

    users: Ints  # for each element, the routes that need it
    listed: Ints
    elements: Ints  # of one route
    used: Ints  # the elements of all the routes
    class_down: Floats  # for each set of routes, P(some element that just those routes need is down)
    dead: Floats  # for each set of routes, P(just those are down)


def new_scratch(graph: RouteGraph) -> UnionScratch:
    users, listed, elements, used = np.zeros((4, len(graph.down)), np.int64)
    return UnionScratch(users, listed, elements, used, *np.zeros((2, 1 << FEW_ROUTES)))


def chance_of_either(first: float, second: float) -> float:
    """The probability of at least one of two independent events, with no cancellation."""
    return first + (1.0 - first) * second


either = lean_subkernel(chance_of_either)


@lean_subkernel
def list_elements(graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints, place: int) -> int:
    """Put in `scratch.elements` those of the route at store[place] that can fail, and count them."""
    count = _list_with_risks(graph, scratch, source, graph.nodes[source], ZERO)
    while store[place] >= 0:
        arc = graph.arcs[store[place]]
        count = _list_with_risks(graph, scratch, arc.element, arc, count)
        count = _list_with_risks(graph, scratch, arc.head, graph.nodes[arc.head], count)
        place += 1
    for index in range(count):
        scratch.listed[scratch.elements[index]] = 0
    return count


@lean_subkernel
def _list_with_risks(graph: RouteGraph, scratch: UnionScratch, own: int, node_or_arc: Any, count: int) -> int:
    for place in range(node_or_arc.first_risk, node_or_arc.end_risk + 1):
        element = graph.risks[place] if place < node_or_arc.end_risk else own
        if graph.down[element] > 0.0 and not scratch.listed[element]:
            scratch.listed[element] = 1
            scratch.elements[count] = element
            count += 1
    return count


@lean_subkernel
def next_route(store: Ints, place: int) -> int:
    while store[place] >= 0:
        place += 1
    return place + 1


@lean_subkernel
def union_failure(graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints, outcome: Any) -> float:
    """P(no route of the outcome is wholly up), or PENDING when there are more than a few.

    Elements that the same routes need fail as one class. Taking the classes in turn gives the
    distribution of the set of routes that are down.
    """
    if outcome.routes > FEW_ROUTES:
        return PENDING
    users, class_down, dead = scratch.users, scratch.class_down, scratch.dead
    used, place = 0, outcome.start
    for route in range(outcome.routes):
        for index in range(list_elements(graph, scratch, source, store, place)):
            element = scratch.elements[index]
            if users[element] == 0:
                scratch.used[used] = element
                used += 1
            users[element] |= 1 << route
        place = next_route(store, place)
    for index in range(used):
        element = scratch.used[index]
        class_down[users[element]] = either(class_down[users[element]], graph.down[element])
        users[element] = 0
    every = (1 << outcome.routes) - 1
    dead[0] = 1.0
    for state in range(1, every + 1):
        dead[state] = 0.0
    for routes in range(1, every + 1):
        down, class_down[routes] = class_down[routes], 0.0
        if down > 0.0:
            for state in range(every):
                if routes & ~state:
                    dead[state | routes] += dead[state] * down
                    dead[state] *= 1.0 - down
    return float(dead[every]) if dead[every] < 1.0 else 1.0


@kernel
def score_unions(
    graph: RouteGraph, scratch: UnionScratch, sources: Ints, store: Ints, outcomes: Records, failure: Floats
) -> None:
    for index in range(len(outcomes)):
        failure[index] = union_failure(graph, scratch, sources[index], store, outcomes[index])


@kernel
def count_common(
    graph: RouteGraph, scratch: UnionScratch, flows: Records, store: Ints, outcomes: Records, common: Ints
) -> None:
    """For each flow, count the elements that can fail and that all its routes need, its ends' own apart."""
    for index in range(len(flows)):
        flow, outcome = flows[index], outcomes[index]
        if outcome.routes == 0:
            continue
        place, count = outcome.start, 0
        for route in range(outcome.routes):
            count = list_elements(graph, scratch, flow.source, store, place)
            for element in scratch.elements[:count]:
                if route == 0 or scratch.users[element] == route:
                    scratch.users[element] = route + 1
            place = next_route(store, place)
        for end in (flow.source, flow.target):
            scratch.users[end] = 0
            for risk in range(graph.nodes[end].first_risk, graph.nodes[end].end_risk):
                scratch.users[graph.risks[risk]] = 0
        for element in scratch.elements[: list_elements(graph, scratch, flow.source, store, outcome.start)]:
            common[index] += scratch.users[element] == outcome.routes
            scratch.users[element] = 0
