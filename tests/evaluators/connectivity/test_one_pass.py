import random
from dataclasses import replace
from itertools import combinations, combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators.connectivity import (
    addition_losses,
    demand_pairs,
    importance,
    pair_unavailability,
    traffic_addition_losses,
    unavailability,
)
from synth_evaluators.model import Demand, Link, Settings
from tests.evaluators.connectivity.test_frontier import closely, loss, some_terminals
from tests.networks import example, graph, grid, link, path, random_network, ring, seeds

ENUMERATION = Settings(method="enumeration")


def each_added(network, candidates):
    return [replace(network, links=(*network.links, candidate)) for candidate in candidates]


def traffic_loss(network, settings):
    pairs, shares = demand_pairs(network)
    return pair_unavailability(network, pairs, settings)[0] @ shares


@given(seeds)
def test_all_pairs_agree_with_enumeration(seed):
    network = random_network(seed, nodes=7, links=9)
    pairs = random.Random(seed).sample(list(combinations_with_replacement(range(len(network.nodes)), 2)), 8)
    low, high = pair_unavailability(network, pairs, Settings())
    assert list(low) == list(high) == closely(list(pair_unavailability(network, pairs, ENUMERATION)[0]))


@given(seeds)
def test_gains_agree_with_enumeration(seed):
    network = random_network(seed, nodes=7, candidates=14)
    terminals = some_terminals(network, seed)
    expected = [loss(grown, terminals, "enumeration") for grown in each_added(network, network.candidates)]
    assert list(addition_losses(network, network.candidates, Settings(terminals))) == closely(expected)


@given(seeds)
def test_traffic_gains_agree_with_enumeration(seed):
    network = random_network(seed, candidates=12, demands=1 + seed % 8)
    expected = [traffic_loss(grown, ENUMERATION) for grown in each_added(network, network.candidates)]
    assert list(traffic_addition_losses(network, network.candidates, Settings())) == closely(expected)


@given(seeds)
def test_gains_around_a_few_ends_survive_the_reductions(seed):
    network, rng = random_network(seed, nodes=16, links=21, demands=2), random.Random(seed)
    terminals, ends = some_terminals(network, seed), rng.sample(range(len(network.nodes)), 4)
    risks = tuple(range(len(network.risks)))[:1]
    candidates = [link(*pair, risks=risks) for pair in combinations(ends, 2)]
    grown = each_added(network, candidates)
    assert list(addition_losses(network, candidates, Settings(terminals))) == closely(
        [loss(each, terminals) for each in grown]
    )
    assert list(traffic_addition_losses(network, candidates, Settings())) == closely(
        [traffic_loss(each, Settings()) for each in grown]
    )


@pytest.mark.parametrize(
    ("terminals", "connectivities"),
    [
        (
            (0, 4),
            [0.96842547, 0.97645986, 0.98720298, 0.96930837, 0.88830837, 0.89720298, 0.88837398, 0.88036227],
        ),
        (None, [0.95777478, 0.97194654, 0.97194654, 0.95777478, 0.885735, 0.885735, 0.87864912, 0.87864912]),
    ],
)
def test_the_known_gains_of_the_ring(terminals, connectivities):
    candidates = [link(*pair) for pair in [(0, 2), (0, 3), (0, 4), (0, 5), (1, 3), (1, 4), (2, 4), (3, 5)]]
    losses = addition_losses(example("ring"), candidates, Settings(terminals))
    assert list(1 - losses) == pytest.approx(connectivities, abs=5e-9)


def test_the_best_link_of_germany50():
    network = synth.load("sndlib:germany50", link_availability=0.99)
    candidates = [link(*pair, 0.99) for pair in combinations(range(50), 2)]
    assert 1 - addition_losses(network, candidates, Settings()).min() == pytest.approx(
        0.999175133845, abs=1e-12
    )


def test_a_link_that_removes_nearly_all_the_loss_keeps_its_digits():
    up = 1 - 1e-9
    network, candidates = path(5, up), [link(*pair, up) for pair in combinations(range(5), 2)]
    expected = [loss(grown) for grown in each_added(network, candidates)]
    assert min(expected) < 1e-16
    assert list(addition_losses(network, candidates, Settings())) == closely(expected)


def test_leaving_out_the_lightest_paths_changes_no_digit():
    rng = random.Random(3)
    network = replace(grid(6, 0.999), demands=tuple(Demand(*rng.sample(range(36), 2)) for _ in range(40)))
    candidates = [link(*rng.sample(range(36), 2), 0.999) for _ in range(12)]
    grown = each_added(network, candidates)
    assert list(addition_losses(network, candidates, Settings())) == pytest.approx(
        [loss(each) for each in grown], rel=1e-13, abs=0
    )
    expected = [traffic_loss(each, Settings()) for each in grown]
    assert list(traffic_addition_losses(network, candidates, Settings())) == pytest.approx(
        expected, rel=1e-13, abs=0
    )


def test_more_ends_than_one_batch_carries():
    rng = random.Random(5)
    network = replace(ring(200, 0.999), demands=tuple(Demand(*rng.sample(range(200), 2)) for _ in range(300)))
    pairs, _ = demand_pairs(network)
    expected = [(1 - 0.999 ** (v - u)) * (1 - 0.999 ** (200 - v + u)) for u, v in pairs]
    assert list(pair_unavailability(network, pairs, Settings())[0]) == closely(expected)
    candidates = [link(*pair) for pair in pairs[:6]]
    expected = [traffic_loss(grown, Settings()) for grown in each_added(network, candidates)]
    assert list(traffic_addition_losses(network, candidates, Settings())) == closely(expected)


def test_one_link_can_join_a_network_of_two_parts():
    candidates = [link(*pair) for pair in combinations(range(4), 2)]
    losses = addition_losses(graph([(0, 1), (2, 3)]), candidates, Settings())
    assert list(losses) == closely([1, *[1 - 0.9**3] * 4, 1])


def test_two_way_demands_count_twice():
    network = replace(path(3), demands=(Demand(1, 0, 1), Demand(0, 1, 1), Demand(2, 1, 3, two_way=True)))
    pairs, shares = demand_pairs(network)
    assert dict(zip(pairs, shares, strict=True)) == {(0, 1): 0.25, (1, 2): 0.75}


@given(seeds)
def test_importance_agrees_with_fixing_each_element(seed):
    network = random_network(seed)
    terminals = some_terminals(network, seed)
    found = importance(network, Settings(terminals))
    fixers = {
        "nodes": lambda node, up: replace(node, availability=up),
        "links": lambda each, up: Link(each.source, each.target, up, risks=each.risks),
        "risks": lambda risk, up: replace(risk, probability=1 - up),
    }
    for kind, fixed in fixers.items():
        items = getattr(network, kind)
        for up, losses in zip((1.0, 0.0), getattr(found, kind), strict=True):
            changed = [
                (*items[:index], fixed(item, up), *items[index + 1 :]) for index, item in enumerate(items)
            ]
            expected = [loss(replace(network, **{kind: each}), terminals, "enumeration") for each in changed]
            assert list(losses) == closely(expected)


def test_importance_of_a_link_that_is_never_up():
    network = replace(path(2), links=(link(0, 1, 0.0), link(0, 1, 0.9)))
    assert np.array(importance(network, Settings()).links) == pytest.approx(np.array([[0, 0], [0.1, 1]]))


def test_importance_on_a_long_ring():
    network = ring(5000, 0.9999)
    links = importance(network, Settings()).links
    assert links.loss_if_down == pytest.approx(1 - 0.9999**4999, rel=1e-9)
    assert 0.9999 * links.loss_if_up + 0.0001 * links.loss_if_down == pytest.approx(
        unavailability(network, Settings()).value
    )


@pytest.mark.parametrize("losses_of", [addition_losses, traffic_addition_losses])
@given(seed=seeds)
def test_a_rough_pass_loses_none_of_the_best_candidates(losses_of, seed):
    network = random_network(seed, nodes=8, links=12, candidates=16, demands=4)
    expected = losses_of(network, network.candidates, Settings())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("synth_evaluators.connectivity.gains._MANY_CANDIDATES", 1)
        patch.setattr("synth_evaluators.connectivity.gains._ROUGH", 0.05)
        found = losses_of(network, network.candidates, Settings(), keep=2)
    assert all(found[expected <= sorted(expected)[1] * (1 + 1e-9)] < 2)
    assert list(found[found < 2]) == pytest.approx(list(expected[found < 2]), rel=1e-11, abs=0)
