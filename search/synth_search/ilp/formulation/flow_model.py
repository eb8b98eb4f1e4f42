"""The multicommodity flow model: every route of every flow, within the capacity owned or bought."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from synth_evaluators import watch

from ..solvers.model import Model
from .commodities import ProtectedParts, Stream, Sums, WholeFlow
from .instance import ROUNDING, Instance
from .plan import Purchase, RoutingPlan, Shares
from .purchase_model import PurchaseModel
from .route_graphs import Step


@dataclass(frozen=True)
class Scope:
    flows: Sequence[int]  # the others are not there at all
    purchase: Purchase | None  # None lets the model buy
    relaxed: bool = False  # every flow may divide


Commodity = WholeFlow | ProtectedParts | Stream


def _by_commodity(instance: Instance, scope: Scope) -> tuple[list[int], list[int], list[list[int]]]:
    """The whole flows, the split ones with backups, and the others in groups that share their variables."""
    whole: list[int] = []
    protected: list[int] = []
    streams: dict[tuple[object, int], list[int]] = defaultdict(list)
    for index in scope.flows:
        flow = instance.flows[index]
        if not flow.rate:
            continue
        if not scope.relaxed and instance.divisible(flow) and instance.copies(flow) > 1:
            protected.append(index)
        elif scope.relaxed or instance.divisible(flow):
            streams[instance.routes(flow).graph, flow.source].append(index)
        else:
            whole.append(index)
    return whole, protected, list(streams.values())


def size_of(instance: Instance, scope: Scope) -> int:
    """About how many variables the model would have."""
    whole, protected, streams = _by_commodity(instance, scope)
    flows = instance.flows
    return (
        sum(len(instance.routes(flows[index]).graph.steps) * instance.copies(flows[index]) for index in whole)
        + sum(len(instance.route_pairs(flows[index])) for index in protected)
        + sum(len(instance.routes(flows[members[0]]).graph.steps) + len(members) for members in streams)
    )


class FlowModel:
    def __init__(self, instance: Instance, scope: Scope) -> None:
        self.model = Model("netsynth")
        self._instance = instance
        self.buying = None
        if scope.purchase is None and (options := instance.purchase_options) is not None:
            self.buying = PurchaseModel(self.model, instance, options)
        self.sums = Sums(self.model, instance, self.buying.present if self.buying else {})
        self._owned = scope.purchase or Purchase()
        self._room = instance.limits(self._owned)
        self._widths = {arc: self._width(arc) for arc in instance.arcs}
        self._commodities = self._add_commodities(scope)
        self._add_capacities()

    def plan(self, values: Sequence[float]) -> RoutingPlan:
        """The solver's answer as it stands: when the model is relaxed, it may break the rules."""
        shares: dict[int, Shares] = dict.fromkeys(range(len(self._instance.flows)), ())
        for commodity in self._commodities:
            shares |= commodity.shares(values)
        purchase = self.buying.purchase(values) if self.buying else self._owned
        return RoutingPlan(tuple(shares.values()), purchase)

    def start(self, plan: RoutingPlan) -> dict[int, float]:
        values = self.buying.start(plan.purchase) if self.buying else {}
        for commodity in self._commodities:
            values |= commodity.start(plan.shares)
        return values

    def _width(self, arc: int) -> float:
        """The largest rate that could cross an arc."""
        if arc // 2 in self._owned.absent:
            return 0.0
        instance, rows = self._instance, self._instance.arcs[arc].all_rows
        fixed = (row for row in rows if not (self.buying and instance.modules(instance.rows[row].link)))
        return min((self._room[row] * (1 + ROUNDING) for row in fixed), default=math.inf)

    def _add_commodities(self, scope: Scope) -> list[Commodity]:
        instance, flows = self._instance, self._instance.flows
        whole, protected, streams = _by_commodity(instance, scope)
        commodities: list[Commodity] = []
        for index in whole:
            watch.check_time()
            commodities.append(WholeFlow(self.sums, index, self._whole_steps(index)))
        for index in protected:
            watch.check_time()
            pairs = [
                pair
                for pair in instance.route_pairs(flows[index])
                if all(self._widths[arc] > 0 for path in pair for arc in path)
            ]
            commodities.append(ProtectedParts(self.sums, index, pairs))
        for members in streams:
            watch.check_time()
            least = min(0.0 if instance.divisible(flows[index]) else flows[index].rate for index in members)
            graph, start, _ = instance.routes(flows[members[0]])
            steps = [step for step in graph.steps if step.head != start and self._passable(step, least)]
            commodities.append(Stream(self.sums, members, steps))
        return commodities

    def _passable(self, step: Step, rate: float) -> bool:
        return all(self._widths[arc] >= rate and self._widths[arc] > 0 for arc in step.arcs)

    def _whole_steps(self, index: int) -> list[Step]:
        """Leaves out only the steps that no allowed route can take."""
        instance, flow = self._instance, self._instance.flows[index]
        graph, start, end = instance.routes(flow)
        if start == end:
            return []
        steps = [step for step in graph.steps if self._passable(step, flow.rate)]
        if graph is not instance.graphs.free:
            return steps
        before, after = instance.graphs.hops_from(start), instance.graphs.hops_to(end)
        most_hops = min(instance.hop_limit(flow), len(instance.network.nodes) - 1)
        return [
            step
            for step in steps
            if step.head != start
            and step.tail != end
            and instance.weight(step.arcs) <= instance.weight_limit(flow)
            and before.get(step.tail, math.inf) + 1 + after.get(step.head, math.inf) <= most_hops
        ]

    def _add_capacities(self) -> None:
        instance, sums = self._instance, self.sums
        for index, row in enumerate(instance.rows):
            for_sale, room = (
                capacity_for_sale(instance, self.buying, index) if self.buying else ({}, self._room[index])
            )
            name = f"capacity_n{row.node}" if row.link is None else f"capacity_l{row.link}"
            self.model.at_most(
                name, sums.loads.get(index, {}) | for_sale, room - sums.base_loads.get(index, 0.0)
            )


def capacity_for_sale(
    instance: Instance, buying: PurchaseModel, index: int
) -> tuple[dict[int, float], float]:
    """The purchase's terms in a capacity row, beside the loads, and the room that needs no purchase."""
    row, utilization = instance.rows[index], instance.rules.max_utilization
    terms, room = {}, row.capacity * utilization
    if row.link is not None:
        for number, module in enumerate(instance.modules(row.link)):
            terms[buying.counts[row.link, number]] = -module.capacity * utilization
        if row.link in buying.present and room > 0:  # it has this room only if it is there
            terms[buying.present[row.link]], room = -room, 0.0
    return terms, room
