"""A network as arcs with costs, in which the cheapest routes are the most available."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import networkx as nx

from ..model import Route
from ..model.numbering import Elements, bits, union
from .least_cost import Arcs, least_cost_paths

_COST_SCALE = 2**70  # costs are integers, so that sums are exact and one more hop only breaks a tie
_LEAST_AVAILABILITY = 1e-300


class RouteGraph:
    """Link or node i is the arc from 2i to 2i + 1. If it is `exclusive`, it has room for one route.

    A route pays for a risk once, however often it meets it, and no arc's weight can say that. So a risk's
    cost is shared among all that name it, and a route's weight is a floor on its cost.
    """

    def __init__(self, elements: Elements, exclusive: int) -> None:
        self._elements = elements
        self._needs = (*elements.link_needs, *elements.node_needs)
        self._narrow = {2 * position for position in bits(exclusive)}
        self._named = Counter(position for needs in self._needs for position in bits(needs))
        self._shares = {
            position: _cost(elements.up[position]) // times for position, times in self._named.items()
        }
        self._arcs: Arcs = {}
        for position, needs in enumerate(self._needs):
            self._arcs |= {2 * position: {2 * position + 1: self._weight(needs)}, 2 * position + 1: {}}
        for index, link in enumerate(elements.network.links):
            for start, end in [(link.source, link.target), (link.target, link.source)][: 2 - link.one_way]:
                self._arcs[self._leaving(start)][2 * index] = 0
                self._arcs[2 * index + 1][self._entering(end)] = 0

    def lightest(self, source: int, target: int, count: int, blocked: int) -> list[Route]:
        """So many disjoint routes of least total weight, or as many as there are. They may share a risk."""
        arcs = self._open_arcs(source, target, blocked)
        paths = least_cost_paths(arcs, self._narrow, self._leaving(source), self._entering(target), count)
        return [self._route(points) for points in paths]

    def by_weight(self, source: int, target: int, blocked: int) -> Iterator[Route]:
        graph = self._as_networkx(source, target, blocked)
        paths = nx.shortest_simple_paths(graph, self._leaving(source), self._entering(target), "weight")
        return map(self._route, paths)

    def least_cut(self, source: int, target: int) -> list[int]:
        """Of the smallest cuts, one with the fewest nodes: links are what a planner can add."""
        graph = self._as_networkx(source, target, 0)
        for point, _, arc in graph.edges(data=True):
            if point in self._narrow:
                arc["capacity"] = len(graph) + (point // 2 >= self._elements.first_node)
        _, (near, _) = nx.minimum_cut(
            graph, self._leaving(source), self._entering(target), flow_func=nx.flow.edmonds_karp
        )
        return sorted(tail // 2 for tail, head in graph.edges if tail in near and head not in near)

    def weight_of(self, routes: Iterable[Route]) -> int:
        return sum(self._weight(needs) for route in routes for needs in self._between_ends(route))

    def cost_of(self, routes: Iterable[Route]) -> int:
        """−log of the product of the routes' availabilities, given that their ends are up."""
        return sum(
            len(steps) + sum(self._shares[each] * self._named[each] for each in bits(union(steps)))
            for steps in map(self._between_ends, routes)
        )

    def _between_ends(self, route: Route) -> list[int]:
        elements = self._elements
        ends = elements.needs(route.ends)
        inner = (elements.first_node + node for node in route.nodes[1:-1])
        return [self._needs[position] & ~ends for position in (*route.links, *inner)]

    def _weight(self, needs: int) -> int:
        return 1 + sum(self._shares[position] for position in bits(needs))

    def _open_arcs(self, source: int, target: int, blocked: int) -> Arcs:
        """The ends' own risks neither block nor weigh, since every route has them."""
        elements = self._elements
        ends = elements.needs((source, target))
        arcs: Arcs = self._arcs | {self._entering(source): {}, self._entering(target): {}}
        for position, needs in enumerate(self._needs):
            if needs & blocked & ~ends:
                arcs[2 * position] = {}
            elif needs & ends and arcs[2 * position]:
                arcs[2 * position] = {2 * position + 1: self._weight(needs & ~ends)}
        return arcs

    def _as_networkx(self, source: int, target: int, blocked: int) -> nx.DiGraph:
        arcs = self._open_arcs(source, target, blocked)
        graph = nx.DiGraph()
        graph.add_nodes_from(arcs)
        graph.add_weighted_edges_from((tail, *arc) for tail, row in arcs.items() for arc in row.items())
        return graph

    def _route(self, points: Sequence[int]) -> Route:
        positions = list(dict.fromkeys(point // 2 for point in points))
        return Route(
            tuple(position - self._elements.first_node for position in positions[::2]), tuple(positions[1::2])
        )

    def _entering(self, node: int) -> int:
        return 2 * (self._elements.first_node + node)

    def _leaving(self, node: int) -> int:
        return self._entering(node) + 1


def _cost(availability: float) -> int:
    return round(-math.log(max(availability, _LEAST_AVAILABILITY)) * _COST_SCALE)
