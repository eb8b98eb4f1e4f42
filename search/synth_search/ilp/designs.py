"""Designs for capacity: the cheapest that carries all traffic, or the most traffic within the limits."""

import math
from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.flows import Admission, admit
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import (
    Design,
    InputError,
    LimitError,
    Pinning,
    SynthError,
    UnreachableError,
    build,
    without_links,
)

from ..candidates import taken_out
from ..constraints import Slas
from ..findings import SolverProof
from ..problem import Constraint, Problem
from ..runtime.run import GapReached, Run
from .bottlenecks import UncapacitatedRoutes
from .formulation.goals import Cost, Goal, Hazard, LeftOut
from .formulation.instance import Instance
from .formulation.plan import RoutingPlan
from .formulation.purchase_options import PurchaseOptions
from .lexicographic import Effort, LexicographicSearch, require_room_to_export, whole_model
from .pinning import checked_routes, pinned
from .routing import admitted_plan, rule_notes, solver_for
from .solvers.solver import Solver, in_overtime

FIRST_EFFORT = Effort(work=1e6, rounds=3, largest=6_000)
_TIMED_EFFORT = Effort(rounds=12)
_FURTHER_EFFORT = Effort(work=1e5, rounds=1, largest=800, patience=1)
_ROUTING_EFFORT = Effort(work=1e5, rounds=0, largest=800)
_AUTO_EFFORT = Effort(work=2e5, rounds=1, largest=3_000, patience=2)
_FIRST_SHARE = 0.7  # of the time limit, when more designs are wanted
_AUTO_SHARE = 0.15
_AUTO_PROPOSALS = 3
_SPARE_PROPOSALS = 20  # beyond --top, since the model cannot see which designs meet a constraint with no rows
_CUT_SHORT = (
    "With no time limit, the solver stops after a fixed amount of work on each design. "
    "Give --time-limit to let it search for longer."
)


class Designer:
    """Proposes one design after another, each different from all before it."""

    def __init__(self, run: Run, solver: Solver, *, sells_modules: bool) -> None:
        self._problem = problem = run.problem
        self._solver, self._seed, self._gap = solver, run.strategy.seed, run.strategy.gap or 0.0
        self._admission = admit(problem.network, problem.settings)
        self.purchase_options = PurchaseOptions.of(problem, sells_modules=sells_modules)
        self.instance = Instance(
            self.purchase_options.network, self._admission.flows, problem.routing_model, self.purchase_options
        )
        self.traffic = (
            [] if problem.carry_all else [LeftOut(self.instance, rank) for rank in self.instance.ranks]
        )
        self.cost = Cost(self.instance, self.purchase_options)
        self._hazard = Hazard(self.instance)
        self._met: list[RoutingPlan] = []

    @property
    def leading_goal(self) -> Goal:
        """What the solver's proof is about."""
        return self.traffic[-1] if self.traffic else self.cost

    @property
    def unchanged_will_do(self) -> bool:
        """Whether the network as it is, under ordinary admission, keeps the rules asked for."""
        return self.admission_will_do(self._admission)

    def admission_will_do(self, admission: Admission) -> bool:
        rules = self._problem.routing_model
        plain = rules.backup is None and rules.max_utilization == 1
        return plain and not (self._problem.carry_all and admission.blocked)

    def new_search(self) -> LexicographicSearch:
        goals: list[Goal] = [*self.traffic, self.cost, self._hazard]
        memory = memory_limit(self._problem.settings)
        return LexicographicSearch(self.instance, self._solver, goals, memory, self._seed, self._gap)

    def find(self, search: LexicographicSearch, effort: Effort, routing: Effort | None) -> None:
        """Leaves its best plan in the search, however it ends. `routing` is the effort on availability."""
        if self.purchase_options.proposed:
            for plan in self._met:
                search.record_if_allowed(plan)
        else:
            initial = self.purchase_options.initial_purchase()
            search.repair_and_record(admitted_plan(self.instance, self._admission, initial), buying=True)
            search.repair_and_record(RoutingPlan(((),) * len(self.instance.flows), initial), buying=True)
        search.minimize_in_turn([*self.traffic, self.cost], effort)
        if routing is not None and search.plan is not None:
            search.minimize(self._hazard, routing)

    def exclude(self, search: LexicographicSearch) -> None:
        """Later searches must differ from this one's design, and start from the others that it met."""
        assert search.plan is not None
        self.purchase_options.proposed.append(search.plan.purchase)
        self._met = search.met

    def routed_design(self, plan: RoutingPlan) -> Design:
        """The plan's design, with its routing checked and pinned."""
        design = self.purchase_options.design(plan.purchase)
        if not self.instance.flows:
            return design
        problem, gone = self._problem, taken_out(self._problem.candidates, design)
        built = build(problem.network, problem.new_links, replace(design, removed=()))
        numbers = list(self.purchase_options.existing) + [-1] * len(self.purchase_options.candidates)
        for place, candidate in enumerate(design.added, len(self.purchase_options.existing)):
            numbers[len(self.purchase_options.existing) + candidate] = place
        routed = checked_routes(self.instance, plan, built, numbers, (*gone, -1))
        network = without_links(pinned(built, self.instance.flows, routed), gone)
        return replace(design, pinning=Pinning(network.demands, network.routes))


def design_for_capacity(run: Run) -> None:
    """Offer up to `top` designs, each with its routing, and record what the solver proved of the first."""
    problem = run.problem
    solver = solver_for(problem.network, problem.routing_model, buying=True)
    designer = Designer(run, solver, sells_modules=True)
    if not designer.instance.flows and not _modelled(problem):
        problem_text = "the ILP designs for traffic, and the network has no demands or management stations"
        remedy = "Add some, give --survive, or choose another strategy"
        raise InputError(problem_text, remedy, file=problem.network.source or None, place="--strategy")
    for note in (
        rule_notes(designer.purchase_options.network, problem.routing_model)
        if designer.instance.flows
        else ()
    ):
        run.note(note)
    if designer.unchanged_will_do:
        in_overtime(run.consider, Design())
    first = search = designer.new_search()
    if run.export_model is not None:
        require_room_to_export(first, memory_limit(problem.settings))
    try:
        _find_first(run, designer, first)
        for number in range(1, _most_proposals(problem)):
            if number >= problem.top and len(run.ranking.best) == problem.top:
                break
            designer.exclude(search)
            search = designer.new_search()
            try:
                with solver.within(watch.seconds_left() / (_most_proposals(problem) - number)):
                    designer.find(search, _FURTHER_EFFORT, _ROUTING_EFFORT)
            finally:
                _offer_routed(run, designer, search.plan)
            if search.plan is None:
                break
            first.record(search.plan)
    finally:
        run.findings.solver_proof = _proof(designer, first)
    if (proof := run.findings.solver_proof) is not None and not proof.optimal:
        goals: list[Goal] = [*designer.traffic] or [designer.cost]
        if all(map(first.settled, goals)):
            raise GapReached
        if reason := first.why_unprovable(goals):
            run.note(f"{reason}, so the design is not proved best.")
            solver.check()
        elif watch.seconds_left() < math.inf:
            raise watch.OutOfTime
        else:
            run.note(_CUT_SHORT)


def propose_for_auto(run: Run) -> None:
    """Offer ordinary designs, which ordinary admission scores. Nothing is proved."""
    solver = Solver(run.problem.routing_model.solver)
    solver.require(integers=True)
    with solver.within(watch.seconds_left() * _AUTO_SHARE):
        designer = Designer(run, solver, sells_modules=not run.problem.builds_link.all())
        for _ in range(_AUTO_PROPOSALS):
            search = designer.new_search()
            designer.find(
                search, _FURTHER_EFFORT if designer.purchase_options.proposed else _AUTO_EFFORT, None
            )
            if search.plan is None:
                return
            design = designer.purchase_options.design(search.plan.purchase)
            in_overtime(run.consider, run.problem.as_candidates(design))
            designer.exclude(search)


def _modelled(problem: Problem) -> list[Constraint]:
    return [each for each in problem.requirements if each.has_rows]


def _most_proposals(problem: Problem) -> int:
    return problem.top + _SPARE_PROPOSALS * (not all(each.has_rows for each in problem.constraints))


def _find_first(run: Run, designer: Designer, search: LexicographicSearch) -> None:
    timed = watch.seconds_left() < math.inf
    try:
        with search.solver.within(
            watch.seconds_left() * (_FIRST_SHARE if _most_proposals(run.problem) > 1 else 1)
        ):
            designer.find(search, _TIMED_EFFORT if timed else FIRST_EFFORT, _ROUTING_EFFORT)
        if search.plan is None and not search.impossible:
            designer.find(search, Effort(), _ROUTING_EFFORT)
    finally:
        _offer_routed(run, designer, search.plan)
        if run.export_model is not None:
            with watch.off_the_clock():
                run.export_model(whole_model(search, designer.leading_goal))
    for note in search.notes:
        run.note(note)
    if search.plan is None:
        raise _no_design_error(run, designer, search)


def _offer_routed(run: Run, designer: Designer, plan: RoutingPlan | None) -> None:
    if plan is None:
        return
    problem, design = run.problem, designer.routed_design(plan)
    if problem.constraint(Slas) and not in_overtime(problem.allows, design):
        # A pinned route has no spare, so the purchase may meet the SLAs only under ordinary admission.
        unpinned = replace(design, pinning=None)
        if designer.admission_will_do(in_overtime(admit, problem.build(unpinned))):
            design = unpinned
    in_overtime(run.consider, design)


def _proof(designer: Designer, first: LexicographicSearch) -> SolverProof | None:
    """Of the best design proposed, against the first search's bounds, which hold for every design."""
    plan, name = first.plan, first.solver.name
    if plan is None:
        return None
    if not designer.traffic:
        cost, proved = designer.cost.value(plan), first.proved(designer.cost)
        bound = cost if proved else first.bounds[designer.cost]
        return SolverProof("cost", cost, bound, 1 - bound / cost if cost else 0.0, proved, name)
    ranks = [first.rank(goal) for goal in designer.traffic]
    carried, bound = math.fsum(rank.carried for rank in ranks), math.fsum(rank.bound for rank in ranks)
    gap = 1 - carried / bound if bound else 0.0
    return SolverProof("traffic", carried, bound, gap, all(rank.optimal for rank in ranks), name)


def _no_design_error(run: Run, designer: Designer, search: LexicographicSearch) -> SynthError:
    problem, file = run.problem, run.problem.network.source or None
    if not search.impossible:
        if doubt := next(iter(search.unprovable.values()), None):
            return LimitError(f"no design was found: {doubt}", "Try another --solver", file=file)
        reason = "time" if watch.seconds_left() < math.inf else "memory"
        text = f"the solver reached its {reason} limit before it found a design"
        return LimitError(text, f"Raise --{reason}-limit, or lower --max-length", file=file)
    clauses = " and ".join(each.clause(problem) for each in _modelled(problem))
    if not problem.carry_all:
        remedy = "Raise --add or --budget, or offer more candidates"
        return UnreachableError(f"no design within the limits {clauses}".strip(), remedy, file=file)
    text = " and ".join(filter(None, ("no design carries all traffic", clauses)))
    uncapacitated = UncapacitatedRoutes(designer.instance)
    for flow in designer.instance.flows:
        uncapacitated.decide(flow, search.solver)
        if uncapacitated.has_none(flow):
            source, target = (problem.network.nodes[end].id for end in (flow.source, flow.target))
            lacks = "two disjoint routes" if problem.routing_model.backup else "route"
            text += f": even with every candidate, the flow {source} → {target} has no {lacks}"
            break
    remedy = "Offer more candidates or modules, or give --add or --budget to carry the most that they allow"
    return UnreachableError(text, remedy, file=file)
