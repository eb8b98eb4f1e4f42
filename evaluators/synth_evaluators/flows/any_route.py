"""A limit on a flow's partial indicator that only rises with more links: the chance that any route is up.

It ignores capacity and disjointness, and keeps one route limit: latency, or else hops, or else weight.
A pinned flow may mix the hops of its pins.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from .. import watch
from ..model import Network, Route
from .flow_list import Flow
from .graph import arcs_of, route_graph

Elements = frozenset[int]

_NOTHING: Elements = frozenset()
_NO_LIMIT = 1e300  # finite, so that what is out of reach still passes it
_RESOLUTION = 1e-8  # looser than the router's


class _Arc(NamedTuple):
    tail: int
    head: int
    length: float
    link: int
    elements: Elements  # that it needs and that can fail, with its head's


class _Corridor:
    """The arcs that a flow's routes could take if every link were there."""

    def __init__(self, arcs: Iterable[_Arc]) -> None:
        self.leaving: dict[int, list[_Arc]] = defaultdict(list)
        self.entering: dict[int, list[_Arc]] = defaultdict(list)  # each turned round
        self.by_link: dict[int, list[_Arc]] = defaultdict(list)
        for arc in arcs:
            self.leaving[arc.tail].append(arc)
            self.entering[arc.head].append(arc._replace(tail=arc.head, head=arc.tail))
            self.by_link[arc.link].append(arc)


class Outage(NamedTuple):
    """States in which a flow has no route. Those of one listing do not overlap."""

    down: Elements
    chance: float


class AnyRoute:
    """For the designs that have some of one network's links."""

    def __init__(self, network: Network) -> None:
        self._network, self._graph = network, route_graph(network)
        self._down: list[float] = self._graph.down.tolist()
        risks = self._graph.risks.tolist()

        def fallible(own: int, first_risk: int, end_risk: int) -> Elements:
            return frozenset(each for each in (own, *risks[first_risk:end_risk]) if self._down[each])

        nodes = self._graph.nodes[["first_risk", "end_risk"]].tolist()
        self._of_node = [fallible(node, *span) for node, span in enumerate(nodes)]
        arcs = self._graph.arcs[["tail", "head", "usable", "element", "first_risk", "end_risk"]].tolist()
        self._arcs = {
            index: _Arc(tail, head, 1.0, index >> 1, fallible(*own) | self._of_node[head])
            for index, (tail, head, usable, *own) in enumerate(arcs)
            if usable
        }
        self._whole = _Corridor(self._arcs.values())
        self._corridors: dict[Flow, tuple[_Corridor, float]] = {}

    def end_failure(self, flow: Flow) -> float:
        """The chance that an end is itself down."""
        failure = 0.0
        for chance, _ in self._by_chance(self._of_node[flow.source] | self._of_node[flow.target]):
            failure += (1 - failure) * chance
        return failure

    def links_in_reach(self, flow: Flow) -> Collection[int]:
        return self._corridor(flow)[0].by_link.keys()

    def outages(
        self, flow: Flow, present: Collection[int], most_steps: int
    ) -> Iterator[tuple[Outage | None, float]]:
        """With both ends up, the likeliest first. Each step also gives the chance of the states still open.

        A state with a route splits by the first of that route's elements to be down.
        """
        corridor, limit = self._corridor(flow)
        open_chance = 1 - self.end_failure(flow)
        states = [(-open_chance, _NOTHING, self._of_node[flow.source] | self._of_node[flow.target])]
        for _ in range(most_steps):
            if not states:
                return
            watch.check_time()
            chance, down, up = heapq.heappop(states)
            distance, came_by = {flow.source: 0.0}, dict[int, _Arc]()
            _spread(corridor.leaving, present, down, limit, distance, flow.source, came_by, flow.target)
            outage = None if flow.target in distance else Outage(down, -chance)
            needed, node = _NOTHING, flow.target
            while node in came_by:
                needed, node = needed | came_by[node].elements, came_by[node].tail
            for failure, element in self._by_chance(needed - up):
                heapq.heappush(states, (chance * failure, down | {element}, up))
                chance, up = chance * (1 - failure), up | {element}
            open_chance += chance
            yield outage, open_chance

    def remedies(
        self, flow: Flow, present: Collection[int], downs: Sequence[Elements], order: Sequence[float]
    ) -> list[int]:
        """Links without all of which the flow has no route in any of these states, whatever else is built.

        The others are tried by rising `order`, and each is built unless it would give a route.
        """
        return _openers(flow, *self._corridor(flow), present, downs, order)

    def rivals(
        self, flow: Flow, present: Collection[int], routes: Sequence[Route], order: Sequence[float]
    ) -> set[int]:
        """Likewise, links without all of which the flow keeps these link-disjoint routes, and gets no other.

        The routes must be those that it has with the present links and no capacities, and cross no bridge.
        """
        corridor, limit = self._corridor(flow)
        weights, links = self._graph.arcs["weight"].tolist(), self._network.links
        arcs, found = [arc for both in corridor.by_link.values() for arc in both], set()
        for route in routes:
            weighed = (
                _Arc(*arc[:2], weights[2 * arc.link + (arc.tail != links[arc.link].source)], *arc[3:])
                for arc in arcs
            )
            weight = _loosened(sum(weights[arc] for arc in arcs_of(self._network, route)))
            found.update(_openers(flow, _Corridor(weighed), weight, present, [_NOTHING], order))
            arcs = [arc for arc in arcs if arc.link not in route.links]
        if len(routes) != self._network.rules.max_routes:
            found.update(_openers(flow, _Corridor(arcs), limit, present, [_NOTHING], order))
        return found

    def _by_chance(self, elements: Elements) -> list[tuple[float, int]]:
        return sorted(((self._down[element], element) for element in elements), reverse=True)

    def _corridor(self, flow: Flow) -> tuple[_Corridor, float]:
        if flow not in self._corridors:
            self._corridors[flow] = self._new_corridor(flow)
        return self._corridors[flow]

    def _new_corridor(self, flow: Flow) -> tuple[_Corridor, float]:
        watch.check_time()
        arcs, limit, measure = self._arcs, _NO_LIMIT, None
        if flow.pins is not None:
            hops = {hop for pin in flow.pins for hop in pairwise(pin.nodes)}
            arcs = {index: arc for index, arc in arcs.items() if arc[:2] in hops}
        if flow.max_latency_ms is not None:
            limit, measure = flow.max_latency_ms, "latency"
        elif flow.pins is None and flow.max_hops is not None:
            limit = flow.max_hops
        elif flow.pins is None and self._network.rules.max_weight is not None:
            limit, measure = self._network.rules.max_weight, "weight"
        elif flow.pins is None:
            return self._whole, limit
        limit = _loosened(limit)
        lengths = self._graph.arcs[measure].tolist() if measure else [1.0] * len(self._graph.arcs)
        measured = [_Arc(arc.tail, arc.head, lengths[index], *arc[3:]) for index, arc in arcs.items()]
        wide, before, after = _Corridor(measured), {flow.source: 0.0}, {flow.target: 0.0}
        _spread(wide.leaving, wide.by_link, _NOTHING, limit, before, flow.source)
        _spread(wide.entering, wide.by_link, _NOTHING, limit, after, flow.target)
        near = (
            arc
            for arc in measured
            if before.get(arc.tail, math.inf) + arc.length + after.get(arc.head, math.inf) <= limit
        )
        return _Corridor(near), limit


def _loosened(limit: float) -> float:
    return limit * (1 + _RESOLUTION) + _RESOLUTION


def _openers(
    flow: Flow,
    corridor: _Corridor,
    limit: float,
    present: Collection[int],
    downs: Sequence[Elements],
    order: Sequence[float],
) -> list[int]:
    """Every path within the limit that needs a new link, in any of these states, has one of these links."""
    built, remedies = set(present), []
    sides = [(down, {flow.source: 0.0}, {flow.target: 0.0}) for down in downs]
    for down, before, after in sides:
        _spread(corridor.leaving, built, down, limit, before, flow.source)
        _spread(corridor.entering, built, down, limit, after, flow.target)
    for link in sorted(corridor.by_link.keys() - built, key=order.__getitem__):
        watch.check_time()
        ways = [
            (arc, *side)
            for arc in corridor.by_link[link]
            for side in sides
            if arc.elements.isdisjoint(side[0])
        ]
        if any(
            before.get(arc.tail, math.inf) + arc.length + after.get(arc.head, math.inf) <= limit
            for arc, _, before, after in ways
        ):
            remedies.append(link)
            continue
        built.add(link)
        for arc, down, before, after in ways:
            if before.get(arc.tail, math.inf) + arc.length < before.get(arc.head, limit * 2):
                _spread(corridor.leaving, built, down, limit, before, arc.tail)
            if after.get(arc.head, math.inf) + arc.length < after.get(arc.tail, limit * 2):
                _spread(corridor.entering, built, down, limit, after, arc.head)
    return remedies


def _spread(
    leaving: dict[int, list[_Arc]],
    present: Collection[int],
    down: Elements,
    limit: float,
    distance: dict[int, float],
    start: int,
    came_by: dict[int, _Arc] | None = None,
    target: int = -1,
) -> None:
    """Dijkstra's search: it lowers the distances onward from a node. `came_by` gets each path's last arc."""
    queue = [(distance[start], start)]
    while queue:
        so_far, node = heapq.heappop(queue)
        if node == target:
            return
        if so_far > distance[node]:
            continue
        for arc in leaving.get(node, ()):
            _, head, length, link, elements = arc
            if link in present and down.isdisjoint(elements):
                further = so_far + length
                if further <= limit and further < distance.get(head, math.inf):
                    distance[head] = further
                    heapq.heappush(queue, (further, head))
                    if came_by is not None:
                        came_by[head] = arc
