import random
from dataclasses import replace

import pytest
from hypothesis import given

import synth
from synth_evaluators.connectivity import importance, pair_unavailability, unavailability
from synth_evaluators.model import LimitError, Risk, Settings
from tests.evaluators.connectivity.test_frontier import some_terminals
from tests.evaluators.connectivity.test_node_sets import closely, downs, enumerated, reliable
from tests.networks import grid, random_network, ring, seeds


def with_risks(network, members, chances):
    """Each risk's members are nodes, and links numbered on from them."""
    elements = [
        replace(element, risks=tuple(risk for risk, its in enumerate(members) if index in its))
        for index, element in enumerate((*network.nodes, *network.links))
    ]
    nodes = len(network.nodes)
    risks = tuple(Risk(str(index), chance) for index, chance in enumerate(chances))
    return replace(network, nodes=tuple(elements[:nodes]), links=tuple(elements[nodes:]), risks=risks)


def with_alike_risks(seed):
    network, rng = random_network(seed, nodes=5, links=6), random.Random(seed)
    elements = range(len(network.nodes) + len(network.links))
    kinds = [rng.sample(elements, rng.randint(1, 3)) for _ in range(3)]
    return with_risks(network, rng.choices(kinds, k=5), rng.choices([0, 0.01, 0.3, 1], [1, 5, 5, 1], k=5))


@given(seeds, downs)
def test_merged_risks_equal_enumeration(seed, down):
    network = reliable(with_alike_risks(seed), down)
    terminals = some_terminals(network, seed)
    assert unavailability(network, Settings(terminals)).value == closely(enumerated(network, terminals))
    assert pair_unavailability(network, 7 * [(0, 1)], Settings())[0][0] == closely(
        enumerated(network, (0, 1))
    )


@given(seeds)
def test_each_merged_risk_keeps_its_own_importance(seed):
    network = with_alike_risks(seed)
    terminals = some_terminals(network, seed)
    found = importance(network, Settings(terminals))
    for index, risk in enumerate(network.risks):
        for chance, losses in enumerate(found.risks):
            risks = (*network.risks[:index], Risk(risk.id, chance), *network.risks[index + 1 :])
            expected = enumerated(replace(network, risks=risks), terminals)
            assert losses[index] == pytest.approx(expected, rel=1e-11, abs=1e-100)


def test_seventy_risks_with_the_same_members_are_one():
    many, one = (
        with_risks(ring(4), 70 * [(4, 6)], 70 * [0.001]),
        with_risks(ring(4), [(4, 6)], [1 - 0.999**70]),
    )
    found = unavailability(many, Settings())
    assert found.low == found.high == closely(enumerated(one, range(4)))
    assert list(importance(many, Settings()).risks.loss_if_down) == closely(70 * [1.0])


def test_a_limit_that_risks_cause_says_so():
    rng = random.Random(0)
    network = with_risks(grid(4), [rng.sample(range(16, 40), 8) for _ in range(24)], 24 * [0.2])
    found = synth.evaluate(network, memory_limit=100_000)
    assert "because of the network's 24 shared risks" in found.inexact["connectivity"]
    with pytest.raises(LimitError, match="shared risks open at once"):
        importance(network, Settings(memory_limit=100_000))
