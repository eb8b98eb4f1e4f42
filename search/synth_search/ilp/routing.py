"""`route`: the most traffic at each priority in turn, on the most available routes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from synth_evaluators import watch
from synth_evaluators.flows import Admission, Flow, admit
from synth_evaluators.flows.graph import arcs_of
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import InputError, Network, Settings

from ..problem import RoutingModel
from .bottlenecks import Bottleneck, UncapacitatedRoutes, bottlenecks
from .checker import Loads, Part, loads_of
from .formulation.goals import Hazard, LeftOut
from .formulation.instance import Instance
from .formulation.plan import Purchase, RoutingPlan, Share, missing
from .lexicographic import Effort, LexicographicSearch, RankResult, require_room_to_export, whole_model
from .pinning import checked_routes, pinned
from .solvers.model import Model
from .solvers.solver import Solver

AVAILABILITY_EFFORT = Effort(work=2e5, rounds=1, largest=3_000)
_SEARCH_SHARE = 0.93  # of the time left; the rest is for checking, scoring and saving
_BOTTLENECK_SHARE = 0.4  # of the time left after the search, overtime included


@dataclass(frozen=True)
class CheckedRouting:
    network: Network  # with every flow pinned
    rules: RoutingModel
    flows: Sequence[Flow]
    parts: list[tuple[Part, ...]]
    loads: Loads
    left_out: list[float]  # of each flow's rate
    unroutable: dict[int, str]  # why, for the flows that no capacity would help, or may not
    feasible: bool | None
    ranks: list[RankResult]
    most_available: bool  # proved, among the routings that carry as much
    admitted: float  # what admission by priority carries
    bottlenecks: list[Bottleneck]
    stopped: str
    unprovable: str | None  # why there is no proof, where no limit is the cause
    solver: str
    notes: list[str]
    building_seconds: float
    solving_seconds: float


def route_flows(
    network: Network,
    rules: RoutingModel,
    settings: Settings,
    export_model: Callable[[Model], None] | None = None,
    gap: float = 0.0,
) -> CheckedRouting:
    """A checked routing, started from admission's. The ranks say how much of it is proved."""
    with watch.essential("Admitting the flows"):
        router = _Router(network, rules, settings, gap)
        if export_model is not None:
            require_room_to_export(router.search, memory_limit(settings))
    stopped = "finished" if watch.seconds_left() == math.inf else "time limit"
    try:
        with router.search.solver.within(watch.seconds_left() * _SEARCH_SHARE):
            router.run()
    except KeyboardInterrupt:
        watch.interrupt()
    if watch.interrupted():
        stopped = "interrupted"
    with watch.finishing():
        if router.search.plan is None:
            with watch.time_limit(0):
                router.start()
        if export_model is not None:
            with watch.off_the_clock():
                model = watch.attempt(lambda: whole_model(router.search, router.traffic[-1]))
                if model is None:
                    router.search.notes.append("The model is not written: Ctrl-C cut building it short.")
                else:
                    export_model(model)
        return router.routing(stopped)


class _Router:
    def __init__(self, network: Network, rules: RoutingModel, settings: Settings, gap: float) -> None:
        solver = solver_for(network, rules)
        self.admission = admit(network, settings)
        self.instance = instance = Instance(network, self.admission.flows, rules)
        self.uncapacitated = UncapacitatedRoutes(instance)
        self.traffic = [LeftOut(instance, rank) for rank in instance.ranks]
        self.hazard = Hazard(instance)
        self.search = LexicographicSearch(
            instance, solver, [*self.traffic, self.hazard], memory_limit(settings), gap=gap
        )
        self.unexamined = set(range(len(instance.flows)))  # not known to have a route, or to have none

    def start(self) -> None:
        """Admission's routes give a plan even when no time is left."""
        self.search.repair_and_record(admitted_plan(self.instance, self.admission, Purchase()))
        self.unexamined = {index for index, shares in enumerate(self._plan.shares) if not shares}

    def run(self) -> None:
        search, uncapacitated, flows = self.search, self.uncapacitated, self.instance.flows
        watch.progress("Finding a first routing")
        self.start()
        watch.check_time()
        search.repair_and_record(RoutingPlan(((),) * len(flows), Purchase()))
        for index, shares in enumerate(self._plan.shares):
            watch.progress("Examining the flows left out", index, len(flows))
            if shares or uncapacitated.decide(flows[index], search.solver):
                self.unexamined.discard(index)
            else:
                self.unexamined.add(index)
        for goal in self.traffic:
            stranded = (flows[index].rate for index in goal.members if uncapacitated.has_none(flows[index]))
            search.raise_bound(goal, math.fsum(stranded))
        search.minimize_in_turn(self.traffic, Effort())
        if not any(goal.value(self._plan) for goal in self.traffic):
            search.raise_bound(self.hazard, uncapacitated.least_hazard())
        search.minimize(self.hazard, AVAILABILITY_EFFORT)

    def routing(self, stopped: str) -> CheckedRouting:
        instance, search, plan = self.instance, self.search, self._plan
        network, flows, blocked = instance.network, instance.flows, set(self.admission.blocked)
        watch.progress("Checking the routing")
        parts = checked_routes(instance, plan, network, range(len(network.links)))
        # What cannot be cut short goes first, so that the rest makes up for it.
        routed, loads = pinned(network, flows, parts), loads_of(network, parts)
        ranks = [search.rank(goal) for goal in self.traffic]
        left_out = [missing(flow.rate, shares) for flow, shares in zip(flows, plan.shares, strict=True)]
        with watch.time_limit(watch.seconds_left() * _BOTTLENECK_SHARE):
            short, complete = bottlenecks(instance, self.uncapacitated, plan)
        notes = rule_notes(network, instance.rules) + search.notes
        if not complete:
            notes.append(f"The list of what is short is incomplete: {watch.cause_of_stop()} cut it short.")
        cannot_fit = any(rank.bound < rank.offered for rank in ranks) or any(
            each.kind == "cut" for each in short
        )
        reason = "no disjoint routes" if instance.rules.backup else "no route"
        unprovable = None if stopped == "interrupted" else search.why_unprovable(self.traffic)
        if stopped != "interrupted" and all(map(search.settled, self.traffic)):
            stopped, unprovable = "proved" if all(rank.optimal for rank in ranks) else "gap reached", None
        elif unprovable:
            stopped = "finished"
        return CheckedRouting(
            network=routed,
            rules=instance.rules,
            flows=flows,
            parts=parts,
            loads=loads,
            left_out=left_out,
            unroutable=dict.fromkeys(self.unexamined, "not examined")
            | {index: reason for index, flow in enumerate(flows) if self.uncapacitated.has_none(flow)},
            feasible=True if not any(left_out) else False if cannot_fit else None,
            ranks=ranks,
            most_available=search.proved(self.hazard),
            admitted=math.fsum(flow.rate for index, flow in enumerate(flows) if index not in blocked),
            bottlenecks=short,
            stopped=stopped,
            unprovable=unprovable,
            solver=search.solver.name,
            notes=notes,
            building_seconds=search.solver.building_seconds,
            solving_seconds=search.solver.solving_seconds,
        )

    @property
    def _plan(self) -> RoutingPlan:
        assert self.search.plan is not None
        return self.search.plan


def admitted_plan(instance: Instance, admission: Admission, purchase: Purchase) -> RoutingPlan:
    """Each flow on the first route that admission gives it."""
    shares = (
        tuple(
            Share(flow.rate, (tuple(arcs_of(instance.network, route)),))
            for route in admission.routes(index)[:1]
        )
        for index, flow in enumerate(admission.flows)
    )
    return RoutingPlan(tuple(shares), purchase)


def solver_for(network: Network, rules: RoutingModel, *, buying: bool = False) -> Solver:
    if rules.backup and network.rules.max_routes == 1:
        problem = "a flow with a backup has two routes, and max_routes is 1"
        raise InputError(problem, "Give --max-routes 2", file=network.source or None, place="--backup")
    solver = Solver(rules.solver)
    solver.require(fractions=rules.split, integers=buying or not rules.split or network.placement is not None)
    return solver


def rule_notes(network: Network, rules: RoutingModel) -> list[str]:
    each = "each part of a flow" if rules.split else "each flow"
    routes = "its route and its backup" if rules.backup else "one route"
    notes = [f"The ILP's routes replace admission's: {each} has {routes}, and no other to fall back on."]
    if rules.max_utilization < 1 and not network.has_capacities:
        notes.append("Nothing has a capacity, so --max-utilization has no effect.")
    if rules.split and network.placement is not None:
        notes.append("Management flows are not split.")
    if rules.backup == "risk" and not network.risks:
        notes.append("The network names no risk, so --backup risk is the same as --backup node.")
    return notes
