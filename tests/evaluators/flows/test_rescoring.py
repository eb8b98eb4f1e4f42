"""Re-scoring only what a change can affect gives the full score."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from synth_evaluators import scores
from synth_evaluators.flows import Rescorer
from synth_evaluators.model import UNLIMITED, Demand, Design, Link, Network, Node, Pin, Settings, build
from tests.evaluators.flows.awkward import awkward_network
from tests.networks import seeds

SCORES = ("q", "q_stu", "q_ikc", "q_lower", "q_upper", "w_str")
fewer = settings(max_examples=settings().max_examples // 2)  # each score gets networks of its own


def full_loss(network, score, design):
    return scores.loss(build(network, network.candidates, design), score).value


def network_for(seed, score):
    managed = True if score in ("q_stu", "q_lower", "q_upper") else None
    return awkward_network(seed + SCORES.index(score), nodes=8, links=11, candidates=6, managed=managed)


def some_designs(network, rng, count):
    def some(items, *sizes):
        return tuple(sorted(rng.sample(range(len(items)), min(len(items), rng.choice(sizes)))))

    return [
        Design(some(network.candidates, 0, 1, 1, 2, 3, 5), some(network.links, 0, 0, 1, 2))
        for _ in range(count)
    ]


@pytest.mark.parametrize("score", SCORES)
@fewer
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
@fewer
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


def test_a_two_way_pin_that_loses_one_way_is_dropped_both_ways():
    links = (Link(0, 1, 0.5), Link(1, 0, 0.5, one_way=True))
    demand = Demand(0, 1, two_way=True, paths=(Pin((0, 1), None),))
    network = Network((Node("a"), Node("b")), links, demands=(demand,))
    assert Rescorer(network, "q").loss((), (0,)) == full_loss(network, "q", Design(removed=(0,))) == 1.0


def crowded_network(seed, score):
    """Many demands, and links and nodes that fill while they are admitted."""
    network, rng = network_for(seed, score), random.Random(seed)
    pairs = [rng.sample(range(len(network.nodes)), 2) for _ in range(12)]
    demands = [Demand(*pair, rate=rng.choice((0.5, 1, 1, 4))) for pair in pairs]
    network = replace(network, demands=(*network.demands, *demands))

    def limited(elements, *capacities):
        return tuple(replace(each, capacity=rng.choice(capacities)) for each in elements)

    room = rng.choice((6, 10, 20))
    return replace(
        network,
        nodes=limited(network.nodes, 3 * room, UNLIMITED, UNLIMITED),
        links=limited(network.links, room, 2 * room),
        candidates=limited(network.candidates, 1, room, room, UNLIMITED),
    )


@pytest.mark.parametrize("score", ["q", "q_ikc", "q_lower"])
@given(seed=seeds)
def test_where_capacity_binds_no_design_within_the_cutoff_is_dropped(score, seed):
    network, rng = crowded_network(seed, score), random.Random(seed)
    rescorer = Rescorer(network, score)
    expected = [full_loss(network, score, Design((index,))) for index in range(len(network.candidates))]
    found = rescorer.addition_losses(network.candidates, keep=2)
    assert sorted(found)[:2] == pytest.approx(sorted(expected)[:2], rel=1e-13, abs=0)
    for design in some_designs(network, rng, 4):
        added, loss = [network.candidates[index] for index in design.added], full_loss(network, score, design)
        assert rescorer.loss(added, design.removed, cutoff=loss) == pytest.approx(loss, rel=1e-13, abs=0)


def test_a_design_that_outgrows_the_store_while_it_is_screened_keeps_its_score():
    count = 200
    network = Network(
        tuple(Node(str(node)) for node in range(count)),
        tuple(Link(node, (node + 1) % count, 0.9999, capacity=60) for node in range(count)),
        demands=tuple(Demand(node, (node + 9) % count) for node in range(count)),
        candidates=(Link(0, 100, 0.9999, capacity=60),),
    )
    expected, rescorer = full_loss(network, "q", Design((0,))), Rescorer(network, "q")
    rescorer.loss([Link(0, 1, capacity=0)], cutoff=0.0)
    router = rescorer._router
    router.work = router.work._replace(store=router.work.store[: router.stored + 1000].copy())
    assert rescorer.loss(network.candidates, cutoff=expected) == pytest.approx(expected, rel=1e-13, abs=0)
    assert router.stored > rescorer._answers.stored + 1000
