"""What a search minimizes, in turn: the traffic left out at each rank, the cost, and the hazard."""

import math
from collections.abc import Sequence
from typing import Protocol

from ..solvers.model import Sum, common_unit
from .flow_model import FlowModel
from .instance import Instance
from .plan import SPLIT_TOLERANCE, RoutingPlan, missing
from .purchase_options import PurchaseOptions

_WHOLE_TOLERANCE = 1e-11
_HAZARD_TOLERANCE = 1e-9


class Goal(Protocol):
    label: str
    flows: Sequence[int]  # those that its models need
    unit: float  # every value is a multiple of it, unless it is 0

    def value(self, plan: RoutingPlan) -> float: ...

    def sum_in(self, model: FlowModel) -> Sum: ...

    def tolerance(self, value: float) -> float:
        """Values that differ from this one by less are equal to it."""


class LeftOut:
    def __init__(self, instance: Instance, members: Sequence[int]) -> None:
        self.label = "Fitting the traffic"
        self.members = members
        self.flows: Sequence[int] = range(max(members, default=-1) + 1)
        self._rates = {index: instance.flows[index].rate for index in members}
        self.offered = math.fsum(self._rates.values())
        self._divides = any(instance.divisible(instance.flows[index]) for index in members)
        self.unit = 0.0 if self._divides else common_unit(self._rates.values())

    def value(self, plan: RoutingPlan) -> float:
        return math.fsum(missing(rate, plan.shares[index]) for index, rate in self._rates.items())

    def carried(self, plan: RoutingPlan) -> float:
        return math.fsum(rate - missing(rate, plan.shares[index]) for index, rate in self._rates.items())

    def sum_in(self, model: FlowModel) -> Sum:
        left_out = model.sums.left_out
        return Sum({left_out[index]: self._rates[index] for index in left_out if index in self._rates})

    def tolerance(self, value: float) -> float:
        return value * SPLIT_TOLERANCE if self._divides else self.offered * _WHOLE_TOLERANCE


class Cost:
    def __init__(self, instance: Instance, options: PurchaseOptions) -> None:
        self.label = "Lowering the cost"
        self.flows: Sequence[int] = range(len(instance.flows))
        self._options = options
        links = options.network.links
        prices = [module.cost for link in range(len(links)) for module in options.modules(link)]
        self.unit = common_unit([*prices, *(links[link].cost for link in options.candidates)])

    def value(self, plan: RoutingPlan) -> float:
        return self._options.cost(plan.purchase)

    def sum_in(self, model: FlowModel) -> Sum:
        assert model.buying is not None
        return model.buying.cost

    def tolerance(self, value: float) -> float:
        return value * _WHOLE_TOLERANCE


class Hazard:
    """Σ rate × −log availability, over the routes. It is least when the routes are most available."""

    def __init__(self, instance: Instance) -> None:
        self.label = "Choosing the most available routes"
        self.flows: Sequence[int] = range(len(instance.flows))
        self.unit = 0.0
        self._instance = instance

    def value(self, plan: RoutingPlan) -> float:
        instance = self._instance
        return math.fsum(
            share.rate * instance.hazard(flow, path)
            for flow, shares in zip(instance.flows, plan.shares, strict=True)
            for share in shares
            for path in share.paths
        )

    def sum_in(self, model: FlowModel) -> Sum:
        return Sum(model.sums.hazard, model.sums.base_hazard)

    def tolerance(self, value: float) -> float:
        return value * _HAZARD_TOLERANCE
