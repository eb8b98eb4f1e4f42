"""Why traffic is left out: flows with no route, cuts that no routing can cross, and overloaded elements."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from synth_evaluators import watch
from synth_evaluators.flows import Flow
from synth_evaluators.model import without_capacities

from .formulation.flow_model import FlowModel, Scope
from .formulation.goals import LeftOut
from .formulation.instance import Instance
from .formulation.plan import SPLIT_TOLERANCE, Path, Purchase, RoutingPlan, Share, missing
from .formulation.route_graphs import Step
from .heuristics.repair import ResidualCapacity, best_paths
from .solvers.solver import Solver

MOST_CUTS = 5
_MOST_FLOWS_TRACED = 200
_HAZARD_BESIDE_LOAD = 1e-9


class UncapacitatedRoutes:
    """Whether each flow has a route that keeps the rules, with no capacity in its way."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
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
        if paths is not None or self._instance.routes(flow).shortest(lambda step: 1) is None:
            self._decided[key] = paths
            return True
        alone = Instance(
            without_capacities(self._instance.network), [key], replace(self._instance.rules, split=False)
        )
        model = FlowModel(alone, Scope([0], Purchase()))
        model.model.minimize(LeftOut(alone, [0]).sum_in(model))
        answer = solver.solve(model.model)
        if answer.finished and answer.values is not None:
            shares = model.plan(answer.values).shares[0]
            self._decided[key] = shares[0].paths if shares else None
        return key in self._decided

    def paths(self, flow: Flow) -> tuple[Path, ...] | None:
        if (key := _whatever_its_rate(flow)) in self._decided:
            return self._decided[key]
        return best_paths(self._instance, flow, self._instance.arc_hazard)

    def has_none(self, flow: Flow) -> bool:
        """Whether the flow is proved to have no route."""
        return bool(self._decided) and self._decided.get(_whatever_its_rate(flow), ()) is None

    def least_hazard(self) -> float:
        """No plan that carries every flow has a lower hazard: it leaves out the risks along the way."""
        instance, total = self._instance, []
        for flow in instance.flows:
            path = instance.routes(flow).shortest(
                lambda step: sum(instance.arcs[arc].hazard for arc in step.arcs)
            )
            hazard = instance.end_hazard(flow) + sum(instance.arcs[arc].hazard for arc in path or ())
            total.append(flow.rate * instance.copies(flow) * hazard)
        return math.fsum(total)


def _whatever_its_rate(flow: Flow) -> Flow:
    return flow._replace(kind="demand", rate=1.0, priority=1, demand=None)


class Bottleneck(NamedTuple):
    kind: str  # "cut", "link" or "node"
    nodes: tuple[int, ...]  # the side of a cut that the traffic leaves, or the node
    arcs: tuple[int, ...]
    capacity: float  # that may be used
    needed: float

    @property
    def shortfall(self) -> float:
        return self.needed - self.capacity


def bottlenecks(
    instance: Instance, uncapacitated: UncapacitatedRoutes, plan: RoutingPlan
) -> tuple[list[Bottleneck], bool]:
    """The cuts, then the elements, each with the largest shortfall first; and whether there was time for all.

    Each cut is a proof by itself. The elements are enough only together, so they come all or not at all.
    """
    watch.progress("Finding what is short")
    residual = ResidualCapacity.of(instance, plan)
    waiting = []
    for flow, shares in zip(instance.flows, plan.shares, strict=True):
        if (rate := missing(flow.rate, shares)) and not uncapacitated.has_none(flow):
            waiting.append((flow, rate))
    if not waiting:
        return [], True
    waiting.sort(key=lambda each: -each[1])
    routable = [flow for flow in instance.flows if not uncapacitated.has_none(flow)]
    cuts: dict[tuple[int, ...], Bottleneck] = {}

    def search() -> list[Bottleneck]:
        for flow, rate in waiting[:_MOST_FLOWS_TRACED]:
            for side in _sides(instance, residual, flow, rate):
                if side not in tried and (cut := _overloaded_cut(instance, residual, routable, side)):
                    cuts[cut.arcs] = min(cuts.get(cut.arcs, cut), cut, key=plainness)
                tried.add(side)
        return list(_overloaded_elements(instance, uncapacitated, residual, waiting))

    def plainness(cut: Bottleneck) -> tuple[int, tuple[int, ...]]:
        return min(len(cut.nodes), len(instance.network.nodes) - len(cut.nodes)), cut.nodes

    tried: set[frozenset[int]] = set()
    elements = watch.attempt(search)
    worst = sorted(cuts.values(), key=lambda cut: (_urgency(cut), plainness(cut)))[:MOST_CUTS]
    return [*worst, *sorted(elements or (), key=_urgency)], elements is not None


def _urgency(bottleneck: Bottleneck) -> tuple[float, int]:
    return -bottleneck.shortfall, len(bottleneck.arcs)


def _sides(
    instance: Instance, residual: ResidualCapacity, flow: Flow, rate: float
) -> Iterator[frozenset[int]]:
    """Sets of nodes that hold a left-out flow's source and not its target, where its way out may be full."""
    needed = flow.rate * SPLIT_TOLERANCE if instance.divisible(flow) else rate

    def length(step: Step) -> float:
        return 1 if residual.fits(instance.arcs[step.arcs[0]].rows, needed) else math.inf

    nodes = range(len(instance.network.nodes))
    reached = instance.graphs.free.distances(flow.source, length)
    reaching = instance.graphs.free.reversed.distances(flow.target, length)
    for side in (
        frozenset(node for node in nodes if node in reached),
        frozenset(node for node in nodes if node not in reaching),
        frozenset((flow.source,)),
        frozenset(nodes) - {flow.target},
    ):
        if flow.source in side and flow.target not in side:
            yield side


def _overloaded_cut(
    instance: Instance, residual: ResidualCapacity, flows: list[Flow], side: frozenset[int]
) -> Bottleneck | None:
    """Tried one way, and both ways together, which can be worse where links share their capacity."""
    found = []
    for ways in ([(True, False)], [(True, False), (False, True)]):
        arcs = tuple(
            index for index, arc in instance.arcs.items() if (arc.tail in side, arc.head in side) in ways
        )
        crossing = (flow for flow in flows if (flow.source in side, flow.target in side) in ways)
        needed = math.fsum(flow.rate * instance.copies(flow) for flow in crossing)
        if needed > (capacity := _capacity_of(instance, residual, arcs)) * (1 + SPLIT_TOLERANCE):
            found.append(Bottleneck("cut", tuple(sorted(side)), arcs, capacity, needed))
    shared = any(instance.network.links[arc // 2].shared_capacity for cut in found for arc in cut.arcs)
    return (
        min(found, key=_urgency) if shared else next((cut for cut in found if _one_way(instance, cut)), None)
    )


def _one_way(instance: Instance, cut: Bottleneck) -> bool:
    return all(instance.arcs[arc].tail in cut.nodes for arc in cut.arcs)


def _capacity_of(instance: Instance, residual: ResidualCapacity, arcs: tuple[int, ...]) -> float:
    def least(rows: set[int]) -> float:
        return min((residual.limits[row] for row in rows), default=math.inf)

    by_link: dict[int, list[set[int]]] = {}
    for arc in arcs:
        by_link.setdefault(arc // 2, []).append(set(instance.arcs[arc].rows))
    return math.fsum(min(sum(map(least, ways)), least(set.intersection(*ways))) for ways in by_link.values())


def _overloaded_elements(
    instance: Instance,
    uncapacitated: UncapacitatedRoutes,
    residual: ResidualCapacity,
    waiting: list[tuple[Flow, float]],
) -> Iterator[Bottleneck]:
    """Put what is left out on the routes that overload least. Capacity for that load is enough for all."""
    for flow, rate in waiting:

        def overload(arc: int, rate: float = rate) -> float:
            excesses = (
                residual.loads[row] + rate - residual.limits[row] for row in instance.arcs[arc].all_rows
            )
            added = sum(min(rate, max(0.0, excess)) for excess in excesses)
            return added / rate + instance.arc_hazard(arc) * _HAZARD_BESIDE_LOAD

        if paths := best_paths(instance, flow, overload) or uncapacitated.paths(flow):
            residual.add(flow, Share(rate, paths))
    for index, row in enumerate(instance.rows):
        if not residual.fits((index,), 0.0):
            kind, nodes = ("link", ()) if row.node is None else ("node", (row.node,))
            yield Bottleneck(kind, nodes, row.arcs, residual.limits[index], residual.loads[index])
