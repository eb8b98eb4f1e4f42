"""Disjoint routes, chosen together for the greatest product of availabilities."""

from collections.abc import Sequence

from .. import watch
from ..model import LimitError, Route
from ..model.numbering import Element, Elements, union
from .route_graph import RouteGraph

# Limits on one search among risks. The second is on the routes tried times the links and nodes.
MAX_ROUTES_TRIED = 300
MAX_ELEMENTS_SEARCHED = 45_000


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
        self._graph = RouteGraph(elements, self._exclusive)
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
