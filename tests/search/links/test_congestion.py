from dataclasses import replace

import pytest

import synth
from synth_evaluators.model import Demand, Design, Module
from synth_search.links.congestion import unblock_from
from synth_search.links.greedy import greedy
from synth_search.links.unblocking import unblocking_purchases
from synth_search.runtime.run import Step
from synth_search.stations import link_sets
from tests.networks import EXAMPLES, graph, link
from tests.search.problems import posed, run_of

UTILITY = EXAMPLES / "utility.yaml"


def blocked(links, demand=None, **options):
    """A demand of 5 from 0 to 3, on a path that has room for 1."""
    narrow = tuple(link(node, node + 1, 0.99, capacity=1) for node in range(3))
    network = replace(graph([], nodes=6), links=narrow, demands=(demand or Demand(0, 3, 5),))
    return posed(network, "q", links, **options)


def wide(source, target, cost=1.0, **fields):
    return link(source, target, 0.99, cost=cost, **{"capacity": 10} | fields)


DETOURS = [wide(0, 4), wide(4, 5), wide(5, 3), wide(0, 5, 4.0), wide(0, 3, capacity=2)]


def test_the_cheapest_route_with_room_comes_first_and_then_those_without_one_of_its_links():
    assert unblocking_purchases(blocked(DETOURS, budget=9), Design()) == [(0, 1, 2), (2, 3)]
    assert unblocking_purchases(blocked(DETOURS, budget=9), Design((0,)), barred=[3]) == [(1, 2)]


def test_a_route_keeps_to_the_limit_on_hops_and_to_one_way_links():
    assert unblocking_purchases(blocked(DETOURS, Demand(0, 3, 5, max_hops=2), budget=9), Design()) == [(2, 3)]
    assert unblocking_purchases(blocked([wide(0, 4), wide(3, 4, one_way=True)]), Design()) == []


def test_greedy_buys_modules_on_every_full_link_of_a_route_at_once():
    problem = blocked([], budget=9)
    links = tuple(replace(each, modules=(Module(2, 1),)) for each in problem.network.links)
    problem = replace(problem, network=replace(problem.network, links=links)).with_modules()
    run = run_of(problem)
    greedy(run)
    best = run.ranking.best[0]
    assert [bought.count for bought in problem.itemized(best.design).upgrades] == [2, 2, 2]
    assert best.loss.value == pytest.approx(1 - 0.99**3)


def test_a_route_displaces_purchases_that_do_less():
    run = run_of(blocked([*DETOURS[:3], wide(1, 3), wide(2, 4, capacity=2)], add=3))
    assert unblock_from(run, Design((3, 4)), Step("", "")).design == Design((0, 1, 2))


@pytest.mark.parametrize("listed", [True, False])
def test_the_utility_gets_the_two_links_that_help_only_together(listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(link_sets, "_MOST_FLOWS_SCORED", 0)
    result = synth.optimize(
        UTILITY, stations=2, central="NCC", budget=750, strategy="local", top=1, workers=1
    )
    assert 1 - result.designs[0].scores.q <= 0.00323064
    assert result.designs[0].cost == 720
