import math
import random

import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.connectivity import unavailability
from synth_evaluators.connectivity.graph import NONE, graph_of
from synth_evaluators.connectivity.ordering import order_around_hubs
from synth_evaluators.connectivity.plan import Purpose, make_plan
from synth_evaluators.model import Settings
from tests.networks import graph, seeds


def homed(hubs, sites, first=0):
    return [(first + hub, first + hubs + site) for site in range(sites) for hub in range(hubs)]


def test_many_sites_homed_on_three_hubs_are_scored_exactly():
    """So many sites surely join the hubs, which leaves the chance that one has lost all three links."""
    found = unavailability(graph(homed(3, 400), 0.99), Settings())
    assert found.exact
    assert found.value == pytest.approx(-math.expm1(400 * math.log1p(-1e-6)), rel=1e-10)


@pytest.mark.parametrize("stride", [1, 2, 1000])
def test_regions_of_hubs_stay_narrow_however_they_are_numbered(stride):
    pairs = []
    for first in range(0, 624, 104):
        pairs += homed(4, 100, first) + [(first + hub, (first + 104) % 624 + hub) for hub in (0, 1)]
        pairs += [(site, site + 1) for site in range(first + 4, first + 103, stride)]
    number = random.Random(stride).sample(range(624), 624)
    network = graph([(number[a], number[b]) for a, b in pairs])
    assert make_plan(graph_of(network.structure, range(624)), Purpose.SCORE).layout.slots <= 12


@given(seeds)
def test_the_order_holds_each_linked_or_wanted_node_once(seed):
    rng = random.Random(seed)
    pairs = [(hub, site) for hub in range(rng.randint(1, 4)) for site in rng.sample(range(4, 150), 40)]
    pairs += [rng.sample(range(200), 2) for _ in range(rng.choice([0, 10, 100]))] + [(NONE, NONE)]
    ends, wanted = np.array(pairs).ravel(), np.array([rng.random() < 0.3 for _ in range(200)])
    expected = {*ends.tolist(), *np.flatnonzero(wanted).tolist()} - {NONE}
    assert sorted(order_around_hubs(ends, wanted, 4)) == sorted(expected)
