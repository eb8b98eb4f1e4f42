from dataclasses import replace

import networkx
import pytest
from hypothesis import given

import synth
from synth_evaluators import connectivity, watch
from synth_evaluators.model import Loss
from synth_evaluators.scores import SCORES
from synth_search.links import exact
from tests.networks import example, graph, grid, path, ring, seeds
from tests.search.links.exhaustive import curve_of, designs_of, every_design, examples, random_problem, ranked
from tests.search.problems import run_of

OBJECTIVES = [name for name in SCORES if name != "unavailability"]


def require_the_true_ranking(problem):
    designs = every_design(problem)
    run = run_of(problem)
    exact.exact(run)
    assert run.findings.proved
    assert designs_of(run.ranking.best) == designs_of(ranked(problem, designs)[: problem.top])
    if problem.curve and run.ranking.best:
        curve = curve_of(problem, designs)
        assert designs_of(run.ranking.curve[: len(curve)]) == designs_of(curve)


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(0.25)
@given(seeds)
def test_exact_search_equals_exhaustive_search(objective, seed):
    require_the_true_ranking(random_problem(seed, objective))


@pytest.mark.parametrize("objective", ["connectivity", "traffic_connectivity", "worst_connectivity", "q"])
@examples(0.25)
@given(seeds)
def test_the_paths_that_only_large_searches_take_agree_too(objective, seed):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_BRANCHES", "_LEAVES", "WORTH_ONE_PASS", "FLOW_CANDIDATES_AT_ONCE"):
            patch.setattr(exact, name, 2)
        patch.setattr("synth_search.links.node_bounds._MOST_CELLS", 1)
        patch.setattr("synth_search.links.bounds.prices._TUNED_CUTS", 3)
        patch.setattr("synth_search.links.bounds.cut_bound._work", lambda objective, anchor: 60)
        require_the_true_ranking(random_problem(seed, objective))


@pytest.mark.parametrize(
    "objective", ["unavailability", "traffic_connectivity", "worst_connectivity", "q", "q_stu"]
)
@examples(0.25)
@given(seeds)
def test_the_best_design_is_always_ranked_or_under_a_subtree_whose_limits_it_meets(objective, seed):
    problem = random_problem(seed, objective)
    run = run_of(problem)
    stack = [exact.whole_tree(run.scorer)]
    for best in ranked(problem, every_design(problem))[:1]:
        while best.design not in designs_of(run.ranking.best):
            assert any(
                subtree.least_loss <= best.loss.value * (1 + 1e-11) and subtree.least_cost <= best.cost
                for subtree in stack
            )
            stack += reversed(exact.expand(run.scorer, run.ranking, stack.pop()))


@pytest.mark.parametrize(
    ("network", "add", "best"),
    [
        (lambda: example("ring"), 2, 0.992377494),
        (lambda: example("ring"), 3, 0.9954952812),
        (lambda: path(7), 2, 0.92470734),
    ],
)
def test_the_known_best_links(network, add, best):
    result = synth.optimize(network(), add=add, strategy="exact")
    assert result.optimal
    assert result.designs[0].scores.connectivity == pytest.approx(best, abs=5e-9 if add == 2 else 5e-11)


def test_four_links_make_an_eight_ring_into_the_wagner_graph():
    best = synth.optimize(ring(8), add=4, strategy="exact").designs[0]
    assert best.scores.connectivity == pytest.approx(0.99074419866, abs=5e-12)
    built = networkx.Graph((link.source, link.target) for link in best.network.links)
    assert networkx.is_isomorphic(built, networkx.circulant_graph(8, [1, 4]))


def test_where_every_link_and_pair_lowers_q_the_network_is_best_unchanged():
    result = synth.optimize(replace(example("managed"), routes=()), add=2, strategy="exact")
    assert result.optimal
    assert result.designs[0].added == []
    assert result.designs[1].scores.q < result.baseline.q


def test_one_design_of_three_links_raises_q():
    result = synth.optimize(replace(example("managed"), routes=()), add=3, strategy="exact")
    first, second = result.to_dict()["designs"][:2]
    assert [(link["from"], link["to"]) for link in first["added"]] == [("1", "5"), ("1", "6"), ("3", "4")]
    assert first["scores"]["q"] == pytest.approx(0.24875507, abs=5e-9)
    assert second["added"] == []


@pytest.mark.parametrize(
    ("name", "unavailability"), [("germany50", 0.000423233015824), ("cost266", 0.000328263270666)]
)
def test_three_links_are_proved_on_a_backbone_from_few_exact_scores(name, unavailability):
    result = synth.optimize(
        f"sndlib:{name}",
        add=3,
        link_availability=0.99,
        max_length="any",
        objective="connectivity",
        strategy="exact",
        scores=["connectivity"],
        workers=1,
    )
    assert result.optimal
    assert result.evaluated < 5000
    assert result.designs[0].scores.unavailability == pytest.approx(unavailability, abs=1e-15)


def test_the_default_search_of_germany50_for_two_links_ends_proved():
    assert synth.optimize("sndlib:germany50", add=2, workers=1).stopped == "proved"


def test_a_search_that_is_stopped_gives_a_true_bound_and_its_gap(monkeypatch):
    best = synth.optimize(grid(3, 0.9), add=3, strategy="exact").designs[0].scores.connectivity
    expanded = []

    def expand_a_few(*arguments, expand=exact.expand):
        expanded.append(arguments)
        if len(expanded) > 3:
            raise watch.OutOfTime
        return expand(*arguments)

    monkeypatch.setattr(exact, "expand", expand_a_few)
    monkeypatch.setattr("synth_search.links.cut_search.search.step", lambda run: False)
    monkeypatch.setattr("synth_search.runtime.tree.SLICE_SECONDS", 0)
    result = synth.optimize(grid(3, 0.9), add=3, strategy="exact", workers=1)
    assert (result.stopped, result.optimal) == ("time limit", False)
    assert result.designs[0].scores.connectivity <= best <= result.bound < 1
    assert 0 < result.gap < 1


def test_route_capacity_is_searched_exhaustively_and_says_so():
    result = synth.optimize(example("managed"), add=1, objective="w_str", strategy="exact")
    assert result.optimal
    assert any("exhaustive" in text for text in result.assumptions)


def test_designs_whose_intervals_overlap_go_to_the_lower_cost(monkeypatch):
    def blurred(network, settings, exactly=connectivity.unavailability):
        loss = exactly(network, settings).value
        return Loss(loss * 0.97, loss * 1.03)

    monkeypatch.setattr(connectivity, "unavailability", blurred)
    monkeypatch.setitem(SCORES, "connectivity", replace(SCORES["connectivity"], addition_losses=None))
    network = graph([(0, 1)])
    dear, cheap = replace(network.links[0], cost=5), replace(network.links[0], availability=0.897, cost=1)
    for strategy in ("greedy", "exact"):
        result = synth.optimize(
            replace(network, candidates=(dear, cheap)), add=1, tolerance=0.1, strategy=strategy
        )
        assert result.designs[0].cost == 1
