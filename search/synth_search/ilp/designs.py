"""Designs for capacity: the cheapest that carries all traffic, or the most traffic within the limits."""

from dataclasses import replace

from synth_evaluators.flows import admit
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import Design, Pinning, without_links

from ..problem import Problem
from .goals import Cost, Goal, Hazard, LeftOut
from .instance import Instance
from .market import Market
from .pinning import checked_routes, pinned
from .plan import Plan
from .route_graphs import RouteGraphs
from .routing import admitted_plan
from .search import Effort, Search
from .solver import Solver


class Designer:
    """Proposes one design after another, each different from all before it."""

    def __init__(self, problem: Problem, solver: Solver, *, sells_modules: bool) -> None:
        self._problem, self._solver = problem, solver
        self._admission = admit(problem.network, problem.settings)
        self.market = Market.of(problem, sells_modules=sells_modules)
        self.instance = Instance(
            self.market.network, self._admission.flows, problem.routing_model, self.market
        )
        self.graphs = RouteGraphs(self.instance)
        self.traffic = (
            [] if problem.carry_all else [LeftOut(self.instance, rank) for rank in self.instance.ranks]
        )
        self.cost = Cost(self.instance, self.market)
        self._hazard = Hazard(self.instance)
        self._met: list[Plan] = []

    @property
    def leading_goal(self) -> Goal:
        """What the solver's proof is about."""
        return self.traffic[-1] if self.traffic else self.cost

    @property
    def unchanged_will_do(self) -> bool:
        """Whether the network as it is, under ordinary admission, keeps the rules asked for."""
        rules = self._problem.routing_model
        plain = rules.backup is None and rules.max_utilization == 1
        return plain and not (self._problem.carry_all and self._admission.blocked)

    def new_search(self) -> Search:
        goals: list[Goal] = [*self.traffic, self.cost, self._hazard]
        memory = memory_limit(self._problem.settings)
        return Search(self.instance, self.graphs, self._solver, goals, memory, self._problem.seed)

    def find(self, search: Search, effort: Effort, routing: Effort | None) -> None:
        """Leaves its best plan in the search, however it ends. `routing` is the effort on availability."""
        if self.market.taken:
            for plan in self._met:
                search.adopt(plan)
        else:
            opening = self.market.opening_purchase()
            search.offer(admitted_plan(self.instance, self._admission, opening), buying=True)
            search.offer(Plan(((),) * len(self.instance.flows), opening), buying=True)
        search.pursue_in_turn([*self.traffic, self.cost], effort)
        if routing is not None and search.plan is not None:
            search.pursue(self._hazard, routing)

    def exclude(self, search: Search) -> None:
        """Later searches must differ from this one's design, and start from the others that it met."""
        assert search.plan is not None
        self.market.taken.append(search.plan.purchase)
        self._met = search.met

    def routed_design(self, plan: Plan) -> Design:
        """The plan's design, with its routing checked and pinned."""
        design = self.market.design(plan.purchase)
        if not self.instance.flows:
            return design
        built = self._problem.build(replace(design, removed=()))
        numbers = list(self.market.existing) + [-1] * len(self.market.candidates)
        for place, candidate in enumerate(design.added, len(self.market.existing)):
            numbers[len(self.market.existing) + candidate] = place
        routed = checked_routes(self.instance, plan, built, numbers, (*design.removed, -1))
        network = without_links(pinned(built, self.instance.flows, routed), design.removed)
        return replace(design, pinning=Pinning(network.demands, network.routes))
