import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.flows import admit
from synth_evaluators.flows.failure_sweep import UNUSED
from synth_evaluators.flows.readmission import Readmitter
from synth_evaluators.model import Demand, LimitError, Routing, without_links
from tests.evaluators.flows.outages import admit_after, failing_network, position
from tests.failure_states import chances_down
from tests.networks import complete, grid, seeds


@given(seeds)
def test_every_state_equals_a_fresh_admission_on_what_is_left(seed):
    network, rng = failing_network(seed), random.Random(seed)
    ways = [
        2 * i + way for i, link in enumerate(network.links) for way in (0, 1) if link.independent_directions
    ]
    elements = [*chances_down(network), *(("way", arc) for arc in ways)]
    states = [set(rng.choices(elements, k=rng.randint(0, 3))) for _ in range(12)]
    readmitter = Readmitter(network)
    positions = [[position(network, element) for element in state] for state in states]
    if rng.random() < 0.3:  # what it learns under other capacities must not mislead it
        capacities = np.array([link.capacities for link in network.links]).reshape(-1, 3)
        readmitter.set_capacities(np.minimum(capacities, 3))
        readmitter.admit(positions)
        readmitter.set_capacities(capacities)
    found = readmitter.admit(positions)
    for row, state in enumerate(states):
        flows, load = admit_after(network, state)
        used = found.fate[row] != UNUSED
        assert readmitter.flows[used][["source", "target"]].tolist() == [flow[:2] for flow in flows]
        assert found.lost[row, used].tolist() == [not flow.routes for flow in flows]
        assert found.node_load[row] == pytest.approx([load[node] for node in range(len(network.nodes))])
        expected = [
            load[i, tail] for i, link in enumerate(network.links) for tail in (link.source, link.target)
        ]
        assert found.link_load[row].ravel() == pytest.approx(expected)


@pytest.mark.parametrize("weights", [(1,), (0.1, 0.2, 0.3, 0.47, 0.83, 1.9)])
def test_a_congested_network_is_right_when_its_store_grows_and_starts_afresh(weights):
    network, rng = grid(6), random.Random(0)
    network = replace(
        network,
        links=tuple(replace(link, capacity=40, weight=rng.choice(weights)) for link in network.links),
        demands=tuple(Demand(a, b, 1 + (a + b) % 3) for a in range(36) for b in range(a)),
    )
    states = np.random.default_rng(1).integers(0, len(network.links), (300, 3))
    readmitter = Readmitter(network)
    readmitter._kept.cursor[1] = 200_000
    found = readmitter.admit(states)
    assert len(readmitter._router.work.store) > 200_000 > readmitter._router.stored / 2
    for row in range(0, 300, 23):
        fresh = admit(without_links(network, states[row].tolist()))
        assert tuple(np.flatnonzero(found.lost[row])) == fresh.blocked != ()
        assert found.node_load[row] == pytest.approx(fresh.node_load)


def test_truncated_routes_are_refused():
    network = replace(complete(10), demands=(Demand(0, 1),), routing=Routing("all", None, "none"))
    with pytest.raises(LimitError, match="cut off at 10,000"):
        Readmitter(network).admit([()])
