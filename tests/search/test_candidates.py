import math
import random
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given

import synth
from synth_evaluators.model import InputError, LimitError, Link, Network, Node
from synth_search import candidates
from synth_search.candidates import candidate_links
from tests.networks import complete, link, path, seeds


def pairs(links):
    return [(each.source, each.target) for each in links]


def test_without_lengths_every_unlinked_pair_costs_one():
    links, _ = candidate_links(path(4), None)
    assert pairs(links) == [(0, 2), (0, 3), (1, 3)]
    assert {(each.cost, each.availability) for each in links} == {(1, 0.9)}


def test_a_one_way_link_links_its_pair_and_a_junction_ends_no_link():
    nodes = (Node("a"), Node("b"), Node("c"), Node("j", junction=True))
    links, _ = candidate_links(Network(nodes, (link(1, 0, one_way=True),)), None)
    assert pairs(links) == [(0, 2), (1, 2)]


@given(seeds)
def test_the_pairs_within_reach_are_those_that_measuring_all_pairs_finds(seed):
    rng = random.Random(seed)
    nodes = tuple(Node(str(n), lat=rng.uniform(-90, 90), lon=rng.uniform(-180, 180)) for n in range(12))
    network = Network(nodes)
    longest = network.distance_km(0, 1)
    network = replace(network, links=(Link(0, 1, length_km=longest),))
    links, _ = candidate_links(network, None)
    expected = [pair for pair in combinations(range(12), 2) if network.distance_km(*pair) <= longest]
    assert pairs(links) == expected[1:]
    assert all(each.cost == each.length_km == network.distance_km(each.source, each.target) for each in links)


def test_a_pair_without_coordinates_takes_its_path_length_free_of_the_default_limit():
    network = Network(tuple(map(Node, "abcd")), (Link(0, 1, length_km=100), Link(1, 2, length_km=75)))
    (only,), notes = candidate_links(network, None)
    assert (only.source, only.target, only.cost) == (0, 2, 175)
    assert only.availability == pytest.approx(0.99886, abs=5e-6)
    assert "3 pairs lack both coordinates and a path" in " ".join(notes)
    assert candidate_links(network, 150)[0] == ()


def test_germany50_has_1137_unlinked_pairs():
    assert len(candidate_links(synth.load("sndlib:germany50"), math.inf)[0]) == 1137


def test_having_no_candidate_names_the_remedy():
    with pytest.raises(InputError, match="List `candidates` in the file"):
        synth.optimize(complete(4), add=1)


def test_too_many_pairs_are_refused(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_GENERATED", 5)
    with pytest.raises(LimitError, match="more than 5 pairs"):
        candidate_links(path(6), None)
