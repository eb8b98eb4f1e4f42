import math
import random
from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators.analysis import weak_points
from synth_evaluators.analysis.weak_points import likeliest_minimal_cuts, single_points
from synth_evaluators.model import Risk
from synth_evaluators.model.numbering import Elements
from tests.failure_states import chances_down, joined, minimal_cuts, some_terminals
from tests.networks import complete, graph, grid, link, random_network, seeds


def points_of(network, terminals=None):
    found = single_points(Elements(network), terminals or range(len(network.nodes)))
    return {tuple(point.element): point.cut_off for point in found}


def test_a_parallel_link_is_never_a_bridge():
    network = graph([(0, 1), (1, 0), (1, 2)])
    assert points_of(network) == {("link", 2): [2], ("node", 1): [1, 2]}


def test_a_risk_that_parallel_links_share_is_a_single_point():
    links = (link(0, 1, risks=(0,)), link(0, 1, risks=(0,)))
    network = replace(graph([(0, 1)]), links=links, risks=(Risk("duct", 0.1),))
    assert points_of(network) == {("risk", 0): [1]}


def test_a_bridge_with_no_terminal_behind_it_is_no_single_point():
    assert points_of(graph([(0, 1), (0, 1), (1, 2)]), [0, 1]) == {}


@given(seeds)
def test_single_points_are_the_elements_that_part_the_other_terminals(seed):
    network = random_network(seed)
    elements = Elements(network)
    terminals = elements.parts(some_terminals(network, random.Random(seed)))[0]
    expected = {
        element
        for element in chances_down(network)
        if not joined(network, [each for each in terminals if ("node", each) != element], {element})
    }
    assert set(points_of(network, terminals)) == expected


@given(seeds)
def test_the_likeliest_cuts_head_the_list_of_all_cuts(seed):
    network, rng = random_network(seed, nodes=5, links=7), random.Random(seed)
    terminals, count, down = some_terminals(network, rng), rng.choice([1, 3, 100]), chances_down(network)
    every = {cut: math.prod(map(down.get, cut)) for cut in minimal_cuts(network, terminals) if len(cut) > 1}
    ranked = sorted(every.values(), reverse=True)

    found = likeliest_minimal_cuts(Elements(network), terminals, count)
    assert len({cut.members for cut in found.cuts}) == len(found.cuts)
    assert [every[frozenset(cut.members)] for cut in found.cuts] == pytest.approx(ranked[:count], rel=1e-9)
    assert max(ranked[count:], default=0) <= found.unlisted_at_most * (1 + 1e-9)


def test_a_dense_network_gets_its_large_cuts():
    found = likeliest_minimal_cuts(Elements(complete(9)), range(9), 9)
    assert [len(cut.members) for cut in found.cuts] == [8] * 9


def test_a_search_that_stops_says_what_it_covers(monkeypatch):
    elements = Elements(grid(4))
    every = likeliest_minimal_cuts(elements, range(16), 30).cuts
    monkeypatch.setattr(weak_points, "MAX_STEPS", 3000)
    found = likeliest_minimal_cuts(elements, range(16), 30)
    assert found.stopped
    assert found.cuts == every[: len(found.cuts)]
    assert every[len(found.cuts)].probability <= found.unlisted_at_most * (1 + 1e-9)
