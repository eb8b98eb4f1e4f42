"""Buying modules outside the ILP, as a planner asks for it."""

from dataclasses import replace

import pytest

import synth
from synth_evaluators.model import Demand, Module
from synth_search.module_lots import module_lots
from tests.networks import link, path


def selling(source, target, capacity=1):
    return link(source, target, capacity=capacity, modules=(Module(4, 1),))


def chain(*demands):
    """The only candidate is too small to help."""
    links, candidates = (selling(0, 1), selling(1, 2)), (link(0, 2, capacity=0.1, cost=9),)
    return replace(path(3), links=links, demands=demands, candidates=candidates)


def capacities(result):
    return [each.capacity for each in result.designs[0].upgraded]


def optimize(network, **options):
    return synth.optimize(network, **{"workers": 1, "top": 1, "objective": "q"} | options)


@pytest.mark.parametrize("strategy", ["greedy", "local", "exact"])
def test_modules_that_help_only_together_along_a_route_are_bought(strategy):
    assert capacities(optimize(chain(Demand(0, 2, 5)), budget=2, strategy=strategy)) == [5, 5]


def test_greedy_goes_from_one_module_to_two_and_each_stage_names_its_own():
    result = optimize(chain(Demand(0, 1, 5), Demand(0, 1, 4)), budget=2, strategy="greedy")
    assert (capacities(result), [stage.cost for stage in result.stages]) == ([9], [1, 2])
    shown = " ".join(str(result).split())
    assert (shown.count("capacity +4 on 0–1"), shown.count("capacity +8 on 0–1")) == (2, 1)


def test_the_curve_has_each_count_that_helps():
    network = chain(Demand(0, 1, 5), Demand(0, 1, 4), Demand(0, 1, 4))
    result = optimize(network, budget=4, curve=True, strategy="exact")
    assert (result.optimal, [design.cost for design in result.curve]) == (True, [0, 1, 2, 3])


def test_no_module_is_bought_for_a_link_that_is_removed():
    network = chain(Demand(0, 2, 5))
    network = replace(network, links=(selling(0, 2), *network.links))
    result = optimize(network, budget=3, remove=1, strategy="exact")
    [upgraded] = result.designs[0].upgraded
    assert (result.optimal, upgraded.from_, upgraded.to, result.designs[0].cost) == (True, "0", "2", 1)


@pytest.mark.parametrize("strategy", ["auto", "exact"])
def test_modules_are_bought_with_stations(strategy):
    result = optimize(chain(Demand(0, 2, 4)), budget=2, stations=0, strategy=strategy)
    assert (result.optimal, capacities(result)) == (True, [5, 5])


def test_a_checkpoint_keeps_the_modules(tmp_path):
    options = {"budget": 3, "strategy": "exact", "top": 3, "checkpoint": tmp_path / "search.json"}
    first, resumed = (optimize(chain(Demand(0, 2, 5)), **options) for _ in range(2))
    assert resumed.optimal
    assert resumed.to_dict()["designs"] == first.to_dict()["designs"]


def test_lots_end_with_the_traffic_that_could_cross_the_link():
    links = (selling(0, 1), selling(1, 2), selling(2, 0), selling(2, 3), selling(2, 4))
    lots = module_lots(links, (Demand(0, 1, 8), Demand(0, 3, 2)), management=0, most_cost=100)
    counts = [[lot.upgrade.count for lot in lots if lot.upgrade.link == number] for number in range(5)]
    assert counts == [[1, 2], [1, 2], [1, 2], [1], []]
