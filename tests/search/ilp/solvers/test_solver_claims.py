"""What a solver says is believed only where it can be."""

import math
import random
from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import pulp
import pytest
from hypothesis import given, settings

import synth
from synth_evaluators import watch
from synth_search.ilp.solvers import or_tools, pulp_solvers
from synth_search.ilp.solvers.model import Model, Reply, Sum
from synth_search.ilp.solvers.solver import Solver
from tests.command_line import text
from tests.networks import example, seeds

pytestmark = pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")

FAULTS = Path(__file__).parents[3] / "faults"
INSTALLED = [name for name in pulp_solvers.installed() if name in ("PULP_CBC_CMD", "COIN_CMD", "GLPK_CMD")]


def knapsack(rates, capacity):
    """The least that must be left out."""
    model = Model("knapsack")
    left_out = {model.variable(f"out{index}"): rate for index, rate in enumerate(rates)}
    model.at_least("capacity", left_out, math.fsum(rates) - capacity)
    model.minimize(Sum(left_out))
    return model


@pytest.fixture
def pretend(monkeypatch):
    """Stand in for a solver that leaves everything out, and that PuLP reports as told."""

    def solver(name, *, version=3, seconds=0, infeasible=False):
        now, asked = [0.0], {}

        def configure(self, timeLimit=None, gapRel=None):
            asked.update(gap=gapRel)

        def solve(problem, _):
            now[0] += seconds
            for variable in problem.variables():
                variable.varValue = variable.upBound
            status = -1 if infeasible else 1
            if version == 4:
                return SimpleNamespace(status=status, has_solution=not infeasible)
            monkeypatch.setattr(pulp.LpProblem, "sol_status", status, raising=False)
            vars(problem).pop("sol_status", None)
            return status

        constants = {"LpSolutionOptimal": 1, "LpSolutionIntegerFeasible": 2, "LpStatusInfeasible": -1}
        statuses = SimpleNamespace(Optimal=1, Infeasible=-1)
        kind = type(name, (), {"__init__": configure})
        monkeypatch.setattr(
            pulp_solvers, "pulp", SimpleNamespace(**{name: kind}, **constants, LpSolveStatus=statuses)
        )
        monkeypatch.setattr(pulp_solvers, "installed", lambda: [name])
        monkeypatch.setattr(pulp_solvers, "perf_counter", lambda: now[0], raising=False)
        monkeypatch.setattr(pulp.LpProblem, "solve", solve)
        return asked

    return solver


@pytest.mark.parametrize(
    ("name", "how", "believed"),
    [
        ("GLPK_CMD", {"seconds": 3}, True),
        ("GLPK_CMD", {"seconds": 100}, False),
        ("CPLEX_PY", {"infeasible": True}, True),
        ("CPLEX_PY", {"infeasible": True, "seconds": 100}, False),
        ("CPLEX_CMD", {}, True),
        ("CPLEX_CMD", {"infeasible": True}, False),
        ("SCIP_CMD", {}, False),
        ("SCIP_CMD", {"version": 4}, True),
        ("GUROBI_CMD", {}, False),
        ("GUROBI_CMD", {"version": 4}, False),
        ("COPT_CMD", {}, False),
        ("NEVER_HEARD_OF", {"version": 4}, False),
    ],
)
def test_a_status_is_a_proof_only_where_it_cannot_be_a_stop(pretend, name, how, believed):
    pretend(name, **how)
    with watch.time_limit(100):
        answer = Solver(name).solve(knapsack([2, 3], 0))
    values, bound = (None, math.inf) if "infeasible" in how else ([1, 1], 5)
    assert answer[:3] == (values, bound if believed else -math.inf, believed)


def test_gurobi_gets_a_gap_that_pulp_passes_on(pretend):
    asked = pretend("GUROBI")
    Solver("GUROBI").solve(knapsack([2, 3], 0))
    assert 0 < asked["gap"] < 1e-11


def test_a_solver_that_proves_nothing_is_named_as_the_reason(pretend):
    pretend("GUROBI_CMD")
    result = synth.route(FAULTS / "near_capacity.json", solver="GUROBI_CMD", time_limit=100)
    assert (result.optimal, result.stopped, result.bound) == (False, "finished", result.offered)
    assert any(note.startswith("GUROBI_CMD finished, but PuLP") for note in result.assumptions)


def test_a_doubted_infeasible_is_not_called_unreachable(pretend):
    pretend("CPLEX_CMD", infeasible=True)
    with pytest.raises(synth.LimitError, match="no design was found: CPLEX_CMD finished"):
        synth.optimize(FAULTS / "within_tolerance.yaml", strategy="ilp", solver="CPLEX_CMD")


def test_a_design_without_a_proof_does_not_blame_the_time_limit(pretend):
    pretend("GUROBI_CMD")
    result = synth.optimize(example("congested"), strategy="ilp", solver="GUROBI_CMD", top=1, time_limit=100)
    assert result.stopped == "finished"
    assert any("is not proved best" in note for note in result.assumptions)


def test_an_optimum_worse_than_the_plan_in_hand_is_no_proof(monkeypatch):
    monkeypatch.setattr(
        or_tools.OrTools, "run", lambda _, job: Reply([each.upBound for each in job.model.variables], True)
    )
    result = synth.route(FAULTS / "near_capacity.json")
    assert (result.optimal, result.bound) == (False, result.offered)


@pytest.mark.parametrize("solver", ["ortools", "cp-sat", *INSTALLED])
def test_rates_that_nearly_fill_a_link_are_all_carried(solver):
    result = synth.route(FAULTS / "near_capacity.json", solver=solver)
    assert result.carried == pytest.approx(3.619048, abs=1e-6)
    assert result.optimal or solver in ("cp-sat", "GLPK_CMD")


@pytest.mark.parametrize("solver", ["ortools", "cp-sat", *INSTALLED])
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_no_bound_contradicts_brute_force_when_rates_nearly_fit(solver, seed):
    rng = random.Random(seed)
    rates = rng.choices([1.0000001, 1 / 7, 1 / 3, 2 / 3, 1, 0.9999999], k=9)
    capacity = sum(rng.sample(rates, rng.randint(3, 7))) * (1 + rng.choice([0, 1e-8, -1e-8, -1e-7, -1e-6]))
    loads = (math.fsum(some) for size in range(10) for some in combinations(rates, size))
    least = math.fsum(rates) - max(load for load in loads if load <= capacity)
    answer = Solver(solver).solve(knapsack(rates, capacity))
    assert answer.finished
    assert answer.bound <= least + 1e-10


def test_an_overload_within_the_tolerance_does_not_blame_the_time_limit():
    result = synth.route(FAULTS / "within_tolerance.yaml", time_limit=100)
    assert (result.carried, result.optimal, result.stopped) == (916.6666668, False, "finished")
    shown = text("route", FAULTS / "within_tolerance.yaml", "--time-limit", "100")
    assert "its tolerances can tell, so this is not proved optimal" in shown
    assert "time limit" not in shown
