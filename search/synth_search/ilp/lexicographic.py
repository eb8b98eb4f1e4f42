"""Minimizing goals in turn, each without giving up any of the earlier ones.

For each goal: the relaxation gives a bound and a plan to round, annealing improves that plan, and the whole
model, started from it, closes the gap. Bounds come only from models that hold every route.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, takewhile
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.memory import format_bytes
from synth_evaluators.model import LimitError

from ..milp import Row
from .formulation.flow_model import FlowModel, Scope, size_of
from .formulation.goals import Cost, Goal, Hazard, LeftOut
from .formulation.instance import Instance
from .formulation.plan import SPLIT_TOLERANCE, RoutingPlan, missing
from .formulation.route_graphs import TooManyPairs
from .heuristics.annealing import Annealer
from .heuristics.diving import FractionalDesign
from .heuristics.repair import polished, repaired
from .heuristics.resolving import Resolver
from .heuristics.route_pool import RoutePool
from .solvers.model import Model
from .solvers.solver import Answer, Solver, in_overtime

BYTES_PER_VARIABLE = 12_000  # in PuLP, OR-Tools and SCIP together
_VARIABLES_PER_SECOND = 1_500  # a model larger than this allows is unlikely to give anything in time
_RELAXED_VARIABLES_PER_SECOND = 5_000
_RELAXATION_SHARE = 0.4  # of the time left
_LEADING_SHARE = 0.9
_QUICKLY_SOLVED = 400  # variables, in a model that needs no annealing first
_QUICKLY_BRANCHED = 3_000  # in a model whose gap the solver may well close
_RELAXATION_ALLOWANCE, _DIVING_ALLOWANCE = 30, 10  # times the largest whole model
_DIVING_SHARE, _IMPROVING_SHARE = 0.7, 0.7
_SOLVER_NOISE = 1e-7
_NEARLY = 0.99
_TOO_FINE = "{} finished, but the amounts differ by less than its tolerances can tell"
_DOUBTED = "{} finished, but PuLP does not tell its proofs from its other stops"
_TOO_LARGE = "The whole model would pass the memory limit, and was not solved: see --memory-limit."
_EXPORT_BYTES_PER_VARIABLE = 1_200  # in PuLP and in the file's text


@dataclass(frozen=True)
class Effort:
    """Limits that give the same answer on any machine. The default is to go on until the goal is proved."""

    work: float = math.inf  # branch-and-bound nodes × variables, for each model
    rounds: int = 2  # of annealing, and of re-solving after it
    largest: float = math.inf  # variables in a whole model
    patience: int = 4  # re-solves in a row that find nothing better, in a round

    def nodes(self, variables: int) -> int | None:
        return None if self.work == math.inf else max(1, int(self.work / max(variables, 1)))


class RankResult(NamedTuple):
    """How the flows of one kind and priority fare."""

    kind: str
    priority: int
    offered: float
    carried: float
    bound: float  # on `carried`, while the ranks above carry what they do
    optimal: bool


class LexicographicSearch:
    def __init__(
        self,
        instance: Instance,
        solver: Solver,
        goals: Sequence[Goal],
        memory: int,
        seed: int = 0,
        gap: float = 0.0,
    ) -> None:
        self.instance, self.solver, self.goals = instance, solver, goals
        self.plan: RoutingPlan | None = None  # the best so far
        self.met: list[RoutingPlan] = []  # every plan that met the request
        self.bounds = dict.fromkeys(goals, 0.0)  # each holds while the earlier goals are as good as now
        self.notes: list[str] = []
        self.unprovable: dict[Goal, str] = {}  # why, where the solver ended and more time would not help
        self._values: list[float] = []
        self._most_variables = memory // BYTES_PER_VARIABLE
        self._cut_sets: dict[Goal, list[Row]] = {}
        self._seed, self._gap = seed, gap
        self._pool = RoutePool(instance, seed)
        self._annealer = Annealer(instance, self._pool, seed)

    @property
    def impossible(self) -> bool:
        return self.plan is None and math.inf in self.bounds.values()

    def proved(self, goal: Goal) -> bool:
        if self.plan is None:
            return self.impossible
        value = self._values[self.goals.index(goal)]
        return value <= self.bounds[goal] + goal.tolerance(value)

    def settled(self, goal: Goal) -> bool:
        """Proved, or within the gap that was asked for."""
        if self.proved(goal) or self.plan is None or isinstance(goal, Hazard):
            return self.proved(goal)
        value, bound = self._values[self.goals.index(goal)], self.bounds[goal]
        return value - bound <= self._gap * (goal.offered - bound if isinstance(goal, LeftOut) else value)

    def _allowance(self, goal: Goal) -> float:
        """How far above its bound a solver may stop, for the goal to be settled."""
        if isinstance(goal, LeftOut) and self.plan is not None:
            return _NEARLY * self._gap * goal.carried(self.plan)
        return _NEARLY * self._gap * self.bounds[goal] if isinstance(goal, Cost) else 0.0

    def rank(self, goal: LeftOut) -> RankResult:
        assert self.plan is not None
        flow = self.instance.flows[goal.members[0]]
        proved, carried = self.proved(goal), goal.carried(self.plan)
        bound = carried if proved else goal.offered - self.bounds[goal]
        return RankResult(flow.kind, flow.priority, goal.offered, carried, bound, proved)

    def repair_and_record(self, draft: RoutingPlan, *, buying: bool = False) -> None:
        """Reroute the flows that break a limit, and record the result if it is the best so far."""
        self._pool.learn(draft)
        for plan in repaired(self.instance, draft, buying=buying):
            self.record_if_allowed(plan)

    def record_if_allowed(self, plan: RoutingPlan) -> None:
        """Record a validly routed plan, if it carries what it must and its purchase is allowed."""
        if self._meets_request(plan):
            self.met.append(plan)
            self.record(plan)

    def record(self, plan: RoutingPlan) -> None:
        """Keep a plan that meets the whole request, if it is the best so far."""
        values = [goal.value(plan) for goal in self.goals]
        if self.plan is not None and not _is_better(self.goals, values, self._values):
            return
        worse = [
            new > old + goal.tolerance(old)
            for goal, new, old in zip(self.goals, values, self._values, strict=False)
        ]
        if True in worse:  # the later bounds and cuts took the old value for granted
            for later in self.goals[worse.index(True) + 1 :]:
                self._cut_sets.pop(later, None)
            self.bounds |= dict.fromkeys(self.goals[worse.index(True) + 1 :], 0.0)
        self.plan, self._values = plan, values

    def raise_bound(self, goal: Goal, bound: float) -> None:
        """Take a bound that was proved without a model."""
        self.bounds[goal] = max(self.bounds[goal], bound)

    def minimize_in_turn(self, goals: Sequence[Goal], effort: Effort) -> None:
        """Share most of the time among the goals that are still open, and leave the rest for the hazard."""
        for place, goal in enumerate(goals):
            still_open = sum(not self.settled(later) for later in goals[place:])
            self.minimize(goal, effort, watch.seconds_left() * _LEADING_SHARE / max(still_open, 1))
            if self.plan is None:
                return

    def minimize(self, goal: Goal, effort: Effort, seconds: float = math.inf) -> None:
        if self.settled(goal):
            return
        with self.solver.within(seconds):
            size = self._size(goal)
            if self._buys(goal) and size > _QUICKLY_SOLVED:
                self._design(goal, effort, size)
            # A model of split flows is about as small as its own relaxation.
            elif self.instance.rules.split and self._fits(size, math.inf):
                self._solve_whole(goal, effort)
            else:
                self._approach(goal, effort, size)
                if not self.settled(goal):
                    self._close_gap(goal, effort, size)

    def model_of(self, goal: Goal, scope: Scope) -> FlowModel:
        """A model that keeps the traffic of every earlier goal."""
        model = FlowModel(self.instance, scope)
        for earlier, value in zip(self.goals[: self.goals.index(goal)], self._values, strict=False):
            if isinstance(earlier, LeftOut):
                _hold(model, earlier, value)
        return model

    def _scope(self, goal: Goal) -> Scope:
        return Scope(goal.flows, self.plan.purchase if self.plan and isinstance(goal, Hazard) else None)

    def _size(self, goal: Goal) -> float:
        try:
            return size_of(self.instance, self._scope(goal))
        except TooManyPairs:
            if isinstance(goal, Hazard):  # only a preference, which the heuristics can serve
                return math.inf
            raise

    def _fits(self, size: float, largest: float) -> bool:
        in_time = max(watch.seconds_left(), 1.0) * _VARIABLES_PER_SECOND
        return size <= min(largest, self._most_variables, in_time)

    def _buys(self, goal: Goal) -> bool:
        return self.instance.purchase_options is not None and not isinstance(goal, Hazard)

    def _approach(self, goal: Goal, effort: Effort, size: float) -> None:
        """Bring the bound and the plan near each other without the whole model."""
        if self._can_relax(goal, _RELAXATION_ALLOWANCE * effort.largest):
            self._relax(goal, effort)
        if size > _QUICKLY_SOLVED:
            self._anneal(goal, effort.rounds)
        if isinstance(goal, Hazard) and self.plan is not None and not self.settled(goal):
            self.repair_and_record(polished(self.instance, self.plan))

    def _can_relax(self, goal: Goal, largest: float) -> bool:
        in_time = watch.seconds_left() * _RELAXED_VARIABLES_PER_SECOND
        size = size_of(self.instance, replace(self._scope(goal), relaxed=True))
        return size <= min(self._most_variables, largest, in_time)

    def _design(self, goal: Goal, effort: Effort, size: float) -> None:
        """Cuts give a bound, annealing and diving a design, and re-solving a better one."""
        fractional = (
            self._tighten(goal) if self._can_relax(goal, _DIVING_ALLOWANCE * effort.largest) else None
        )
        self._anneal(goal, min(effort.rounds, 1))  # before the dive, which may run out of time
        self._dive(goal, fractional)
        branches = not self.instance.rules.split and self._can_relax(
            goal, min(effort.largest, _QUICKLY_BRANCHED)
        )
        if branches and not self.settled(goal):
            self._relax(goal, effort)
        if self.plan is not None:
            closable = self._fits(size, min(effort.largest, _QUICKLY_BRANCHED))
            with self.solver.within(watch.seconds_left() * (_IMPROVING_SHARE if closable else 1)):
                endless = not closable and effort.largest == math.inf > watch.seconds_left()
                self._improve(goal, effort, math.inf if endless else effort.rounds)
        if not self.settled(goal):
            self._close_gap(goal, effort, size)

    def _tighten(self, goal: Goal) -> FractionalDesign | None:
        """Bound the goal by the relaxation that buys fractions, and keep its cuts for the other models."""
        fractional = None
        with self.solver.within(watch.seconds_left() * _RELAXATION_SHARE):
            model = self.model_of(goal, replace(self._scope(goal), relaxed=True))
            model.model.minimize(goal.sum_in(model))
            fractional = FractionalDesign(self.instance, model, self._carried(goal), self._seed)
            for bound in fractional.bounds():
                self._take_solver_bound(goal, bound, exact=False)
                watch.progress(self._status(goal))
                if self.settled(goal):
                    return None
        if fractional is None or (plan := fractional.plan) is None:
            return None
        self._cut_sets[goal] = fractional.cut_sets
        self.repair_and_record(plan, buying=True)
        return fractional

    def _carried(self, goal: Goal) -> list[int]:
        """The flows that every model of this goal carries in full."""
        if self.instance.carry_all:
            return list(goal.flows)
        earlier = zip(self.goals[: self.goals.index(goal)], self._values, strict=False)
        return [
            index
            for each, value in earlier
            if isinstance(each, LeftOut) and not value
            for index in each.members
        ]

    def _dive(self, goal: Goal, fractional: FractionalDesign | None) -> None:
        if fractional is not None and not self.settled(goal):
            with self.solver.within(watch.seconds_left() * _DIVING_SHARE):
                if (plan := fractional.dive()) is not None:
                    self.repair_and_record(plan, buying=True)

    def _improve(self, goal: Goal, effort: Effort, rounds: float) -> None:
        """Each round re-solves around the best design while that helps. Whole flows are annealed between."""
        assert self.instance.purchase_options is not None
        resolver = Resolver(self.instance, self.instance.purchase_options, self._pool, self._seed)
        split = self.instance.rules.split
        # Which move suits a network shows only by trying, so each gets turns in proportion to its gains.
        moves = [resolver.draft, resolver.dive] if split else [resolver.draft]
        gains, turns = [1] * len(moves), [1] * len(moves)
        for number in takewhile(lambda number: number < rounds and not self.settled(goal), count()):
            if number and not split:
                self._anneal(goal, 1)
            failures = 0
            while self.plan is not None and failures < effort.patience and not self.settled(goal):
                watch.progress(self._status(goal))
                before = goal.value(self.plan)
                move = max(range(len(moves)), key=lambda move: gains[move] / turns[move])
                if draft := moves[move](self.plan, goal, self._cut_sets.get(goal, ())):
                    self.repair_and_record(draft)
                gained = goal.value(self.plan) < before - goal.tolerance(before)
                gains[move] += gained
                turns[move] += 1
                failures = 0 if gained else failures + 1

    def _close_gap(self, goal: Goal, effort: Effort, size: float) -> None:
        if self._fits(size, effort.largest):
            self._solve_whole(goal, effort)
        elif effort.largest == math.inf:
            if size > self._most_variables and _TOO_LARGE not in self.notes:
                self.notes.append(_TOO_LARGE)
            if watch.seconds_left() < math.inf:
                self._anneal(goal, math.inf)

    def _relax(self, goal: Goal, effort: Effort) -> None:
        """Let every flow split. Links and modules stay whole."""
        with self.solver.within(watch.seconds_left() * _RELAXATION_SHARE):
            model = self.model_of(goal, replace(self._scope(goal), relaxed=True))
            answer = self._solved(model, goal, effort)
            self._take_solver_bound(goal, answer.bound, exact=answer.finished and isinstance(goal, Cost))
            if answer.values is None:
                return
            rough = in_overtime(model.plan, answer.values)
            self.repair_and_record(rough, buying=self._buys(goal))
            if not self.settled(goal) and not isinstance(goal, Hazard):
                self._round_tidily(goal, rough)

    def _round_tidily(self, goal: Goal, rough: RoutingPlan) -> None:
        """A relaxation that ignores hazard wanders and divides at will. One that minds it rounds better."""
        model = self.model_of(goal, Scope(goal.flows, rough.purchase, relaxed=True))
        if isinstance(goal, LeftOut):
            _hold(model, goal, goal.value(rough) * (1 + _SOLVER_NOISE))
        model.model.minimize(Hazard(self.instance).sum_in(model))
        if (values := self.solver.solve(model.model).values) is not None:
            self.repair_and_record(in_overtime(model.plan, values), buying=True)

    def _anneal(self, goal: Goal, rounds: float) -> None:
        while self.plan is not None and rounds > 0 and not self.settled(goal):
            watch.progress(self._status(goal))
            self.repair_and_record(self._annealer.draft(self.plan, goal), buying=isinstance(goal, Cost))
            rounds -= 1

    def _solve_whole(self, goal: Goal, effort: Effort) -> None:
        model = self.model_of(goal, self._scope(goal))
        answer = self._solved(model, goal, effort)
        if answer.values is not None:
            self.repair_and_record(in_overtime(model.plan, answer.values))
        self._take_solver_bound(goal, answer.bound, exact=answer.finished)
        if (answer.finished or answer.doubted) and not isinstance(goal, Hazard) and not self.proved(goal):
            self.unprovable[goal] = (_DOUBTED if answer.doubted else _TOO_FINE).format(self.solver.name)

    def why_unprovable(self, goals: Iterable[Goal]) -> str | None:
        """The reason, if no goal that is still open was cut short by a limit."""
        reasons = [self.unprovable.get(goal) for goal in goals if not self.proved(goal)]
        return reasons[0] if reasons and all(reasons) else None

    def _solved(self, model: FlowModel, goal: Goal, effort: Effort) -> Answer:
        """Solve, and again with the cuts that the answer breaks, until it breaks none."""
        model.model.minimize(goal.sum_in(model))
        for columns, coefficients, least, _ in self._cut_sets.get(goal, ()):
            terms = zip(np.asarray(columns).tolist(), np.asarray(coefficients).tolist(), strict=True)
            model.model.at_least("cut_set", dict(terms), least)
        options, nodes = self.instance.purchase_options, effort.nodes(len(model.model.variables))
        start = None if self.plan is None or not any(model.model.whole) else model.start(self.plan)
        while True:
            watch.progress(self._status(goal))
            answer = self.solver.solve(model.model, start, nodes, self._allowance(goal))
            if answer.values is None or model.buying is None or options is None:
                return answer
            if not (cuts := options.broken_cuts(model.buying.purchase(answer.values))):
                return answer
            self._take_solver_bound(goal, answer.bound, exact=False)
            model.buying.require(cuts)

    def _take_solver_bound(self, goal: Goal, bound: float, *, exact: bool) -> None:
        if self._refutes(goal, bound):
            return  # the solver's tolerances have lost a plan that we hold
        has_streams = self.instance.rules.split or not exact
        if isinstance(goal, Hazard) and self.instance.network.risks and has_streams:
            return  # a stream pays for a risk on every link, and a route only once
        if math.isfinite(bound) and not exact:
            size = goal.offered if isinstance(goal, LeftOut) else abs(bound)
            bound -= 0.0 if isinstance(goal, Hazard) else size * _SOLVER_NOISE
            bound = math.ceil(bound / goal.unit) * goal.unit if goal.unit else bound
        self.raise_bound(goal, bound)

    def _refutes(self, goal: Goal, bound: float) -> bool:
        if self.plan is None:
            return False
        if isinstance(goal, Hazard):
            return bound == math.inf
        held = goal.value(self.plan)
        return bound > held + SPLIT_TOLERANCE * (goal.offered if isinstance(goal, LeftOut) else held)

    def _meets_request(self, plan: RoutingPlan) -> bool:
        instance = self.instance
        if instance.carry_all and any(map(missing, (flow.rate for flow in instance.flows), plan.shares)):
            return False
        return instance.purchase_options is None or instance.purchase_options.allows(plan.purchase)

    def _status(self, goal: Goal) -> str:
        if self.plan is None or isinstance(goal, Hazard):
            return goal.label
        what = "" if isinstance(goal, Cost) else " left out"
        return f"{goal.label}: {goal.value(self.plan):,.10g}{what}, and at least {self.bounds[goal]:,.10g}"


def _is_better(goals: Iterable[Goal], values: Iterable[float], others: Iterable[float]) -> bool:
    for goal, value, other in zip(goals, values, others, strict=True):
        if abs(value - other) > goal.tolerance(max(value, other)):
            return value < other
    return False


def _hold(model: FlowModel, goal: Goal, value: float) -> None:
    model.model.at_most("hold", goal.sum_in(model).terms, value)


def require_room_to_export(search: LexicographicSearch, memory: int) -> None:
    """Refuse before the search, whose answer would otherwise be lost."""
    variables = size_of(search.instance, Scope(range(len(search.instance.flows)), None))
    if (needed := variables * _EXPORT_BYTES_PER_VARIABLE) > memory:
        raise LimitError(
            f"the model has about {variables:,} variables, and would take {format_bytes(needed)} to write",
            "Raise --memory-limit, or leave this out",
            place="--export-model",
        )


def whole_model(search: LexicographicSearch, goal: Goal) -> Model:
    """Over all routes, in the user's units: the least cost, or the least traffic left out in all.

    The higher priorities are held at what the search reached.
    """
    watch.progress("Writing the model")
    instance = search.instance
    everything = range(len(instance.flows))
    model = search.model_of(goal, Scope(everything, None))
    total = LeftOut(instance, everything) if isinstance(goal, LeftOut) else goal
    model.model.minimize(total.sum_in(model), scale=1.0)
    return model.model
