from dataclasses import replace
from itertools import count, islice

import pytest
from hypothesis import given

import synth
from synth_evaluators import watch
from synth_evaluators.model import Design, UnreachableError
from synth_search import strategies
from synth_search.links.greedy import greedy
from synth_search.links.local import improve, local
from synth_search.ranking import compare_losses
from synth_search.runtime.run import Step
from tests.networks import example, path, ring, seeds
from tests.search.links.exhaustive import designs_of, every_design, examples, random_problem, ranked
from tests.search.problems import asked, changed, run_of


@pytest.mark.parametrize(("network", "add", "best"), [(path(7), 2, 0.92470734), (ring(8), 4, 0.99074419866)])
def test_local_search_finds_the_best_design_without_claiming_it(network, add, best):
    result = synth.optimize(network, add=add, strategy="local")
    assert result.designs[0].scores.connectivity == pytest.approx(best, abs=5e-9)
    assert not result.optimal


def test_restarts_find_links_that_raise_q_only_together():
    network = replace(example("managed"), routes=())
    results = (synth.optimize(network, add=3, strategy="local", seed=seed) for seed in range(4))
    assert any(result.designs[0].scores.q == pytest.approx(0.24875507, abs=5e-9) for result in results)


def test_a_seed_repeats_its_search_and_another_does_not():
    first, again, other = (
        synth.optimize(path(9), add=4, top=20, strategy="local", seed=seed, workers=1).to_dict()
        for seed in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("objective", ["connectivity", "worst_connectivity", "q"])
@examples(0.2)
@given(seeds)
def test_every_design_from_greedy_and_local_search_meets_the_request(objective, seed):
    problem = random_problem(seed, objective)
    allowed = designs_of(ranked(problem, every_design(problem)))
    run = run_of(problem, name="local", seed=seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("synth_search.links.local.PATIENCE", 2)
        try:
            strategies.run_strategy(run)
        except UnreachableError:
            assert not allowed
            return
    assert set(designs_of(run.ranking.best)) <= set(allowed)
    if asked(problem).survive is None and asked(problem).target_loss is None:
        assert run.ranking.best


@pytest.mark.parametrize("objective", ["connectivity", "worst_connectivity", "q"])
def test_greedy_and_local_search_meet_targets_and_survival_that_can_be_met(objective, monkeypatch):
    monkeypatch.setattr("synth_search.links.local.PATIENCE", 2)
    problems = (random_problem(seed, objective, candidates=4) for seed in count())
    demanding = (each for each in problems if each.requirements)
    solved = ((each, designs_of(ranked(each, every_design(each)))) for each in demanding)
    for problem, allowed in islice(((each, allowed) for each, allowed in solved if allowed), 5):
        run = run_of(problem)
        greedy(run)
        local(run)
        assert run.ranking.best
        assert set(designs_of(run.ranking.best)) <= set(allowed)


@examples(0.3)
@given(seeds)
def test_no_single_add_drop_or_swap_improves_a_local_optimum(seed):
    options = {"add": 3, "budget": None, "target_loss": None, "remove": 0, "survive": None}
    problem = changed(random_problem(seed, "q"), **options)
    run = run_of(problem)
    found = improve(run, run.consider(Design((0, 1))), Step("test", "Test"))
    chosen = set(found.design.added)
    for other in every_design(problem):
        if len(chosen - set(other.design.added)) <= 1 and len(set(other.design.added) - chosen) <= 1:
            assert compare_losses(other.loss, found.loss) >= 0


def test_auto_does_no_local_search_when_the_proof_is_quick(monkeypatch):
    monkeypatch.setattr(strategies, "local", lambda run: pytest.fail("local search ran"))
    assert synth.optimize(example("ring"), add=3).optimal


def test_auto_takes_up_a_proof_again_after_local_search(monkeypatch):
    searched = []

    def cut_short_at_first(run, exact=strategies.exact):
        with watch.time_limit(None if searched else 0):
            exact(run)

    monkeypatch.setattr(strategies, "exact", cut_short_at_first)
    monkeypatch.setattr(strategies, "local", searched.append)
    assert synth.optimize(example("ring"), add=3).optimal
    assert len(searched) == 1
