"""Whether a flow has a route that keeps the rules, with the network to itself and no capacity in its way."""

import math
from dataclasses import replace

from synth_evaluators.flows import Flow
from synth_evaluators.model import without_capacities

from .flow_model import FlowModel, Scope
from .goals import LeftOut
from .greedy import arc_hazard, best_paths
from .instance import Instance
from .plan import Path, Purchase
from .route_graphs import RouteGraphs
from .solver import Solver


class LoneRoutes:
    def __init__(self, instance: Instance, graphs: RouteGraphs) -> None:
        self._instance, self._graphs = instance, graphs
        self._decided: dict[Flow, tuple[Path, ...] | None] = {}

    def decide(self, flow: Flow, solver: Solver) -> bool:
        """Find its routes or prove that there are none, and say whether that was done in time.

        Only route limits and backups need the solver.
        """
        key = _whatever_its_rate(flow)
        if key in self._decided:
            return True
        solver.check()
        paths = self.paths(flow)
        if paths is not None or self._graphs.of(flow).shortest(lambda step: 1) is None:
            self._decided[key] = paths
            return True
        alone = Instance(
            without_capacities(self._instance.network), [key], replace(self._instance.rules, split=False)
        )
        model = FlowModel(alone, RouteGraphs(alone), Scope([0], Purchase()))
        model.model.minimize(LeftOut(alone, [0]).sum_in(model))
        answer = solver.solve(model.model)
        if answer.finished and answer.values is not None:
            shares = model.plan(answer.values).shares[0]
            self._decided[key] = shares[0].paths if shares else None
        return key in self._decided

    def paths(self, flow: Flow) -> tuple[Path, ...] | None:
        if (key := _whatever_its_rate(flow)) in self._decided:
            return self._decided[key]
        return best_paths(self._instance, self._graphs, flow, lambda arc: arc_hazard(self._instance, arc))

    def has_none(self, flow: Flow) -> bool:
        """Whether that has been proved."""
        return bool(self._decided) and self._decided.get(_whatever_its_rate(flow), ()) is None

    def least_hazard(self) -> float:
        """No plan that carries every flow has a lower hazard: it leaves out the risks along the way."""
        instance, total = self._instance, []
        for flow in instance.flows:
            path = self._graphs.of(flow).shortest(
                lambda step: sum(instance.arcs[arc].hazard for arc in step.arcs)
            )
            hazard = instance.end_hazard(flow) + sum(instance.arcs[arc].hazard for arc in path or ())
            total.append(flow.rate * instance.copies(flow) * hazard)
        return math.fsum(total)


def _whatever_its_rate(flow: Flow) -> Flow:
    return flow._replace(kind="demand", rate=1.0, priority=1, demand=None)
