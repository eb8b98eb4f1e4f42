from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_search.findings import Subtree
from synth_search.links.cut_search import search, shortening
from synth_search.links.cut_search.formulation import CutMilp, Family, _terms
from synth_search.links.cut_search.model import cut_model
from synth_search.strategies import run_strategy
from tests.networks import link, path, ring, seeds
from tests.search.links.exhaustive import every_design, examples, loss_of, random_problem, ranked, subsets
from tests.search.problems import changed, posed, run_of

OBJECTIVES = ["connectivity", "traffic_connectivity", "worst_connectivity", "q"]


@pytest.fixture(autouse=True)
def brief_annealing(monkeypatch):
    monkeypatch.setattr(search, "_WORK", 200_000)


@pytest.fixture
def every_request_is_large(monkeypatch):
    monkeypatch.setattr(search, "_MANY_DESIGNS", 0)
    monkeypatch.setattr(search, "_FEWEST_LINKS", 0)


@given(seeds)
def test_no_row_cuts_off_a_set_of_links(seed):
    rng = np.random.default_rng(seed)
    failures = rng.choice([0, 1e-4, 0.01, 0.3, 0.9, 1], 4)
    share = 10 ** rng.uniform(-5, 0)
    for family, parameter in zip(Family, (share, share, rng.integers(1, 4)), strict=True):
        level, credits = _terms(family, np.float64(parameter), failures, failures.min())
        for chosen in map(list, subsets(4, 4)):
            assert level - credits[chosen].sum() <= failures[chosen].prod() + 1e-15


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(0.3)
@given(seeds)
def test_the_cuts_of_some_designs_limit_the_loss_of_every_design(objective, seed):
    problem = changed(random_problem(seed, objective, candidates=4), add=4, remove=0)
    limit = cut_model(problem, (Design(), Design((0, 1, 2, 3)), Design((1, 2)))).limit
    for added in subsets(4, 4):
        assert limit.loss(added) <= loss_of(problem, Design(added)).value * (1 + 1e-12)


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(0.3)
@given(seeds)
def test_no_bound_from_the_milp_passes_the_best_design(objective, seed):
    problem = changed(random_problem(seed, objective, candidates=5), remove=0)
    best, claimed = ranked(problem, every_design(problem))[:1], []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search.Run, "raise_bound", lambda _, bound: claimed.append(bound))
        patch.setattr(CutMilp, "refutes", lambda *_: False)
        patch.setattr(search, "_FIRST_CORE", 1)
        run = run_of(problem)
        while search.step(run):
            pass
    for scored in best:
        value = scored.cost if problem.seeks_cheapest else scored.loss.value
        assert max(claimed, default=0) <= value * (1 + 1e-12)


@pytest.mark.usefixtures("every_request_is_large")
def test_exact_equals_exhaustive_search_when_it_starts_on_the_cuts():
    for seed in range(16):
        problem = changed(random_problem(seed, OBJECTIVES[seed % 3], candidates=5), remove=0)
        if expected := ranked(problem, every_design(problem))[: problem.top]:
            run_strategy(run := run_of(problem, name="exact"))
            assert [each.design for each in run.ranking.best] == [each.design for each in expected]


def chords(nodes):
    return tuple(
        replace(link(a, b, 0.999), cost=float(b - a)) for a in range(nodes) for b in range(a + 2, nodes)
    )


def test_a_cut_that_only_a_new_link_makes_minimal_enters_the_bound():
    """Once its ends are joined, a path is parted by two of its links, of which each was a cut already."""
    problem, closed = posed(path(8, 0.999), "connectivity", (link(0, 7, 0.999),), add=1), Design((0,))
    limit = cut_model(problem, (Design(), closed)).limit
    assert 0.98 < limit.loss(closed.added) / loss_of(problem, closed).value <= 1


@pytest.mark.parametrize("asked", [{"budget": 12}, {"add": 3}, {"target_loss": 1.3e-5}, {"survive": "node"}])
def test_the_steps_alone_find_the_optimum_and_nearly_prove_it(asked):
    problem = posed(path(9, 0.999), "connectivity", chords(9), top=1, **asked)
    run_strategy(proof := run_of(problem, name="exact"))
    run = run_of(problem)
    while search.step(run):
        pass
    assert run.ranking.least == pytest.approx(proof.ranking.least, rel=1e-3)
    assert run.findings.gap < 0.02


def test_runners_up_do_not_change_the_course_of_the_steps():
    def course(top):
        run = run_of(posed(ring(14), "connectivity", chords(14), budget=25, top=top))
        for _ in range(3):
            search.step(run)
        return run.findings.paths, run.findings.bound

    assert course(1) == course(5)


class Log:
    def __init__(self):
        self.lines = []

    def progress(self, task, done, total):
        self.lines.append(task)

    def notice(self, text):
        pass


def test_a_large_request_stops_at_the_gap_and_shows_it_on_the_way():
    with watch.watching(log := Log()):
        result = synth.optimize("topozoo:Forthnet", budget=3000, gap=0.05, workers=1, time_limit=3600)
    assert (result.stopped, result.optimal) == ("gap reached", False)
    assert 0 < result.gap <= 0.05
    assert any(line.startswith("Best loss ") and ", gap " in line for line in log.lines)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"gap": 5}, "For 5%, give 0.05"), ({"gap": 0.1, "strategy": "greedy"}, "proves no gap")],
)
def test_a_gap_that_cannot_be_meant_is_refused(options, message):
    with pytest.raises(synth.InputError, match=message):
        synth.optimize(ring(5), add=1, **options)


def test_in_a_dense_network_ties_go_to_links_that_span_few_hops(monkeypatch):
    monkeypatch.setattr(shortening, "_DENSE", 1)
    links = tuple(link(a, b, 0.999) for a, b in ((0, 6), (2, 8), (0, 2), (6, 8)))
    problem = posed(ring(12), "connectivity", links, add=2)
    sums = cut_model(problem, (Design(),)).estimate
    assert shortening.shortened(problem, sums, [0, 1]) == [0, 1]  # the short ones mend fewer cuts
    indifferent = sums._replace(weights=0 * sums.weights)
    assert shortening.shortened(problem, indifferent, [0, 1]) == [2, 3]


@pytest.mark.parametrize(("tree_gap", "first"), [(0.005, "tree"), (0.2, "cuts")])
def test_a_tree_that_has_nearly_closed_the_gap_goes_first(
    tree_gap, first, every_request_is_large, monkeypatch
):
    turns = []

    def tree(run):
        if run.findings.open_subtrees is None:  # the quick try
            run.findings.open_subtrees = [Subtree(run.ranking.least * (1 - tree_gap), 0.0, None)]
            raise watch.OutOfTime
        turns.append("tree")
        run.findings.proved = True

    monkeypatch.setattr("synth_search.strategies.exact", tree)
    monkeypatch.setattr(search, "step", lambda run: turns.append("cuts"))
    run_strategy(run_of(posed(ring(8, 0.99), "connectivity", chords(8), add=3, top=1), name="exact"))
    assert turns[0] == first
