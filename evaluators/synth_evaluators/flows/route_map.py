"""Route capacity (`w_str`), and the map of route groups behind it."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..model import DEFAULT_SETTINGS, Network, Settings
from .admission import FlowTable
from .flow_list import demand_table, demand_weights
from .graph import Records
from .groups import score_groups
from .labels import is_heavier
from .large_unions import routes_failure
from .router import ALL_ROUTES, Router, stored_routes
from .unions import PENDING
from .workspace import FLOW


class RouteGroup(NamedTuple):
    """The routes that have one node sequence."""

    nodes: tuple[int, ...]
    links: int  # on each of its routes
    routes: int
    failure: float

    @property
    def availability(self) -> float:
        return 1.0 - self.failure


class Direction(NamedTuple):
    """An ordered pair with demand."""

    source: int
    target: int
    rate: float
    tension: float  # its share of all traffic
    failure: float
    groups: list[RouteGroup]

    @property
    def coefficient(self) -> float:
        return 1.0 - self.failure

    @property
    def capacity(self) -> float:
        return self.coefficient * self.tension


class GroupRouter(Router):
    """Finds the best route of each group, with no regard to capacity, pins or `disjoint`."""

    def __init__(self, network: Network, settings: Settings, spare_links: int = 0) -> None:
        super().__init__(network, settings, spare_links)
        self.rules = self.rules._replace(disjoint=0, capacitated=False, grouped=True)

    def directions(self) -> FlowTable:
        """One flow for each ordered pair with demand. It takes the loosest of each of their limits."""
        demands = demand_table(self.network, self.pins)
        count = len(self.network.nodes)
        pairs, direction = np.unique(demands["source"] * count + demands["target"], return_inverse=True)
        rows = np.zeros(len(pairs), FLOW)
        rows["source"], rows["target"] = divmod(pairs, count)
        rows["pins"] = -1
        rows["rate"] = np.bincount(direction, demands["rate"])
        np.maximum.at(rows["max_hops"], direction, demands["max_hops"])
        np.maximum.at(rows["max_latency"], direction, demands["max_latency"])
        rows["max_latency"][direction[demands["max_latency"] == 0]] = 0
        weights = np.bincount(direction, demand_weights(self.network, demands)).astype(float)
        return FlowTable(rows, weights, 0, None, [])

    def settle(self, flow: np.void, outcome: np.void) -> float:
        return math.prod(group.failure for group in self.groups(flow, outcome))

    def groups(self, flow: np.void, outcome: np.void) -> list[RouteGroup]:
        """The groups of one direction. One with too many routes to list marks the outcome as truncated."""
        source, store = int(flow["source"]), self.work.store[outcome["start"] : outcome["end"]]
        failures, counts = np.empty((2, outcome["routes"]))
        score_groups(self.graph, self.scratch, self.rules.max_weight, flow, store, failures, counts)
        heads = store.copy()
        heads[store >= 0] = self.graph.arcs["head"][store[store >= 0]]
        groups = []
        for later_nodes, failure, count in zip(
            stored_routes(heads), failures.tolist(), counts.tolist(), strict=True
        ):
            nodes = (source, *later_nodes)
            if failure == PENDING:
                routes = self._routes_along(nodes, float(flow["max_latency"]) or math.inf)
                outcome["truncated"] |= len(routes) > ALL_ROUTES
                del routes[ALL_ROUTES:]
                failure, count = routes_failure(self.graph, source, routes, self.settings), len(routes)
            groups.append(RouteGroup(nodes, len(later_nodes), int(count), failure))
        return groups

    def _routes_along(self, nodes: tuple[int, ...], max_latency: float) -> list[tuple[int, ...]]:
        """The choices of parallel links within the limits, lightest first, up to one past the cap."""
        graph = self.graph
        hops = []
        for tail, head in zip(graph.nodes[list(nodes[:-1])], nodes[1:], strict=True):
            leaving = graph.leaving[tail["first_arc"] : tail["end_arc"]]
            parallel = leaving[graph.arcs["usable"][leaving] & (graph.arcs["head"][leaving] == head)]
            hops.append([(arc, *graph.arcs[["weight", "latency"]][arc].item()) for arc in parallel.tolist()])
        quickest = [min(latency for *_, latency in steps) for steps in hops]
        paths: list[tuple[float, tuple[int, ...], float]] = [(graph.nodes[nodes[0]]["weight"], (), 0.0)]
        for taken, steps in enumerate(hops, 1):
            to_come = sum(quickest[taken:])
            longer = [
                (weight + more, (*arcs, arc), latency + delay)
                for weight, arcs, latency in paths
                for arc, more, delay in steps
                if not is_heavier(latency + delay + to_come, max_latency)
            ]
            paths = heapq.nsmallest(ALL_ROUTES + 1, longer)
        return [arcs for weight, arcs, _ in paths if not is_heavier(weight, self.rules.max_weight)]


@dataclass(frozen=True, eq=False, repr=False)
class RouteCapacity:
    loss: float | None  # 1 − `w_str`; None with no demands
    truncated: str | None
    _router: GroupRouter
    _table: FlowTable
    _outcomes: Records

    def directions(self) -> list[Direction]:
        """The route map, by source and then target."""
        rows, weights = self._table.rows, self._table.weights
        return [
            Direction(
                int(flow["source"]),
                int(flow["target"]),
                float(flow["rate"]),
                tension,
                float(outcome["failure"]),
                self._router.groups(flow, outcome),
            )
            for flow, outcome, tension in zip(
                rows, self._outcomes, (weights / weights.sum()).tolist(), strict=True
            )
        ]


def route_capacity(network: Network, settings: Settings = DEFAULT_SETTINGS) -> RouteCapacity:
    router = GroupRouter(network, settings)
    table = router.directions()
    outcomes = router.admit_all(table.rows)
    loss = table.ikc_loss(outcomes["failure"])
    return RouteCapacity(loss, router.truncation(table.rows, outcomes), router, table, outcomes)
