from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators.analysis.direction import birth_death_loss, chain_capacity, chains_needed, chains_of
from synth_evaluators.model import DEFAULT_SETTINGS, Link, Routing
from synth_evaluators.model.availability import Rates
from tests.failure_states import failure_states, working
from tests.networks import graph, random_network, seeds
from tests.route_unions import any_route_failure


def test_the_known_chain_capacity_and_chains_needed():
    capacity = chain_capacity(64, 0.001)
    assert capacity == pytest.approx(63.2699035, abs=5e-8)
    assert chains_needed(128, capacity) == 3


def test_an_exact_fit_needs_no_further_chain():
    assert chains_needed(128, chain_capacity(64, 0)) == 2
    assert chains_needed(2.1, 0.7) == 3


def test_two_of_three_beside_its_birth_death_estimate():
    chains = chains_of(graph([(0, 1)] * 3), 0, 1, DEFAULT_SETTINGS)
    assert 1 - chains.shortfall(2).value == pytest.approx(0.972)
    assert chains.rho == pytest.approx(1 / 9)
    assert 1 - birth_death_loss(3, 2, chains.rho) == pytest.approx(0.99427169, abs=5e-9)


def test_rho_comes_from_the_rates_where_they_are_stated():
    links = tuple(Link(0, 1, rates.availability, rates) for rates in (Rates(1, 9), Rates(3, 100)))
    chains = chains_of(replace(graph([(0, 1)]), links=links), 0, 1, DEFAULT_SETTINGS)
    assert chains.rho == pytest.approx(4 / 109)


def test_more_chains_than_there_are_is_certain_failure():
    assert chains_of(graph([(0, 1)]), 0, 1, DEFAULT_SETTINGS).shortfall(2).value == 1
    assert birth_death_loss(1, 2, 0.1) == 1


@given(seeds)
def test_q_of_m_equals_an_enumeration_for_overlapping_chains(seed):
    network = random_network(seed, nodes=5, links=6, capacities=True)
    links = tuple(replace(link, independent_directions=False) for link in network.links)
    network = replace(network, links=links, routing=Routing(disjoint="none"))
    chains, needed = chains_of(network, 0, 1, DEFAULT_SETTINGS), 1 + seed % 3
    expected = 0
    for failed, probability in failure_states(network):
        nodes, links = working(network, failed)
        up = sum(nodes.issuperset(chain.nodes) and links.issuperset(chain.links) for chain in chains.routes)
        expected += probability * (up < needed)
    assert chains.shortfall(needed).value == pytest.approx(expected, rel=1e-9)


@given(seeds)
def test_one_of_m_is_the_partial_indicator(seed):
    network = replace(random_network(seed), routing=Routing(disjoint="none", max_routes=None))
    chains = chains_of(network, 0, 1, DEFAULT_SETTINGS)
    assert chains.shortfall(1).value == pytest.approx(any_route_failure(network, chains.routes), rel=1e-9)
