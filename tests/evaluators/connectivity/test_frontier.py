import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators.connectivity import importance, terminal_floor, unavailability
from synth_evaluators.connectivity.enumeration import MAX_ELEMENTS
from synth_evaluators.connectivity.graph import graph_of
from synth_evaluators.connectivity.ordering import Skeleton
from synth_evaluators.connectivity.small import small_loss
from synth_evaluators.model import LimitError, Loss, Node, Risk, Settings
from tests.networks import (
    complete,
    example,
    graph,
    grid,
    link,
    path,
    random_network,
    ring,
    seeds,
    without_risks,
)


def loss(network, terminals=None, method="frontier"):
    found = unavailability(network, Settings(terminals, method))
    assert found.exact
    return found.value


def closely(value):
    return pytest.approx(value, rel=1e-11, abs=0)


def some_terminals(network, seed):
    rng = random.Random(seed)
    nodes = range(len(network.nodes))
    return rng.choice([None, tuple(rng.sample(nodes, 2)), tuple(rng.sample(nodes, rng.choice(nodes)))])


@pytest.mark.parametrize("method", ["frontier", "enumeration"])
@pytest.mark.parametrize(
    ("name", "terminals", "connectivity"),
    [
        ("bridge", (0, 3), 0.97848),
        ("ring", (0, 4), 0.8720298),
        ("ring", None, 0.8621154),
        ("ring", (0, 3, 5), 0.8706447),
        ("managed", None, 0.99044549),
    ],
)
def test_known_answers(name, terminals, connectivity, method):
    assert 1 - loss(example(name), terminals, method) == pytest.approx(connectivity, abs=5e-9)


def test_germany50():
    assert loss(synth.load("sndlib:germany50", link_availability=0.99)) == closely(0.00112446183404)


@pytest.mark.parametrize(("nodes", "links"), [(6, 8), (7, 13), (12, 13)])
@given(seeds)
def test_the_sweep_agrees_with_enumeration(nodes, links, seed):
    network = random_network(seed, nodes=nodes, links=links)
    if nodes > 7:
        network = replace(network, nodes=(*network.nodes[:5], *(Node(node.id) for node in network.nodes[5:])))
    terminals = some_terminals(network, seed)
    assert loss(network, terminals) == closely(loss(network, terminals, "enumeration"))


@given(seeds)
def test_elements_may_be_certainly_up_or_down(seed):
    network, rng = random_network(seed, links=10), random.Random(seed)

    def certain(items, field):
        return tuple(
            replace(item, **{field: rng.choice([0.0, 1.0])}) if rng.random() < 0.2 else item for item in items
        )

    network = replace(
        network,
        nodes=certain(network.nodes, "availability"),
        links=certain(network.links, "availability"),
        risks=certain(network.risks, "probability"),
    )
    terminals = some_terminals(network, seed)
    assert loss(network, terminals) == closely(loss(network, terminals, "enumeration"))


def test_a_tiny_loss_keeps_its_digits():
    network = complete(6, 1 - 2**-20)
    assert loss(network) == closely(loss(network, method="enumeration"))
    assert loss(network) == pytest.approx(6 * 2**-100, rel=1e-4, abs=0)


def test_junctions_need_not_be_reached():
    network = path(3)
    network = replace(network, nodes=(*network.nodes[:2], Node("2", junction=True)))
    assert loss(network) == closely(0.1)


def test_terminals_that_no_links_join_are_certainly_apart():
    assert unavailability(graph([(0, 1), (2, 3)]), Settings()) == Loss.exactly(1.0)


def test_a_ring_of_20000_nodes():
    up = 0.99999
    expected = 1 - up**19_999 * (up + 20_000 * (1 - up))
    assert loss(ring(20_000, 0.99999)) == pytest.approx(expected, rel=1e-9)


def test_a_wheel_is_swept_around_its_hub():
    rim = 3000
    wheel = graph(
        [(node, (node + 1) % rim) for node in range(rim)] + [(node, rim) for node in range(rim)], 0.999
    )
    assert unavailability(wheel, Settings(memory_limit=100_000)).low == pytest.approx(rim * 1e-9, rel=2e-3)


def test_many_local_risks_stay_cheap():
    """Both sides of a flattened ring share each duct, so any one duct cuts it."""
    ducts, network = 200, ring(400, 1.0)
    links = [replace(each, risks=(min(index, 399 - index),)) for index, each in enumerate(network.links)]
    links = links[100:] + links[:100]
    network = replace(
        network, links=tuple(links), risks=tuple(Risk(str(duct), 0.001) for duct in range(ducts))
    )
    assert loss(network) == closely(1 - 0.999**ducts)


def test_the_numbering_of_the_nodes_does_not_matter():
    network, numbers = grid(7), random.Random(1).sample(range(49), 49)
    shuffled = graph([(numbers[each.source], numbers[each.target]) for each in network.links], 0.99)
    assert loss(shuffled) == closely(loss(network))


def test_the_floor_counts_a_risk_of_two_terminals_once():
    nodes = (Node("a", 0.9, risks=(0,)), Node("b", risks=(0,)), Node("c", 0.5))
    network = replace(path(3), nodes=nodes, links=(link(0, 1),), risks=(Risk("flood", 0.2),))
    assert terminal_floor(network, [0, 1]) == closely(1 - 0.9 * 0.8)


def test_enumeration_takes_its_elements_in_slices():
    network = complete(7, 0.6)
    assert loss(network, method="enumeration") == closely(loss(network))


def test_enumeration_refuses_past_its_limit():
    with pytest.raises(LimitError, match="--method frontier"):
        loss(ring(MAX_ELEMENTS + 1), method="enumeration")


@given(seeds)
def test_a_skeleton_unfolds_into_every_node_once(seed):
    working = graph_of(random_network(seed, nodes=24, links=30).structure)
    skeleton = Skeleton(working.ends, ~working.kept)
    order = skeleton.unfolded(np.flatnonzero(skeleton.nodes))
    assert sorted(order) == list(range(len(working.kept)))


@pytest.mark.parametrize("terminals", [None, (0, 7, 24)])
def test_a_network_of_long_chains_is_ordered_by_its_skeleton(terminals):
    """Every link of a grid becomes a chain, whose inner nodes a score reduces away and importance cannot."""
    pairs = []
    for index, each in enumerate(grid(7).links):
        pairs += pairwise([each.source, *range(49 + 4 * index, 53 + 4 * index), each.target])
    network = graph(pairs, 0.99)
    if_up, if_down = importance(network, Settings(terminals)).links
    assert list(0.99 * if_up + 0.01 * if_down) == closely([loss(network, terminals)] * len(pairs))


@pytest.mark.parametrize("nodes_fail", [False, True])
@given(seeds)
def test_the_one_kernel_for_small_networks_agrees_with_enumeration(nodes_fail, seed):
    network = without_risks(random_network(seed, nodes=7, links=12))
    if not nodes_fail:
        network = replace(network, nodes=tuple(Node(node.id) for node in network.nodes))
    terminals = some_terminals(network, seed) or tuple(range(len(network.nodes)))
    assert small_loss(network, terminals, 10**9) == closely(loss(network, terminals, "enumeration"))


def test_the_one_kernel_declines_a_sweep_that_outgrows_it():
    assert small_loss(grid(5), range(25), 10**9) is not None
    assert small_loss(grid(5), range(25), 10**5) is None
    assert small_loss(grid(10), range(100), 10**9) is None
    failing = replace(grid(7), nodes=tuple(replace(node, availability=0.9) for node in grid(7).nodes))
    assert small_loss(failing, range(0, 49, 5), 10**9) is None
