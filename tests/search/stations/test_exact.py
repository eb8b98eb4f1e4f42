import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import synth
from synth_evaluators.model import SynthError
from synth_search.problem import StationRequest
from synth_search.runtime.run import Strategy
from synth_search.solve import solve
from synth_search.stations.exact import exact
from tests.networks import complete, example, ring, seeds
from tests.search.problems import asked, changed, posed, run_of
from tests.search.stations.exhaustive import (
    all_placements,
    assert_same,
    random_problem,
    true_ranking,
)

fewer = settings(max_examples=settings().max_examples // 3)


def unpinned():
    return replace(example("managed"), routes=())


def assert_exhaustive(problem):
    """The tree alone, with no design from greedy to hide a wrong cut."""
    run, expected = run_of(problem), true_ranking(problem)
    exact(run)
    assert run.findings.proved
    assert_same(run.ranking.best, expected.best)
    dearest = expected.best[0].cost if expected.cheapest and expected.best else float("inf")
    curves = [[point for point in each.curve if point.cost <= dearest] for each in (run.ranking, expected)]
    assert_same(*curves)


@pytest.mark.parametrize(("stations", "q"), [(0, 0.25843817), (1, 0.29231888), (2, 0.30062787)])
def test_the_worked_case_has_these_best_placements(stations, q):
    result = synth.optimize(unpinned(), stations=stations, strategy="exact", workers=1)
    assert result.optimal
    assert result.designs[0].scores.q == pytest.approx(q, abs=5e-9)
    assert stations or result.designs[0].management.central == "3"


def test_each_assignment_is_a_design_of_its_own():
    run = run_of(posed(unpinned(), "q", add=0, stations=StationRequest(1), top=1000))
    exact(run)
    found = [scored.design.placement for scored in run.ranking.best]
    assert len(found) == 480
    assert set(found) == set(all_placements(unpinned(), StationRequest(1)))


def test_exact_is_exhaustive_on_the_worked_case():
    assert len(list(all_placements(unpinned(), StationRequest(2)))) == 1620
    assert_exhaustive(posed(unpinned(), "q", add=0, stations=StationRequest(2), top=10))


@given(seeds)
def test_exact_is_exhaustive_where_flows_are_independent(seed):
    assert_exhaustive(random_problem(seed))


@given(seeds)
def test_exact_is_exhaustive_with_tight_capacities(seed):
    assert_exhaustive(random_problem(seed, capacities=True))


@fewer
@given(seeds)
def test_exact_is_exhaustive_with_tight_capacities_and_a_link_added(seed):
    assert_exhaustive(random_problem(seed, capacities=True, candidates=3, add=1))


@fewer
@given(seeds)
def test_exact_is_exhaustive_under_budgets_targets_removals_survival_and_curves(seed):
    rng = random.Random(seed)
    options = rng.choice(
        [
            {"add": None, "budget": 7},
            {"add": 2, "budget": 9, "curve": True},
            {"add": None, "target_loss": rng.choice([0.05, 0.2, 0.5]), "curve": rng.random() < 0.5},
            {"add": 1, "remove": 1},
            {"add": rng.choice([None, 2]), "survive": rng.choice(["link", "node"])},
        ]
    )
    problem = random_problem(seed, nodes=4, capacities=rng.random() < 0.5, candidates=3, **options)
    assert_exhaustive(changed(problem, remove=min(asked(problem).remove, len(problem.network.links))))


@fewer
@given(seeds)
def test_every_strategy_returns_designs_that_meet_the_request_and_auto_the_best(seed):
    problem = random_problem(seed, nodes=4, capacities=seed % 2, candidates=2, add=1, budget=5)
    expected = true_ranking(problem).best
    if not expected:
        with pytest.raises(SynthError, match="cheapest stations cost"):
            solve(problem, Strategy("greedy"))
        return
    allowed, losses = set(all_placements(problem.network, problem.stations)), []
    for strategy in ("greedy", "local", "auto"):
        found = [
            proposal.scored
            for proposal in solve(problem, Strategy(strategy), scores=[problem.objective]).designs
        ]
        assert all(scored.design.placement in allowed and scored.cost <= 5 for scored in found)
        losses.append(found[0].loss.value)
    assert losses[0] >= losses[1] * (1 - 1e-9)
    assert_same(found, expected)


@pytest.mark.parametrize("network", [ring(7), complete(6)], ids=["ring", "complete"])
@pytest.mark.parametrize("limits", [{}, {"min_nodes": 1, "max_nodes": 2}])
def test_ties_go_to_the_lower_indices(network, limits):
    assert_exhaustive(posed(network, "q_stu", add=0, stations=StationRequest(2, 3, **limits), top=8))


@pytest.mark.parametrize("limits", [{}, {"max_nodes": 6}])
def test_countless_equal_designs_are_not_listed(limits):
    result = synth.optimize(ring(22, 1.0), stations=3, strategy="exact", curve=True, workers=1, **limits)
    assert result.optimal
    assert result.evaluated < 2000
    assert (result.designs[0].management.central, result.designs[0].management.stations) == (
        "0",
        ["1", "2", "3"],
    )
