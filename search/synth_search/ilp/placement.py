"""Station placement as facility location: exact for `q` and `q_stu` where flows are independent."""

import math
from collections.abc import Sequence

from synth_evaluators import watch
from synth_evaluators.memory import format_bytes, memory_limit
from synth_evaluators.model import Design, LimitError, Placement

from ..runtime.run import Run
from ..stations.assignment import best_placement
from ..stations.costs import PairCosts
from ..stations.exact import exact
from ..stations.greedy import greedy
from ..stations.layout import Layout, layout_of
from ..stations.rules import StationRules
from .lexicographic import BYTES_PER_VARIABLE
from .solvers.model import Model, Sum
from .solvers.solver import Answer, Solver, in_overtime

_START_IN_SOLVER_UNITS = 1e5  # so that the solver's tolerance of 10⁻⁶ is below a tie
_DEAREST = 4.0  # times the start's value: a dearer term is as bad as an infinite one
_AGREEMENT = 1e-8  # between the solver's optimum and the stack's score of its placement
_RANKING_SECONDS = 5.0
_FURTHER_NODES = 200


class PlacementModel:
    """Each node is the central station, an intermediate one, or assigned to one of those."""

    def __init__(self, costs: PairCosts, rules: StationRules, prices: Sequence[float], budget: float) -> None:
        self.model = model = Model("netsynth_stations")
        self._costs, self._rules = costs, rules
        self.central = {host: model.variable(f"central_n{host}") for host in rules.centrals}
        self.station = {host: model.variable(f"station_n{host}") for host in rules.hosts}
        self.assigned = {
            (node, host): model.variable(f"assigned_n{node}_to{host}")
            for node in rules.managed
            for host in rules.hosts
            if node != host
        }
        self.uplink = {
            (host, central): model.variable(f"uplink_n{host}_to{central}")
            for host in rules.hosts
            for central in rules.centrals
            if host != central
        }
        self._roles: dict[int, dict[int, float]] = {node: {} for node in rules.managed}  # each with its loss
        self._add_roles()
        self._add_stations()
        if budget < math.inf:
            model.at_most(
                "budget", {each: prices[host] for host in rules.hosts for each in self._hosting(host)}, budget
            )

    def aim(self, start: Placement) -> None:
        """Losses are near 10⁻⁷, so count each from its node's least, in units that suit the start's total."""
        least = {node: min(roles.values()) for node, roles in self._roles.items()}
        extra = {
            role: loss - least[node] for node, roles in self._roles.items() for role, loss in roles.items()
        }
        total = sum(extra.get(variable, 0.0) for variable in self.values(start)) or max(extra.values()) or 1.0
        terms = {role: min(loss, total * _DEAREST) for role, loss in extra.items()}
        objective = Sum(terms, self._costs.fixed + math.fsum(least.values()))
        self.model.minimize(objective, scale=total / _START_IN_SOLVER_UNITS)

    def values(self, placement: Placement) -> dict[int, float]:
        chosen = [self.central[placement.central], *(self.assigned[pair] for pair in placement.assignment)]
        for host in placement.stations:
            chosen += [self.station[host], self.uplink[host, placement.central]]
        return dict.fromkeys(chosen, 1.0)

    def placement(self, values: Sequence[float]) -> Placement:
        """The solver's hosts. Their best assignment is found again outside it, free of its tolerances."""
        hosts = [
            host for roles in (self.central, self.station) for host, role in roles.items() if values[role]
        ]
        if len(set(hosts)) != self._rules.count + 1:
            raise LimitError("the solver's placement failed its check", "Try another --solver")
        return best_placement(self._costs(hosts[0]), self._rules, hosts)

    def exclude(self, placement: Placement) -> None:
        roles = [self.central[placement.central], *(self.station[host] for host in placement.stations)]
        self.model.at_most("differ", dict.fromkeys(roles, 1.0), len(roles) - 1)

    def _hosting(self, host: int) -> list[int]:
        return [roles[host] for roles in (self.central, self.station) if host in roles]

    def _add_roles(self) -> None:
        costs = self._costs
        for host, role in self.central.items():
            self._roles[host][role] = float(costs.inside[host])
        for (host, central), role in self.uplink.items():
            self._roles[host][role] = float(costs.inside[host] + costs.uplink[central, host])
        for (node, host), role in self.assigned.items():
            self._roles[node][role] = float(costs.weights[node] * costs.unit[node, host])
            self.model.at_most("open", {role: 1.0} | dict.fromkeys(self._hosting(host), -1.0), 0)
        for roles in self._roles.values():
            self.model.exactly("one_role", dict.fromkeys(roles, 1.0), 1)

    def _add_stations(self) -> None:
        model, rules = self.model, self._rules
        model.exactly("one_central", dict.fromkeys(self.central.values(), 1.0), 1)
        for central, role in self.central.items():
            uplinks = [self.uplink[host, central] for host in rules.hosts if host != central]
            model.exactly("stations", dict.fromkeys(uplinks, 1.0) | {role: -rules.count}, 0)
            for uplink in uplinks:
                model.at_most("to_central", {uplink: 1, role: -1}, 0)
        for host, role in self.station.items():
            uplinks = [self.uplink[host, central] for central in rules.centrals if central != host]
            model.exactly("one_uplink", dict.fromkeys(uplinks, 1.0) | {role: -1}, 0)
            if rules.limits_sizes:
                members = {self.assigned[node, host]: 1.0 for node in rules.managed if node != host}
                model.at_most("max_nodes", members | dict.fromkeys(self._hosting(host), -rules.max_nodes), 0)
                model.at_least("min_nodes", members | dict.fromkeys(self._hosting(host), -rules.min_nodes), 0)


def place_stations(run: Run) -> None:
    """Prove the best placement where the model is exact. Elsewhere its placements are only proposals."""
    problem, solver = run.problem, Solver(run.problem.routing_model.solver)
    solver.require(integers=True)
    layout = layout_of(run.problem, Design())
    _require_memory(layout)
    costs = layout.flow_costs
    if not layout.exact:
        reason = "capacities can bind" if not layout.independent else f"it does not model {problem.objective}"
        run.note(f"The station model only proposes placements here, and proves nothing: {reason}.")
    greedy(run)
    start = run.findings.stages.pop().design.placement
    assert start is not None
    model = PlacementModel(
        costs, layout.rules, [node.station_cost for node in problem.network.nodes], problem.most_cost
    )
    model.aim(start)
    if run.export_model is not None:
        run.export_model(model.model)
    watch.progress("Placing the stations")
    answer = solver.solve(model.model, model.values(start))
    placement = _offer(run, model, answer) or start
    if not layout.exact or not run.ranking.best:
        _offer_others(run, model, solver, placement)
    elif answer.finished and math.isclose(run.ranking.best[0].loss.value, answer.bound, rel_tol=_AGREEMENT):
        _settle_ranking(run, solver)
    else:
        run.findings.bound = answer.bound if 0 < answer.bound < run.ranking.best[0].loss.value else None
        solver.check()
        if answer.finished or answer.doubted:
            run.note(f"{solver.name} finished, but its answer is no proof here: try another --solver.")
        elif watch.seconds_left() < math.inf:
            raise watch.OutOfTime


def _offer(run: Run, model: PlacementModel, answer: Answer) -> Placement | None:
    if answer.values is None:
        return None
    placement = model.placement(answer.values)
    in_overtime(run.consider, Design(placement=placement))
    return placement


def _offer_others(run: Run, model: PlacementModel, solver: Solver, placement: Placement | None) -> None:
    for _ in range(1, run.problem.top):
        if placement is not None:
            model.exclude(placement)
            placement = _offer(run, model, solver.solve(model.model, nodes=_FURTHER_NODES))
    solver.check()


def _settle_ranking(run: Run, solver: Solver) -> None:
    """The optimum is proved. Branch-and-bound, which starts from it, orders its ties and the runners-up."""
    try:
        with solver.within(_RANKING_SECONDS):
            exact(run)
        if not run.findings.proved:
            run.note(
                "The best placement is proved. Those below it are good ones, but may not be the next best."
            )
    finally:
        run.findings.proved = True


def _require_memory(layout: Layout) -> None:
    rules = layout.rules
    needed = len(rules.hosts) * (len(rules.managed) + len(rules.centrals)) * BYTES_PER_VARIABLE
    if needed > memory_limit(layout.problem.settings):
        raise LimitError(
            f"the station model would take about {format_bytes(needed)}",
            "Raise --memory-limit, fix --central, give fewer nodes can_host, or use --strategy auto",
        )
