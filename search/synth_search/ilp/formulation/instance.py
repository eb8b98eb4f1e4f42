"""A routing problem as the models and heuristics see it: arcs, capacity rows, flows and their routes."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from synth_evaluators.flows import Flow
from synth_evaluators.model import UNLIMITED, Module, Network

from ...needs import is_ever_up
from ...problem import RoutingModel
from .plan import Path, Purchase
from .purchase_options import PurchaseOptions
from .route_graphs import ARRIVED, Arc, Elements, Pair, RouteGraphs, Routes

ROUNDING = 1e-12  # of a capacity: lets 0.1 + 0.2 fit in 0.3
_HAZARD_OF_A_HOP = 1e-9  # so that the shorter of two perfect routes wins
_LEAST_AVAILABILITY = 1e-12
_WEIGHT_RESOLUTION = 5e-10


class Row(NamedTuple):
    """A capacity: of a node, of one direction of a link, or of both directions together."""

    capacity: float  # installed
    node: int | None = None
    link: int | None = None
    arcs: tuple[int, ...] = ()


class Instance:
    def __init__(
        self,
        network: Network,
        flows: Sequence[Flow],
        rules: RoutingModel,
        options: PurchaseOptions | None = None,
    ) -> None:
        self.network = network
        self.flows = flows
        self.rules = rules
        self.purchase_options = options
        self.carry_all = options is not None and options.problem.carry_all
        self.risk_hazards = [_hazard_of(1 - risk.probability) for risk in network.risks]
        self.rows: list[Row] = []
        self.link_rows: dict[int | None, list[int]] = defaultdict(list)
        self.node_rows = [self._rows(node.capacity, node=index) for index, node in enumerate(network.nodes)]
        self.arcs: dict[int, Arc] = {}
        for link in range(len(network.links)):
            self._add_arcs(link)
        self.graphs = RouteGraphs(self.arcs, len(network.nodes))
        by_rank = groupby(range(len(flows)), lambda index: (flows[index].kind, flows[index].priority))
        self.ranks = [tuple(members) for _, members in by_rank]  # management first, then by priority

    def modules(self, link: int | None) -> tuple[Module, ...]:
        return () if link is None or self.purchase_options is None else self.purchase_options.modules(link)

    def limits(self, purchase: Purchase) -> list[float]:
        """The load that each row may take."""
        bought = {} if self.purchase_options is None else self.purchase_options.capacities(purchase)
        limits = [row.capacity for row in self.rows]
        for link, capacity in bought.items():
            for row in self.link_rows[link]:
                limits[row] += capacity
        return [limit * self.rules.max_utilization for limit in limits]

    def divisible(self, flow: Flow) -> bool:
        """A network file can hold the parts of a demand, but not those of a management flow."""
        return self.rules.split and flow.kind == "demand"

    def copies(self, flow: Flow) -> int:
        return 2 if self.rules.backup and flow.source != flow.target else 1

    def routes(self, flow: Flow) -> Routes:
        """Only a divisible flow has its route limits built in: one whole path can be measured instead."""
        if flow.pins is not None and flow.max_latency_ms is not None and self.divisible(flow):
            quick = self.graphs.quick_pins(flow.pins, flow.source, self.latency_limit(flow))
            return Routes(quick, flow.source, ARRIVED)
        if flow.pins is not None:
            return Routes(self.graphs.pinned(flow.pins), flow.source, ARRIVED)
        limits = self.hop_limit(flow), self.weight_limit(flow), self.latency_limit(flow)
        if self.divisible(flow) and min(limits) < math.inf:
            limited = self.graphs.limited(flow.source, flow.target, *limits)
            return Routes(limited, (flow.source, 0, 0.0, 0.0), ARRIVED)
        return Routes(self.graphs.free, flow.source, flow.target)

    def route_pairs(self, flow: Flow) -> list[Pair]:
        return self.graphs.pairs(self.routes(flow), flow.source, lambda path: self.unshared(flow, path))

    def unshared(self, flow: Flow, path: Path) -> Elements:
        """What the backup of this route must avoid."""
        arcs = [self.arcs[arc] for arc in path]
        elements = {("link", arc // 2) for arc in path}
        if self.rules.backup != "link":
            elements |= {("node", arc.head) for arc in arcs[:-1]}
        if self.rules.backup == "risk":
            elements |= {("risk", risk) for risk in self.risks_along(flow, path)}
        return elements

    def rows_of(self, flow: Flow, paths: Iterable[Path]) -> set[int]:
        """Where a flow on these paths reserves its rate: once on each, as `reservation: all` does."""
        rows = set(self.node_rows[flow.source])
        for path in paths:
            for arc in path:
                rows.update(self.arcs[arc].all_rows)
        return rows

    def hazard(self, flow: Flow, path: Path) -> float:
        """−log of the availability of one path."""
        own = sum(self.arcs[arc].hazard for arc in path)
        return self.end_hazard(flow) + own + self.risk_hazard(self.risks_along(flow, path))

    def arc_hazard(self, arc: int) -> float:
        found = self.arcs[arc]
        return found.hazard + self.risk_hazard(found.risks) if found.risks else found.hazard

    def weight(self, path: Path) -> float:
        return sum(self.arcs[arc].weight for arc in path)

    def risks_along(self, flow: Flow, path: Path) -> frozenset[int]:
        """The risks of a path, less those of the flow's ends, which no route avoids."""
        return frozenset().union(*(self.arcs[arc].risks for arc in path)) - self.end_risks(flow)

    def end_risks(self, flow: Flow) -> frozenset[int]:
        nodes = self.network.nodes
        return frozenset((*nodes[flow.source].risks, *nodes[flow.target].risks))

    def end_hazard(self, flow: Flow) -> float:
        """What every route of a flow has, apart from its arcs' own hazards."""
        source = self.network.nodes[flow.source]
        return _hazard_of(source.availability) + self.risk_hazard(self.end_risks(flow))

    def risk_hazard(self, risks: Iterable[int]) -> float:
        return sum(self.risk_hazards[risk] for risk in risks)

    def hop_limit(self, flow: Flow) -> float:
        if flow.pins is not None or flow.max_hops is None or flow.max_hops >= len(self.network.nodes) - 1:
            return math.inf
        return flow.max_hops

    def weight_limit(self, flow: Flow) -> float:
        """On the arcs' weights, which leave out the source's own."""
        limit = self.network.rules.max_weight
        if flow.pins is not None or limit is None or flow.source == flow.target:
            return math.inf
        return limit - self.network.nodes[flow.source].weight + _WEIGHT_RESOLUTION

    def latency_limit(self, flow: Flow) -> float:
        """Unlike the other two, it binds pinned routes too."""
        return math.inf if flow.max_latency_ms is None else flow.max_latency_ms + _WEIGHT_RESOLUTION

    def latency(self, path: Path) -> float:
        return sum(self.arcs[arc].latency for arc in path)

    def within_limits(self, flow: Flow, path: Path) -> bool:
        if flow.max_latency_ms is not None and self.latency(path) > self.latency_limit(flow):
            return False
        return len(path) <= self.hop_limit(flow) and self.weight(path) <= self.weight_limit(flow)

    def allows(self, flow: Flow, paths: Sequence[Path]) -> bool:
        """Whether paths from a relaxation, or another flow's reversed, suit this flow."""
        return len(paths) == self.copies(flow) and all(
            all(arc in self.arcs for arc in path) and self.within_limits(flow, path) for path in paths
        )

    def _rows(
        self, capacity: float, node: int | None = None, link: int | None = None, arcs: tuple[int, ...] = ()
    ) -> tuple[int, ...]:
        """A new row, unless the capacity is unlimited."""
        if capacity == UNLIMITED:
            return ()
        self.link_rows[link].append(len(self.rows))
        self.rows.append(Row(capacity, node, link, arcs))
        return (len(self.rows) - 1,)

    def _add_arcs(self, index: int) -> None:
        link, out, back = self.network.links[index], 2 * index, 2 * index + 1
        most_out, most_back, most_together = link.capacities
        shared = most_together < UNLIMITED and not link.one_way
        out_rows = self._rows(most_out, link=index, arcs=(out, back) if shared else (out,))
        weight_out, weight_back = self.network.weights(link)
        self._add_arc(out, link.source, link.target, weight_out, link.availability, out_rows)
        if link.one_way:
            return
        back_rows = out_rows if shared else ()
        if most_back < most_together:
            back_rows += self._rows(most_back, link=index, arcs=(back,))
        self._add_arc(back, link.target, link.source, weight_back, link.reverse_availability, back_rows)

    def _add_arc(
        self, arc: int, tail: int, head: int, weight: float, availability: float, rows: tuple[int, ...]
    ) -> None:
        # What is never up protects nothing and is not worth buying. Otherwise it carries, as in admission.
        for_sale = self.purchase_options is not None and arc // 2 in self.purchase_options.candidates
        if (self.rules.backup or for_sale) and not is_ever_up(
            self.network, self.network.links[arc // 2], availability
        ):
            return
        node = self.network.nodes[head]
        hazard = _hazard_of(availability * node.availability) + _HAZARD_OF_A_HOP
        risks = frozenset((*self.network.links[arc // 2].risks, *node.risks))
        latency = self.network.links[arc // 2].delay_ms or 0.0
        self.arcs[arc] = Arc(
            tail, head, weight + node.weight, hazard, risks, rows, rows + self.node_rows[head], latency
        )


def _hazard_of(availability: float) -> float:
    return -math.log(max(availability, _LEAST_AVAILABILITY))
