"""Disjoint routes, chosen together for the greatest product of availabilities."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import count as counter

import networkx as nx

from .. import watch
from ..connectivity.classical.elements import Element, Elements, bits, union
from ..model import LimitError
from .connection import Route
from .least_cost import least_cost_paths

MAX_ROUTES_TRIED = 300  # in one search for routes that share no risk

_COST_SCALE = 2**70  # costs are integers, so that sums are exact and one more hop only breaks a tie
_LEAST_AVAILABILITY = 1e-300


class NotPossible(Exception):
    """The network cannot give a scheme its routes."""

    def __init__(self, reason: str, cut: tuple[Element, ...] | None = None) -> None:
        super().__init__(reason)
        self.cut = cut


class RouteFinder:
    """Searches a graph in which element i is the arc from 2i to 2i + 1, with room for one route."""

    def __init__(self, elements: Elements, disjoint: str) -> None:
        self._elements = elements
        self._disjoint = disjoint
        network = elements.network
        self._costs = [
            1 + sum(_cost(elements.up[position]) for position in bits(needs))
            for needs in (*elements.link_needs, *elements.node_needs)
        ]
        self._joints = [
            (self._leaving(start), 2 * index, 2 * index + 1, self._entering(end))
            for index, link in enumerate(network.links)
            for start, end in [(link.source, link.target), (link.target, link.source)][: 2 - link.one_way]
        ]
        self._exclusive = (1 << elements.first_node) - 1
        if disjoint != "link":
            self._exclusive = (1 << (len(elements.up) if disjoint == "risk" else elements.first_risk)) - 1
        self.unproved = False  # whether any search so far stopped before it had proved its choice

    def best(
        self, source: int, target: int, count: int, beside: Sequence[Route] = (), avoid: int = 0
    ) -> list[Route]:
        """So many routes, the most available first, disjoint from each other and from those `beside`."""
        if count == 0:
            return []
        blocked = avoid | union(self._held(route) for route in beside)
        try:
            routes = self._cheapest(source, target, count, blocked)
        except NotPossible:
            if blocked:  # a cut of the whole network explains more, if there is one
                self._cheapest(source, target, count + len(beside), 0)
                if self._disjoint == "risk":
                    self._refuse_cutting_risk(source, target, 0)
            raise
        if self._share_risk(routes):
            routes = self._risk_disjoint(source, target, count, blocked)
        return sorted(routes, key=lambda route: (self._cost_of([route]), route))

    def _cheapest(self, source: int, target: int, count: int, blocked: int) -> list[Route]:
        """The best routes that share no link, or no node either. They may share a risk."""
        watch.check_time()
        graph = self._graph(source, target, blocked)
        try:
            paths = least_cost_paths(graph, self._leaving(source), self._entering(target), count)
        except nx.NetworkXNoPath:
            raise self._too_few(graph, source, target, blocked) from None
        return [self._route(points) for points in paths]

    def _risk_disjoint(self, source: int, target: int, count: int, blocked: int) -> list[Route]:
        """Branch and bound: try each route as the cheapest of the set, and complete the set beside it."""
        self._refuse_cutting_risk(source, target, blocked)
        best: list[Route] = []
        tried = counter(1)

        def complete(chosen: list[Route], blocked: int) -> None:
            nonlocal best
            missing = count - len(chosen)
            try:
                relaxed = chosen + self._cheapest(source, target, missing, blocked)
            except NotPossible:
                return
            if best and self._cost_of(relaxed) >= self._cost_of(best):
                return
            if not self._share_risk(relaxed):
                best = relaxed
                return
            for route in self._by_cost(source, target, blocked):
                if best and self._cost_of(chosen + [route] * missing) >= self._cost_of(best):
                    return
                if next(tried) > MAX_ROUTES_TRIED:
                    self.unproved = True
                    return
                complete([*chosen, route], blocked | self._held(route))

        complete([], blocked)
        if best:
            return best
        if next(tried) > MAX_ROUTES_TRIED + 1:
            raise LimitError(
                f"No {count} routes that share no risk were found among the first {MAX_ROUTES_TRIED} tried",
                "Give them with --route and --backup-route, or use --disjoint node",
            )
        raise NotPossible(f"Any {count} routes {self._between(source, target)} share a link, node or risk")

    def _refuse_cutting_risk(self, source: int, target: int, blocked: int) -> None:
        for position in range(self._elements.first_risk, len(self._elements.up)):
            graph = self._graph(source, target, blocked | 1 << position)
            if not nx.has_path(graph, self._leaving(source), self._entering(target)):
                reason = f"Every route {self._between(source, target)} meets one risk"
                raise NotPossible(reason, (self._elements.element(position),))

    def _by_cost(self, source: int, target: int, blocked: int) -> Iterator[Route]:
        graph = self._graph(source, target, blocked)
        for points in nx.shortest_simple_paths(
            graph, self._leaving(source), self._entering(target), "weight"
        ):
            yield self._route(points)

    def _too_few(self, graph: nx.DiGraph, source: int, target: int, blocked: int) -> NotPossible:
        # Of the smallest cuts, take one with the fewest nodes: links are what a planner can add.
        for point, _, arc in graph.edges(data=True):
            if "capacity" in arc:
                arc["capacity"] = len(graph) + (point // 2 >= self._elements.first_node)
        _, (near, _) = nx.minimum_cut(graph, self._leaving(source), self._entering(target))
        cut = sorted(a // 2 for a, b in graph.edges if a in near and b not in near)
        found = len(cut)
        kind = "link" if self._disjoint == "link" else "node"
        routes = f"only {found} {kind}-disjoint route{'s' * (found > 1)}" if found else "no route"
        if blocked:
            return NotPossible(f"The routes already placed leave {routes} {self._between(source, target)}")
        reason = f"The network has {routes} {self._between(source, target)}"
        return NotPossible(reason, tuple(self._elements.element(position) for position in cut))

    def _graph(self, source: int, target: int, blocked: int) -> nx.DiGraph:
        elements = self._elements
        blocked &= ~elements.needs((source, target))
        blocked |= union(1 << (elements.first_node + end) for end in (source, target))
        graph = nx.DiGraph()
        graph.add_nodes_from([self._leaving(source), self._entering(target)])
        for position, needs in enumerate((*elements.link_needs, *elements.node_needs)):
            if not needs & blocked:
                room = {"capacity": 1} if self._exclusive >> position & 1 else {}
                graph.add_edge(2 * position, 2 * position + 1, weight=self._costs[position], **room)
        graph.add_edges_from((joint[:2] for joint in self._joints), weight=0)
        graph.add_edges_from((joint[2:] for joint in self._joints), weight=0)
        return graph

    def _route(self, points: Sequence[int]) -> Route:
        positions = list(dict.fromkeys(point // 2 for point in points))
        return Route(
            tuple(position - self._elements.first_node for position in positions[::2]), tuple(positions[1::2])
        )

    def _held(self, route: Route) -> int:
        """What a route keeps to itself. Its ends and their risks are the fixed part, which all share."""
        ends = self._elements.needs((route.nodes[0], route.nodes[-1]))
        return self._elements.needs(route.nodes, route.links) & self._exclusive & ~ends

    def _share_risk(self, routes: Sequence[Route]) -> bool:
        held = [self._held(route) for route in routes]
        return sum(held) != union(held)

    def _cost_of(self, routes: Iterable[Route]) -> int:
        first_node = self._elements.first_node
        return sum(
            self._costs[position]
            for route in routes
            for position in (*route.links, *(first_node + node for node in route.nodes[1:-1]))
        )

    def _between(self, source: int, target: int) -> str:
        nodes = self._elements.network.nodes
        return f"from {nodes[source].id} to {nodes[target].id}"

    def _entering(self, node: int) -> int:
        return 2 * (self._elements.first_node + node)

    def _leaving(self, node: int) -> int:
        return self._entering(node) + 1


def _cost(availability: float) -> int:
    return round(-math.log(max(availability, _LEAST_AVAILABILITY)) * _COST_SCALE)
