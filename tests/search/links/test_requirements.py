"""Survival, targets, curves and designs from nothing, as users ask for them."""

from dataclasses import replace
from itertools import pairwise

import networkx
import pytest

import synth
from synth_evaluators.model import Demand, Risk, UnreachableError
from synth_search.candidates import candidate_links
from synth_search.links.exact import expand, whole_tree
from tests.networks import example, graph, link, path, ring
from tests.search.problems import posed, run_of

STRATEGIES = ["greedy", "local", "exact", "auto"]


def as_graph(design):
    return networkx.Graph((link.source, link.target) for link in design.network.links)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_designs_a_ring_from_nothing(strategy):
    result = synth.optimize(graph([], nodes=5), add=5, strategy=strategy)
    assert result.designs[0].scores.connectivity == pytest.approx(0.9**5 + 5 * 0.9**4 * 0.1)


def test_two_terminals_are_joined_by_their_cheapest_path():
    ways = [(0, 1, 1), (1, 2, 1), (2, 4, 1), (0, 3, 0.5), (3, 4, 3)]
    network = graph([], nodes=5, candidates=tuple(link(a, b, cost=cost) for a, b, cost in ways))
    assert synth.optimize(network, budget=3, terminals=["0", "4"], strategy="greedy").designs[0].cost == 3


def test_too_few_links_to_join_the_terminals_is_explained():
    result = synth.optimize(graph([], nodes=6), add=2)
    assert result.designs[0].added == []
    assert any("6 separate parts" in text for text in result.assumptions)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(("kind", "links"), [("link", 2), ("node", 3)])
def test_survive_alone_asks_for_the_cheapest(strategy, kind, links):
    star = graph([(0, leaf) for leaf in range(1, 5)])
    assert synth.optimize(star, survive=kind, strategy=strategy).designs[0].cost == links


@pytest.mark.parametrize(
    ("kind", "measure"), [("link", networkx.edge_connectivity), ("node", networkx.node_connectivity)]
)
def test_the_cheapest_survivable_backbone_is_proved(kind, measure):
    result = synth.optimize("topozoo:Geant2012", survive=kind, scores=["connectivity"], workers=1)
    assert result.optimal
    assert result.bound == result.designs[0].cost
    assert measure(as_graph(result.designs[0])) == 2


def test_a_candidate_in_the_same_duct_does_not_help_to_survive_it():
    network = replace(
        graph([], nodes=2),
        risks=(Risk("duct", 0.01),),
        links=(link(0, 1, risks=(0,)),),
        candidates=(link(0, 1, risks=(0,), cost=1), link(0, 1, cost=4)),
    )
    assert synth.optimize(network, survive="risk").designs[0].cost == 4


def test_the_curve_rises_in_cost_and_score_up_to_the_best_design():
    result = synth.optimize(example("ring"), add=3, curve=True)
    scores = [design.scores.connectivity for design in result.curve]
    assert [design.cost for design in result.curve] == [0, 1, 2, 3]
    assert scores == pytest.approx([0.8621154, 0.97194654, 0.992377494, 0.9954952812], abs=5e-9)
    assert all(worse < better for worse, better in pairwise(scores))


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (ring(5), {"target": 0.999, "node_availability": 0.999}, "themselves down.* 0.995009990005"),
        (ring(4), {"target": 0.9999}, "every candidate built, it is 0.995814"),
        (ring(12), {"target": 1 - 1e-12}, "every candidate built, it is no better than 0.9999999999"),
        (path(7), {"target": 0.99, "add": 2}, "at most 2 links.*best possible is 0.92470734"),
        (
            path(7),
            {"target": 0.92, "add": 2, "strategy": "greedy"},
            "best found is 0.91407852.*Try --strategy exact",
        ),
        (replace(path(4), candidates=(link(0, 2),)), {"survive": "link"}, "link 2–3 cuts off 3"),
        (replace(path(4), candidates=(link(0, 2),)), {"survive": "node"}, "node 2 cuts off 3"),
        (graph([(0, 1)], nodes=3, candidates=(link(0, 1),)), {"survive": "link"}, "nothing joins 2"),
        (graph([(0, leaf) for leaf in range(1, 7)]), {"survive": "link", "add": 2}, "It takes 3 new links"),
        (ring(5), {"survive": "link", "remove": 1, "add": 0}, "removes 1 link.*survives every link failure"),
        (path(4), {"survive": "link", "add": 0}, "with no new link, .* Raise --add"),
        (path(4), {"target": 0.9, "add": 0}, "with no new link, it is 0.729. Raise --add"),
        (path(4), {"target": 0.9, "budget": 0.5}, "within the budget, it is 0.729. Raise --budget"),
        (path(4), {"survive": "link", "budget": 0.5}, "cheapest that survives costs 1, .* Raise --budget"),
        (
            replace(path(4), candidates=(link(0, 2),)),
            {"survive": "link", "budget": 0.5},
            "every candidate built, .* cuts off 3. Offer more",
        ),
        (
            path(5),
            {"survive": "link", "add": 1, "target": 0.95},
            "at most 1 link, survives every link failure and reaches connectivity 0.95. The best possible",
        ),
        (ring(4), {"target": 1, "link_availability": 0.99999}, "connectivity 1 .* it is 1 − 4e-15"),
    ],
)
def test_an_unreachable_request_names_what_stands_in_the_way(network, options, message):
    with pytest.raises(UnreachableError, match=message):
        synth.optimize(network, **options)


def test_a_target_is_not_blamed_on_survival_when_the_nearest_miss_is_unknown(monkeypatch):
    monkeypatch.setattr("synth_search.constraints.target._nearest_miss", lambda *_: (None, False))
    with pytest.raises(UnreachableError, match=r"failure and reaches connectivity 0\.95\. Raise"):
        synth.optimize(path(5), survive="link", add=1, target=0.95)


def test_capacity_on_the_candidates_alone_decides_the_design():
    wide, narrow = link(0, 1, 0.8, capacity=10), link(0, 1, 0.99, capacity=1)
    result = synth.optimize(graph([], nodes=2, candidates=(narrow, wide), demands=(Demand(0, 1, 5),)), add=1)
    assert (result.objective, result.designs[0].scores.q) == ("q", pytest.approx(0.8))
    assert "every flow fits" not in " ".join(result.assumptions)


def test_a_target_on_unavailability_holds_however_small_it_is():
    options = {"objective": "unavailability", "link_availability": 1 - 1e-9}
    assert synth.optimize(ring(4), target=1e-20, **options).designs[0].scores.unavailability < 1e-20


def test_the_cost_of_survival_is_bounded_while_links_are_still_to_be_removed():
    network = path(5)
    problem = posed(network, "connectivity", candidate_links(network, None)[0], remove=1, survive="link")
    run = run_of(problem)
    assert min(child.least_cost for child in expand(run.scorer, run.ranking, whole_tree(run.scorer))) == 1


@pytest.mark.parametrize("asked", [{}, {"add": 2}])
def test_greedy_mends_survival_within_the_files_choices(asked):
    """The two cheapest links would do, but they are rivals."""
    rivals = (link(0, 1, cost=1, one_of="duct"), link(1, 2, cost=1, one_of="duct"))
    network = replace(path(3), candidates=(*rivals, link(1, 2, 0.8, cost=5)))
    result = synth.optimize(network, survive="link", strategy="greedy", **asked)
    assert result.designs[0].cost == 6
