"""Cut-set inequalities, diving and re-solving, on networks small enough for the whole model to judge them."""

import random
from contextlib import ExitStack
from dataclasses import replace
from unittest.mock import patch

import pytest
from hypothesis import Phase, given, settings, strategies

import synth
from synth_evaluators import watch
from synth_evaluators.model import Demand, Module
from synth_search.ilp import designs, lexicographic
from synth_search.ilp.heuristics import annealing
from synth_search.ilp.heuristics.diving import FractionalDesign
from synth_search.ilp.heuristics.resolving import Resolver
from synth_search.ilp.lexicographic import Effort, LexicographicSearch
from tests.networks import EXAMPLES, grid, link, ring, seeds

REQUESTS = [{}, {"split": True}, {"backup": "link"}, {"max_utilization": 0.7}, {"budget": 9}]
REQUESTS += [{"budget": 9, "split": True}, {"survive": "node"}, {"remove": 1}]


def market(seed):
    rng = random.Random(seed)

    def on_sale(each):
        modules = (Module(rng.choice([2, 3]), rng.randint(1, 3)), Module(7, 4))[: rng.randint(1, 2)]
        return replace(
            each, capacity=rng.choice([0, 0, 1.5]), modules=modules, shared_capacity=rng.random() < 0.4
        )

    demands = (
        Demand(*rng.sample(range(5), 2), rng.randint(1, 9) / 2, two_way=rng.random() < 0.5) for _ in range(4)
    )
    candidates = (
        link(0, 2, capacity=4, cost=2),
        on_sale(link(1, 3, cost=1)),
        link(4, 2, cost=5, one_way=True),
    )
    return replace(
        ring(5), links=tuple(map(on_sale, ring(5).links)), demands=tuple(demands), candidates=candidates
    )


def proof_for(network, **options):
    return synth.optimize(
        network, strategy="ilp", scores=["q"], objective="q", workers=1, top=1, **options
    ).solver_proof


def without_the_solver(network, **options):
    with (
        patch.object(lexicographic, "_QUICKLY_SOLVED", 0),
        patch.object(lexicographic, "_QUICKLY_BRANCHED", 0),
        patch.object(annealing, "_MOVES_PER_MOVER", 600),
        patch.object(LexicographicSearch, "_close_gap", lambda *arguments: None),
    ):
        return proof_for(network, **options)


@settings(max_examples=settings().max_examples // 8, phases=[Phase.generate])
@given(seeds, strategies.sampled_from(REQUESTS))
def test_the_optimum_lies_between_the_bound_and_the_design(seed, options):
    network = market(seed)
    exact, found = proof_for(network, **options), without_the_solver(network, **options)
    sign = 1 if exact.quantity == "cost" else -1
    assert exact.optimal
    assert sign * found.bound - 1e-5 <= sign * exact.value <= sign * found.value + 1e-5


@pytest.mark.parametrize("split", [False, True])
def test_cuts_prove_what_fractions_of_modules_cannot(split):
    """Fractions would cost 6 × 0.1 × 10. A ring needs all its links but one."""
    links = tuple(replace(each, capacity=0, modules=(Module(10, 10),)) for each in ring(3).links)
    network = replace(ring(3), links=links, demands=(Demand(0, 1, 1), Demand(1, 2, 1), Demand(2, 0, 1)))
    found = without_the_solver(network, split=split)
    assert (found.value, found.bound, found.optimal) == (20, 20, True)


def mesh(sizes=2):
    modules = (Module(5, 2), Module(20, 5))[:sizes]
    links = tuple(replace(each, modules=modules) for each in grid(3).links)
    demands = tuple(Demand(a, b, 1 + a * b % 4) for a in range(9) for b in range(a) if (a + b) % 2)
    return replace(grid(3), links=links, demands=demands)


@pytest.mark.parametrize(("split", "idle"), [(False, "dive"), (True, "dive"), (True, "draft")])
def test_re_solving_alone_lowers_the_cost(monkeypatch, split, idle):
    monkeypatch.setattr(Resolver, idle, lambda *arguments: None)
    monkeypatch.setattr(LexicographicSearch, "_anneal", lambda *arguments: None)
    monkeypatch.setattr(LexicographicSearch, "_dive", lambda *arguments: None)
    monkeypatch.setattr(designs, "_ROUTING_EFFORT", None)  # new routes can lower the cost too
    costs = []
    for patience in (0, 4):
        monkeypatch.setattr(designs, "FIRST_EFFORT", Effort(rounds=1, largest=0, patience=patience))
        costs.append(without_the_solver(mesh(1 if idle == "draft" else 2), split=split).value)
    assert costs[1] < costs[0]


@pytest.mark.parametrize("solver", [None, "cp-sat"])
def test_a_design_stops_at_the_gap_asked_for(solver):
    result = synth.optimize(mesh(), strategy="ilp", scores=["q"], top=1, gap=0.5, solver=solver, workers=1)
    assert (result.stopped, result.solver_proof.optimal) == ("gap reached", False)
    assert 0 < result.solver_proof.gap <= 0.5


def test_a_routing_stops_at_the_gap_asked_for():
    network = synth.load(EXAMPLES / "congested.yaml", scale_demands=1.2)
    result, best = synth.route(network, gap=0.6), synth.route(network)
    assert (result.stopped, result.optimal, best.stopped) == ("gap reached", False, "proved")
    assert result.carried <= best.carried <= result.bound
    assert result.gap <= 0.6


def test_a_solve_that_uses_all_its_time_keeps_its_design_and_bound(monkeypatch):
    """Reading the routes out of the answer looks at the clock."""
    network, solved = market(1), LexicographicSearch._solved
    exact = proof_for(network, split=True)
    with ExitStack() as late:

        def solved_at_the_deadline(*arguments):
            answer = solved(*arguments)
            late.enter_context(watch.time_limit(0))
            return answer

        def solve_whole(*arguments, original=LexicographicSearch._solve_whole):
            with late:
                original(*arguments)

        monkeypatch.setattr(LexicographicSearch, "_solved", solved_at_the_deadline)
        monkeypatch.setattr(LexicographicSearch, "_solve_whole", solve_whole)
        found = proof_for(network, split=True)
    assert (found.value, found.optimal) == (exact.value, True)


def test_annealing_gives_a_design_when_the_dive_runs_out_of_time(monkeypatch):
    def out_of_time(_):
        raise watch.OutOfTime

    monkeypatch.setattr(FractionalDesign, "dive", out_of_time)
    monkeypatch.setattr(designs, "_ROUTING_EFFORT", None)
    monkeypatch.setattr(LexicographicSearch, "_improve", lambda *arguments: None)
    annealed = without_the_solver(mesh(), split=True).value
    monkeypatch.setattr(LexicographicSearch, "_anneal", lambda *arguments: None)
    assert annealed < without_the_solver(mesh(), split=True).value
