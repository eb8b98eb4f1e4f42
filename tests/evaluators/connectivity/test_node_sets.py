import random
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given, strategies

from synth_evaluators import watch
from synth_evaluators.connectivity import (
    addition_losses,
    block_choice,
    demand_pairs,
    gains,
    node_sets,
    pair_unavailability,
    traffic_addition_losses,
    unavailability,
)
from synth_evaluators.connectivity.enumeration import enumeration_loss
from synth_evaluators.connectivity.steps import LINK
from synth_evaluators.connectivity.sweep import sweep
from synth_evaluators.model import Risk, Settings
from tests.evaluators.connectivity.test_frontier import some_terminals
from tests.networks import complete, graph, grid, random_network, seeds

# OEIS A001187: the connected graphs on n labelled nodes.
CONNECTED_GRAPHS = {
    7: 1866256,
    11: 35641657548953344,
    14: 2471648811030443735290891264,
    16: 1328578958335783201008338986845427712,
}


@pytest.fixture(scope="class")
def _always():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(block_choice, "_LEAST_STATES", 0)
        patch.setattr(block_choice, "_LEAST_NODES", 0)
        patch.setattr(block_choice, "_STATE_COST", 1e30)
        patch.setattr("synth_evaluators.connectivity.pairs._FEW_PAIRS", 0)
        patch.setattr(gains, "_FEW_CANDIDATES", 0)
        patch.setattr("synth_evaluators.connectivity.small._MOST_LINKS", -1)
        for module in ("frontier", "pairs", "gains"):
            patch.setattr(f"synth_evaluators.connectivity.{module}.sweep", sweep_of_no_link)
        yield


def sweep_of_no_link(plan, *arguments, **keywords):
    assert LINK not in plan.steps["kind"], "the recursion was to take every block"
    return sweep(plan, *arguments, **keywords)


def enumerated(network, terminals):
    return enumeration_loss(network, Settings(terminals).terminals_of(network), Settings()).value


def closely(expected):
    return pytest.approx(expected, rel=1e-11, abs=0)


def reliable(network, down):
    """Every element that can fail does so with about that chance."""
    if down is None:
        return network
    return replace(
        network,
        nodes=tuple(replace(node, availability=1.0) for node in network.nodes),
        links=tuple(replace(link, availability=1 - down, reverse=None) for link in network.links),
        risks=tuple(Risk(risk.id, 1e-30) for risk in network.risks),
    )


downs = strategies.sampled_from([None, None, 1e-15])


@pytest.mark.usefixtures("_always")
class TestAgainstEnumeration:
    @given(seeds, downs)
    def test_terminals(self, seed, down):
        network = reliable(random_network(seed, nodes=6, links=12), down)
        terminals = some_terminals(network, seed)
        assert unavailability(network, Settings(terminals)).value == closely(enumerated(network, terminals))

    @given(seeds, downs)
    def test_pairs(self, seed, down):
        network = reliable(random_network(seed, nodes=6, links=9), down)
        pairs = [*combinations(range(3), 2), (2, 2)]
        low, high = pair_unavailability(network, pairs, Settings())
        assert list(low) == list(high) == closely([enumerated(network, pair) for pair in pairs])

    @given(seeds, downs)
    def test_gains(self, seed, down):
        network = reliable(random_network(seed, nodes=5, links=7, candidates=3, demands=3), down)
        terminals, (pairs, shares) = some_terminals(network, seed), demand_pairs(network)
        grown = [replace(network, links=(*network.links, link)) for link in network.candidates]
        found = addition_losses(network, network.candidates, Settings(terminals))
        assert list(found) == closely([enumerated(each, terminals) for each in grown])
        found = traffic_addition_losses(network, network.candidates, Settings())
        assert list(found) == closely([shares @ [enumerated(each, pair) for pair in pairs] for each in grown])


@pytest.mark.parametrize("count", CONNECTED_GRAPHS)
def test_complete_graphs_count_the_connected_graphs(count):
    graphs = 2 ** (count * (count - 1) // 2)
    found = unavailability(complete(count, 0.5), Settings(memory_limit=10**7))
    assert found.low == found.high == closely((graphs - CONNECTED_GRAPHS[count]) / graphs)


def test_both_lists_of_subsets_agree_with_the_sweep(monkeypatch):
    network = random_network(5, nodes=13, links=22, candidates=8, demands=20)
    assert len(network.nodes) > node_sets._LOW_BITS + 2
    answers = []
    for cost in (0, 1e30):
        monkeypatch.setattr(block_choice, "_LEAST_STATES", 0)
        monkeypatch.setattr(block_choice, "_STATE_COST", cost)
        answers.append(list(traffic_addition_losses(network, network.candidates, Settings())))
    assert answers[1] == closely(answers[0])


def test_a_dense_block_beside_a_sparse_one():
    dense, sparse = complete(14, 0.5), grid(6, 0.5)
    pairs = [(link.source, link.target) for link in dense.links]
    pairs += [(13 + link.source, 13 + link.target) for link in sparse.links]
    random.Random(0).shuffle(pairs)
    first, second, both = (
        unavailability(each, Settings(memory_limit=10**6)) for each in (dense, sparse, graph(pairs, 0.5))
    )
    assert both.low == both.high == closely(first.value + (1 - first.value) * second.value)


def test_tables_that_do_not_fit_are_not_made(monkeypatch):
    monkeypatch.delattr(node_sets, "terminal_loss")
    assert not unavailability(complete(16, 0.5), Settings(memory_limit=10**5)).exact


def test_the_recursion_stops_at_the_time_limit():
    with watch.time_limit(0), pytest.raises(watch.OutOfTime):
        unavailability(complete(22, 0.5), Settings())
