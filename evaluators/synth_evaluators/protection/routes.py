"""Disjoint routes, chosen together for the greatest product of availabilities, by least-cost flow."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import pairwise

import networkx as nx

from .. import watch
from ..model import LimitError, Route
from ..model.numbering import Element, Elements, bits, union

# Limits on one search among risks. The second is on the routes tried times the links and nodes.
MAX_ROUTES_TRIED = 300
MAX_ELEMENTS_SEARCHED = 45_000

_COST_SCALE = 2**70  # costs are integers, so that sums are exact and one more hop only breaks a tie
_LEAST_AVAILABILITY = 1e-300

Arcs = dict[int, dict[int, int]]  # the weight of each arc, by its tail and then its head


class NotPossible(Exception):
    """The network cannot give a scheme its routes."""

    def __init__(self, reason: str, cut: tuple[Element, ...] | None = None) -> None:
        super().__init__(reason)
        self.cut = cut


class RouteFinder:
    def __init__(self, elements: Elements, disjoint: str) -> None:
        self._elements = elements
        self._disjoint = disjoint
        last = {"link": elements.first_node, "node": elements.first_risk, "risk": len(elements.up)}[disjoint]
        self._exclusive = (1 << last) - 1
        self._graph = _CostGraph(elements, self._exclusive)
        self.most_tried = min(MAX_ROUTES_TRIED, max(10, MAX_ELEMENTS_SEARCHED // elements.first_risk))
        self.unproved = False  # whether any search so far stopped before it had proved its choice

    def best(
        self, source: int, target: int, count: int, beside: Sequence[Route] = (), avoid: int = 0
    ) -> list[Route]:
        """So many routes, the most available first, disjoint from each other and from those `beside`."""
        watch.check_time()
        graph = self._graph
        blocked = avoid | union(self._held(route) for route in beside)
        routes = graph.lightest(source, target, count, blocked)
        if len(routes) < count:
            raise self._too_few(source, target, count + len(beside), len(routes), blocked)
        if self._share_risk(routes):
            self._refuse_cutting_risk(source, target, blocked)
        if self._share_risk(routes) or graph.cost_of(routes) > graph.weight_of(routes):
            routes = self._best_among_risks(source, target, count, blocked)
        return sorted(routes, key=lambda route: (graph.cost_of([route]), route))

    def _best_among_risks(self, source: int, target: int, count: int, blocked: int) -> list[Route]:
        """Branch and bound: try each route as the lightest of the set, and complete the set beside it."""
        graph = self._graph
        best: list[Route] = []
        tried = 0

        def beaten(floor: int) -> bool:
            return bool(best) and floor >= graph.cost_of(best)

        def complete(chosen: list[Route], blocked: int) -> None:
            nonlocal best, tried
            watch.check_time()
            missing, spent = count - len(chosen), graph.cost_of(chosen)
            rest = graph.lightest(source, target, missing, blocked)
            if len(rest) < missing:
                return
            if not self._share_risk(rest) and not beaten(spent + graph.cost_of(rest)):
                best = chosen + rest
            floor = spent + graph.weight_of(rest)
            if beaten(floor):
                return
            for route in graph.by_weight(source, target, blocked):
                if beaten(max(floor, spent + graph.weight_of([route]) * missing)):
                    return
                tried += 1
                if tried > self.most_tried:
                    return
                complete([*chosen, route], blocked | self._held(route))

        complete([], blocked)
        stopped = tried > self.most_tried
        if best:
            self.unproved |= stopped
            return best
        if stopped:
            raise LimitError(
                f"No {count} routes that share no risk were found among the first {self.most_tried} tried",
                "Give them with --route and --backup-route, or use --disjoint node",
            )
        raise NotPossible(f"Any {count} routes {self._between(source, target)} share a link, node or risk")

    def _refuse_cutting_risk(self, source: int, target: int, blocked: int) -> None:
        for position in range(self._elements.first_risk, len(self._elements.up)):
            if not self._graph.lightest(source, target, 1, blocked | 1 << position):
                reason = f"Every route {self._between(source, target)} meets one risk"
                raise NotPossible(reason, (self._elements.element(position),))

    def _too_few(self, source: int, target: int, in_all: int, found: int, blocked: int) -> NotPossible:
        """A cut of the whole network explains the most, if there is one."""
        most = len(self._graph.lightest(source, target, in_all, 0)) if blocked else found
        between = self._between(source, target)
        if most < in_all:
            cut = tuple(map(self._elements.element, self._graph.least_cut(source, target)))
            return NotPossible(f"The network has {self._only(most)} {between}", cut)
        if self._disjoint == "risk":
            self._refuse_cutting_risk(source, target, 0)
        return NotPossible(f"The routes already placed leave {self._only(found)} {between}")

    def _only(self, routes: int) -> str:
        kind = "link" if self._disjoint == "link" else "node"
        return f"only {routes} {kind}-disjoint route{'s' * (routes > 1)}" if routes else "no route"

    def _held(self, route: Route) -> int:
        """What a route keeps to itself. Its ends and their risks are the fixed part, which all share."""
        ends = self._elements.needs(route.ends)
        return self._elements.needs(route.nodes, route.links) & self._exclusive & ~ends

    def _share_risk(self, routes: Sequence[Route]) -> bool:
        held = [self._held(route) for route in routes]
        return sum(held) != union(held)

    def _between(self, source: int, target: int) -> str:
        nodes = self._elements.network.nodes
        return f"from {nodes[source].id} to {nodes[target].id}"


class _CostGraph:
    """A network as arcs with costs, in which the cheapest routes are the most available.

    Link or node i is the arc from 2i to 2i + 1. If it is `exclusive`, it has room for one route.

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
        paths = _least_cost_paths(arcs, self._narrow, self._leaving(source), self._entering(target), count)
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


def _least_cost_paths(
    arcs: Arcs, narrow: Container[int], start: int, end: int, count: int
) -> list[list[int]]:
    """So many paths of least total weight, or all that fit. Only one may leave a `narrow` point by each arc.

    Each new path may undo part of the earlier ones, which is how a trap is escaped. No two arcs may be
    opposite. Each search stops at the end, so a short detour costs little to find.
    """
    residual = dict(arcs)  # rows are replaced and never changed, since `arcs` shares them
    flow: dict[int, Counter[int]] = defaultdict(Counter)
    potential: Counter[int] = Counter()
    found = 0
    while found < count and (path := _lightest_path(residual, potential, start, end)):
        found += 1
        for tail, head in pairwise(path):
            weight = residual[tail][head]
            residual[head] = residual[head] | {tail: -weight}
            if head in arcs[tail]:
                flow[tail][head] += 1
                full = tail in narrow
            else:
                flow[head][tail] -= 1
                full = not flow[head][tail]
            if full:
                residual[tail] = {point: each for point, each in residual[tail].items() if point != head}
    return [_take_path(flow, start, end) for _ in range(found)]


def _lightest_path(arcs: Arcs, potential: Counter[int], start: int, end: int) -> list[int]:
    """Dijkstra's search, on weights that `potential` keeps from being negative. It updates that."""
    distance: dict[int, int] = {}
    previous: dict[int, int] = {}
    queue = [(0, start, start)]
    while end not in distance:
        if not queue:
            return []
        reached, point, before = heapq.heappop(queue)
        if point not in distance:
            distance[point], previous[point] = reached, before
            reached += potential.get(point, 0)
            for head, weight in arcs[point].items():
                if head not in distance:
                    heapq.heappush(queue, (reached + weight - potential.get(head, 0), head, point))
    potential.update({point: each - distance[end] for point, each in distance.items()})
    path = [end]
    while path[-1] != start:
        path.append(previous[path[-1]])
    return path[::-1]


def _take_path(flow: dict[int, Counter[int]], start: int, end: int) -> list[int]:
    points = [start]
    while points[-1] != end:
        onward = flow[points[-1]]
        points.append(next(point for point, units in onward.items() if units))
        onward[points[-1]] -= 1
    return points
