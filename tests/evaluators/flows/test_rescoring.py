"""Re-scoring only what a change can affect gives the full score."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from synth_evaluators import scores
from synth_evaluators.flows import Rescorer, rescoring
from synth_evaluators.model import UNLIMITED, Design, Settings, build
from tests.evaluators.flows.awkward import awkward_network
from tests.networks import seeds

SCORES = ("q", "q_stu", "q_ikc", "q_lower", "q_upper", "w_str")


def full_loss(network, score, design):
    return scores.loss(build(network, network.candidates, design), score).value


def network_for(seed, score):
    managed = True if score in ("q_stu", "q_lower", "q_upper") else None
    return awkward_network(seed, nodes=8, links=11, candidates=6, managed=managed)


def some_designs(network, rng, count):
    def some(items, *sizes):
        return tuple(sorted(rng.sample(range(len(items)), min(len(items), rng.choice(sizes)))))

    return [
        Design(some(network.candidates, 0, 1, 1, 2, 3, 5), some(network.links, 0, 0, 1, 2))
        for _ in range(count)
    ]


@pytest.mark.parametrize("score", SCORES)
@given(seed=seeds)
def test_a_design_gets_its_full_score_unless_it_is_past_the_cutoff(score, seed):
    network, rng = network_for(seed, score), random.Random(seed)
    rescorer = Rescorer(network, score)
    for design in some_designs(network, rng, 6):
        added, expected = (
            [network.candidates[index] for index in design.added],
            full_loss(network, score, design),
        )
        assert rescorer.loss(added, design.removed) == pytest.approx(expected, rel=1e-13, abs=0)
        assert rescorer.loss(added, design.removed, cutoff=expected) == pytest.approx(
            expected, rel=1e-13, abs=0
        )
        assert rescorer.loss(added, design.removed, cutoff=expected / 2) in (
            math.inf,
            pytest.approx(expected),
        )


@given(seeds)
def test_keeping_the_best_candidates_loses_none_of_them(seed):
    network = network_for(seed, "q")
    rescorer = Rescorer(network, "q")
    every, kept = (
        rescorer.addition_losses(network.candidates),
        rescorer.addition_losses(network.candidates, keep=2),
    )
    assert every.tolist() == pytest.approx(
        [full_loss(network, "q", Design((index,))) for index in range(len(every))]
    )
    best = every <= np.sort(every)[1]
    assert kept[best].tolist() == every[best].tolist()


@given(seeds)
def test_flows_whose_stages_do_not_fit_in_memory_are_routed_again(seed):
    network = network_for(seed, "w_str")
    cramped = Rescorer(network, "q", Settings(memory_limit=3000)).addition_losses(network.candidates[:1])
    assert cramped[0] == pytest.approx(full_loss(network, "q", Design((0,))))


def test_a_design_far_past_the_cutoff_is_abandoned():
    network = network_for(1, "q")
    rescorer = Rescorer(network, "q")
    assert rescorer.loss((), cutoff=rescorer.loss(()) / 2) == math.inf


@pytest.mark.parametrize("score", SCORES)
@given(seeds)
def test_a_new_links_capacity_counts_where_the_network_has_none(score, seed):
    network, rng = network_for(seed, score), random.Random(seed)
    network = replace(
        network,
        nodes=tuple(replace(node, capacity=UNLIMITED) for node in network.nodes),
        links=tuple(replace(link, capacity=UNLIMITED, reverse=None) for link in network.links),
        candidates=tuple(
            replace(link, capacity=rng.choice((1, 3, UNLIMITED))) for link in network.candidates
        ),
    )
    rescorer = Rescorer(network, score)
    for design in some_designs(network, rng, 4):
        loss = rescorer.loss([network.candidates[index] for index in design.added], design.removed)
        assert loss == pytest.approx(full_loss(network, score, design), rel=1e-9, abs=1e-15)


@pytest.mark.parametrize("score", ["q", "q_ikc", "q_lower", "q_upper"])
@given(seed=seeds)
def test_screening_by_first_routes_bounds_the_loss_and_loses_no_best_link(score, seed):
    network = network_for(seed, score)
    links = tuple(replace(link, capacity=min(link.capacity, 7)) for link in network.links)
    rules = replace(network.rules, reservation="primary", max_routes=3)
    network = replace(network, links=links, routing=rules)
    expected = [full_loss(network, score, Design((index,))) for index in range(len(network.candidates))]
    rescorer = Rescorer(network, score)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rescoring, "_DESIGNS_BEFORE_SCREENING", 1)
        found = rescorer.addition_losses(network.candidates, keep=2)
    assert sorted(found)[:2] == pytest.approx(sorted(expected)[:2], rel=1e-13, abs=0)
    for link, loss in zip(network.candidates, expected, strict=True):
        assert rescorer._screen().bound([link], math.inf) <= loss * (1 + 1e-12)
