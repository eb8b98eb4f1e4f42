from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given

import synth
from synth_evaluators import watch
from synth_evaluators.model import Demand, Design, LimitError
from synth_evaluators.scores import SCORES
from synth_search.links import best_step
from synth_search.links.greedy import greedy
from synth_search.ranking import Scored, compare_losses
from tests.networks import example, graph, grid, link, path, ring, seeds
from tests.search.links.exhaustive import designs_of, examples, in_order, loss_of, random_problem
from tests.search.problems import asked, changed, run_of

OBJECTIVES = ["connectivity", "traffic_connectivity", "worst_connectivity", "q", "w_str", "q_exact"]


def plain_stages(problem, stage_size):
    """Greedy as the method states it, up to its first stall."""

    def best_of(designs):
        return in_order(
            [Scored(each, loss_of(problem, each), problem.cost(each)) for each in designs], cheapest=False
        )

    def gain_per_cost(after):
        extra = after.cost - current.cost
        return float(f"{(current.loss.value - after.loss.value) / extra:.8g}") if extra else float("inf")

    found, current = [], best_of([Design()])[0]
    for _ in range(asked(problem).remove):
        kept = set(range(len(problem.network.links))) - set(current.design.removed)
        found.append(current := best_of(current.design.removing(each) for each in kept)[0])
    while True:
        unbuilt = set(range(len(problem.candidates))) - set(current.design.added)
        for size in range(stage_size, 0, -1):
            larger = (current.design.adding(*group) for group in combinations(unbuilt, size))
            options = best_of(filter(problem.within_limits, larger))
            if better := [each for each in options if compare_losses(each.loss, current.loss) < 0]:
                break
        else:
            return found
        found.append(
            current := better[0] if asked(problem).budget is None else max(better, key=gain_per_cost)
        )


@pytest.mark.parametrize("screened", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(0.2)
@given(seeds)
def test_each_stage_is_the_best_of_all_that_it_could_be(objective, screened, seed):
    problem = changed(random_problem(seed, objective), survive=None, target_loss=None)
    run = run_of(problem, stage_size=1 + seed % 3 // 2)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(best_step, "_is_worth_screening", lambda *_: screened and problem.score.monotone)
        patch.setattr(best_step, "WORTH_ONE_PASS", 3)
        greedy(run)
    expected = designs_of(plain_stages(problem, run.strategy.stage_size))
    assert designs_of(run.findings.stages[: len(expected)]) == expected


@pytest.mark.parametrize(
    ("terminals", "values"),
    [
        (None, [0.97194654, 0.97194654, 0.95777478, 0.95777478, 0.885735, 0.885735, 0.87864912, 0.87864912]),
        (
            ["1", "5"],
            [0.98720298, 0.97645986, 0.96930837, 0.96842547, 0.89720298, 0.88837398, 0.88830837, 0.88036227],
        ),
    ],
)
def test_the_known_value_of_each_single_link(terminals, values):
    result = synth.optimize(example("ring"), add=1, top=8, terminals=terminals, strategy="greedy")
    assert [design.scores.connectivity for design in result.designs] == pytest.approx(values, abs=5e-9)


def test_greedy_misses_the_best_design_and_does_not_call_its_own_optimal():
    result = synth.optimize(path(7), add=2, strategy="greedy")
    assert result.designs[0].scores.connectivity == pytest.approx(0.91407852, abs=5e-9)
    assert not result.optimal
    assert synth.optimize(example("ring"), add=3, strategy="greedy").designs[0].scores.connectivity < 0.99549


def test_a_stage_of_two_finds_the_best_pair():
    result = synth.optimize(path(7), add=2, stage_size=2, strategy="greedy")
    assert [stage.score for stage in result.stages] == pytest.approx([0.92470734], abs=5e-9)


def test_greedy_stops_when_no_link_raises_q():
    result = synth.optimize(replace(example("managed"), routes=()), add=3, strategy="greedy")
    assert (result.stages, result.designs[0].added) == ([], [])


def test_greedy_stops_at_the_target():
    result = synth.optimize(example("ring"), target=0.99, strategy="greedy")
    assert [stage.score >= 0.99 for stage in result.stages] == [False, True]
    assert result.designs[0].cost == 2


def test_a_removal_that_runs_out_of_time_still_has_a_whole_design(monkeypatch):
    def out_of_time(*arguments):
        raise watch.OutOfTime

    monkeypatch.setattr(best_step, "removals", out_of_time)
    result = synth.optimize(grid(3), remove=4, strategy="greedy")
    assert (result.stopped, len(result.designs[0].removed)) == ("time limit", 4)
    assert result.designs[0].scores.connectivity > 0


def test_the_worst_connectivity_leaves_a_plateau_that_no_one_link_can():
    star = graph([(0, leaf) for leaf in range(1, 5)], demands=tuple(Demand(0, leaf) for leaf in range(1, 5)))
    result = synth.optimize(star, add=2, objective="worst_connectivity", strategy="greedy")
    assert result.designs[0].scores.worst_connectivity == pytest.approx(0.981)


def test_a_demand_that_needs_two_new_links_gets_both():
    network = graph(
        [], nodes=5, demands=(Demand(0, 2, 5), Demand(3, 4, 1)), candidates=(link(0, 1), link(1, 2))
    )
    assert len(synth.optimize(network, add=2, strategy="greedy").designs[0].added) == 2


def test_without_one_pass_gains_greedy_scores_a_shortlist_and_says_so(monkeypatch):
    monkeypatch.setitem(SCORES, "connectivity", replace(SCORES["connectivity"], addition_losses=None))
    monkeypatch.setattr(best_step, "MOST_SCORED_SINGLY", 2)
    result = synth.optimize(ring(8), add=1, strategy="greedy")
    assert abs(result.designs[0].network.links[-1].source - result.designs[0].network.links[-1].target) == 4
    assert any("chose among the 2" in text for text in result.assumptions)


def test_a_design_too_wide_to_score_ends_the_search_with_the_best_so_far(monkeypatch):
    def second_stage_is_too_wide(scorer, share, extend=best_step.extend):
        if share.design.added:
            raise LimitError("it is too wide")
        return extend(scorer, share)

    monkeypatch.setattr(best_step, "extend", second_stage_is_too_wide)
    result = synth.optimize(ring(6), add=3, strategy="greedy", workers=1)
    assert len(result.designs[0].added) == 1
    assert any("ended early" in text and "too wide" in text for text in result.assumptions)
