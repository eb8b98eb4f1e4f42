import random
from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators.connectivity import METHODS, unavailability
from synth_evaluators.model import Node, Risk, Settings
from tests.failure_states import some_terminals
from tests.networks import complete, example, graph, link, random_network, ring, seeds


def ring_with(source, target):
    network = example("ring")
    return replace(network, links=(*network.links, link(source - 1, target - 1)))


def parallel_in_one_duct():
    links = (link(0, 1, risks=(0,)), link(0, 1, risks=(0,)))
    return replace(graph([(0, 1)]), links=links, risks=(Risk("duct", 0.1),))


def failing_middle():
    return replace(graph([(0, 1), (1, 2)]), nodes=(Node("a"), Node("b", 0.5), Node("c")))


KNOWN = {
    "bridge": (lambda: example("bridge"), (0, 3), 0.97848),
    "ring, two terminals": (lambda: example("ring"), (0, 4), 0.8720298),
    "ring, three terminals": (lambda: example("ring"), (0, 3, 5), 0.8706447),
    "ring, all terminals": (lambda: example("ring"), None, 0.8621154),
    "ring and 1-3, two terminals": (lambda: ring_with(1, 3), (0, 4), 0.96842547),
    "ring and 1-4, all terminals": (lambda: ring_with(1, 4), None, 0.97194654),
    "managed": (lambda: example("managed"), None, 0.99044549),
    "complete on four nodes": (lambda: complete(4), None, 0.995814),
    "parallel links in one duct": (parallel_in_one_duct, None, 0.891),
    "failing node between the terminals": (failing_middle, (0, 2), 0.405),
    "two parts": (lambda: graph([(0, 1), (2, 3)]), None, 0),
    "links that never fail": (lambda: ring(4, 1.0), None, 1),
    "links that never work": (lambda: ring(4, 0.0), None, 0),
}


@pytest.mark.parametrize("method", ["frontier", "enumeration", "paths", "cuts"])
@pytest.mark.parametrize("case", KNOWN)
def test_known_answer(case, method):
    network, terminals, connectivity = KNOWN[case]
    loss = unavailability(network(), Settings(terminals, method))
    assert loss.exact
    assert 1 - loss.value == pytest.approx(connectivity, abs=5e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_unavailability_keeps_its_digits(method):
    down = 2.0**-30
    loss = unavailability(ring(4, 1 - down), Settings((0, 2), method))
    assert loss.value == pytest.approx((2 * down - down**2) ** 2, rel=1e-12, abs=0)


@given(seeds)
def test_the_methods_agree_on_random_networks(seed):
    network = random_network(seed, nodes=7, links=10)
    terminals = tuple(some_terminals(network, random.Random(seed)))
    losses = [unavailability(network, Settings(terminals, method)).value for method in METHODS]
    assert losses == pytest.approx([losses[0]] * 4, rel=1e-10, abs=0)
