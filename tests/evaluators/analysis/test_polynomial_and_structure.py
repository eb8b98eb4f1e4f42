import random
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given

from synth_evaluators.analysis.polynomial import connected_states, invulnerability
from synth_evaluators.analysis.structure import log10_tree_share, node_ranks, spanning_trees
from synth_evaluators.connectivity import unavailability
from synth_evaluators.model import DEFAULT_SETTINGS, LimitError, Settings
from tests.failure_states import joined, some_terminals
from tests.networks import complete, example, graph, grid, random_network, seeds


def coefficients(network, terminals=None):
    return connected_states(network, terminals or range(len(network.nodes)), DEFAULT_SETTINGS)


def test_the_ring_has_the_known_polynomials():
    assert coefficients(example("ring"), (0, 4)) == [0, 0, 0, 1, 6, 12, 6, 1]
    assert coefficients(example("ring")) == [0, 0, 0, 0, 0, 11, 6, 1]


def test_the_ring_has_the_known_invulnerability():
    curve = invulnerability(coefficients(example("ring")))
    assert curve == pytest.approx([1, 6 / 7, 11 / 21, 0])
    assert sum(curve) == pytest.approx(50 / 21)


@given(seeds)
def test_coefficients_count_the_joined_states(seed):
    network = random_network(seed, nodes=8, links=9)
    terminals = some_terminals(network, random.Random(seed))
    links = [("link", index) for index in range(len(network.links))]
    counts = [
        sum(joined(network, terminals, failed) for failed in combinations(links, len(links) - up))
        for up in range(len(links) + 1)
    ]
    assert coefficients(network, terminals) == counts


def test_coefficients_stay_exact_beyond_64_bits():
    network = graph([(a, a + step) for step in (1, 2, 3) for a in range(36 - step)], 0.5)
    counts = coefficients(network)
    assert counts[35] == spanning_trees(network) > 2**64
    connectivity = 1 - unavailability(network, DEFAULT_SETTINGS).value
    assert float(Fraction(sum(counts), 2 ** len(network.links))) == pytest.approx(connectivity, rel=1e-8)


def test_the_polynomial_keeps_to_the_memory_limit():
    with pytest.raises(LimitError, match="--include curve"):
        connected_states(grid(7), range(49), Settings(memory_limit=10_000))


@pytest.mark.parametrize(
    ("network", "trees"),
    [
        (lambda: example("ring"), 11),
        (lambda: complete(20), 20**18),
        (lambda: graph([(0, 1), (0, 1), (1, 2)]), 2),
        (lambda: graph([(0, 1), (2, 3)]), 0),
    ],
)
def test_known_numbers_of_spanning_trees(network, trees):
    assert spanning_trees(network()) == trees


@given(seeds)
def test_spanning_trees_are_the_joined_states_with_fewest_links(seed):
    network = random_network(seed, nodes=8, links=14)
    assert spanning_trees(network) == coefficients(network)[len(network.nodes) - 1]


def test_trees_are_compared_with_the_complete_graph():
    assert 10 ** log10_tree_share(11, 6) == pytest.approx(11 / 1296)


def test_rank_counts_parallel_links():
    assert node_ranks(graph([(0, 1), (0, 1), (1, 2)])) == [2, 3, 1]
