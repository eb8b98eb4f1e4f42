import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.connectivity import node_places, pair_unavailability, shared_order, unavailability
from synth_evaluators.connectivity.graph import graph_of
from synth_evaluators.connectivity.ordering import Order, states_along
from synth_evaluators.connectivity.shared_order import better_or_shared
from synth_evaluators.model import Settings
from tests.networks import grid, link, random_network, seeds, without_risks


@given(seeds)
def test_any_shared_order_gives_the_losses_of_enumeration(seed):
    network, rng = random_network(seed, nodes=9, links=12), random.Random(seed)
    if rng.random() < 0.7:  # the blocks then come apart, with copies of their cut nodes
        network = without_risks(network)
    network = replace(
        network, nodes=(*network.nodes[:3], *(replace(n, availability=1.0) for n in network.nodes[3:]))
    )
    count = len(network.nodes)
    places = np.array(rng.sample(range(count), count))
    shared = Settings(memory_limit=900_000, node_places=lambda: places)  # too little for the one kernel
    pairs = [tuple(rng.sample(range(count), 2)) for _ in range(7)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shared_order, "is_good_enough", lambda order, *_: not len(order.nodes))
        patch.setattr(shared_order, "states_along", lambda *_: 0.0)
        loss, losses = unavailability(network, shared), pair_unavailability(network, pairs, shared)[0]
    slow = Settings(method="enumeration")
    assert loss.value == pytest.approx(unavailability(network, slow).value, rel=1e-11, abs=0)
    assert losses == pytest.approx(pair_unavailability(network, pairs, slow)[0], rel=1e-11, abs=0)


def test_a_design_takes_the_shared_order_only_where_it_has_fewer_states():
    network = grid(10)
    ends = graph_of((design := replace(network, links=(*network.links, link(0, 11)))).structure).ends
    graph, scattered = graph_of(design.structure), np.arange(100) * 7 % 100
    poor = Order(scattered, states_along(ends, scattered))
    taken = better_or_shared(graph, poor, 1, Settings(node_places=lambda: node_places(network)))
    assert taken.states == states_along(ends, taken.nodes) < poor.states
    assert better_or_shared(graph, taken, 1, Settings(node_places=lambda: scattered)) is taken
