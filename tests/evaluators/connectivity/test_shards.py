import numpy as np
import pytest
from hypothesis import given

from synth_evaluators import cores, watch
from synth_evaluators.connectivity import importance, pair_unavailability, shards, sweep, unavailability
from synth_evaluators.connectivity.layers import advance
from synth_evaluators.model import Settings
from tests.evaluators.connectivity.test_frontier import some_terminals
from tests.evaluators.connectivity.test_node_sets import closely, downs, enumerated, reliable
from tests.networks import grid, random_network, seeds


def in_shards(patch, size):
    """Take every step of a layer of two or more states as if it were large."""

    def one_step(steps, layout, words, layers, index, traced, keep, floor):
        # With no room for its outcomes, a step is only made ready.
        cramped = layers._replace(masses=layers.masses[:, :0].copy())
        if index < len(steps) and layers.sizes[index] > 1:
            return advance(steps, layout, words, cramped, index, traced, keep, floor)
        stop, traced = advance(steps[: index + 1], layout, words, layers, index, traced, keep, floor)
        return (
            (stop, traced)
            if stop == index
            else one_step(steps, layout, words, layers, stop, traced, keep, floor)
        )

    patch.setattr(sweep, "advance", one_step)
    patch.setattr(sweep, "LARGE_LAYER", 2)
    patch.setattr("synth_evaluators.connectivity.small._MOST_LINKS", -1)
    patch.setattr(shards, "_LEAST_CHUNK", size)
    patch.setattr(shards, "_SHARD", size)


@given(seeds, downs)
def test_shards_equal_enumeration(seed, down):
    network = reliable(random_network(seed, nodes=7, links=11), down)
    terminals, pairs = some_terminals(network, seed), [(0, 1), (1, 2), (2, 3), (0, 3)]
    with pytest.MonkeyPatch.context() as patch, cores.at_most(1):
        in_shards(patch, 3)
        assert unavailability(network, Settings(terminals)).value == closely(enumerated(network, terminals))
        traced, _ = pair_unavailability(network, 2 * pairs, Settings())
    assert list(traced[:4]) == closely([enumerated(network, pair) for pair in pairs])


def test_the_digits_are_the_same_on_any_number_of_cores(monkeypatch):
    network, answers = grid(6, 0.9), []
    whole = np.array(importance(network, Settings()).links)
    in_shards(monkeypatch, 16)
    for count in (1, 2, 5):
        monkeypatch.setattr(cores, "_of_machine", lambda count=count: count)
        answers.append(
            (unavailability(network, Settings()), np.array(importance(network, Settings()).links).tolist())
        )
    assert answers[0] == answers[1] == answers[2]
    assert np.array(answers[0][1]) == closely(whole)


@pytest.mark.parametrize("count", [1, 3])
def test_shared_work_stops_at_the_time_limit(monkeypatch, count):
    monkeypatch.setattr(cores, "_of_machine", lambda: count)
    with watch.time_limit(0), pytest.raises(watch.OutOfTime):
        cores.share(lambda first, stop: None, 100, 10)


def test_a_limit_on_the_cores_holds_inside_it(monkeypatch):
    monkeypatch.setattr(cores, "_of_machine", lambda: 8)
    with cores.at_most(2), cores.at_most(None):
        assert cores.allowed() == 2
    with cores.at_most(20):
        assert cores.allowed() == 8
