from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators.model import Demand, Design, Management, Placement, Reverse, Routing
from synth_evaluators.model.availability import Given
from synth_search.links.bounds.cut_bound import cut_bound, least_loss
from synth_search.problem import StationRequest
from synth_search.stations.layout import Layout
from tests.networks import graph, link, ring, seeds
from tests.search.problems import changed, posed
from tests.search.stations.exhaustive import all_placements, random_problem, true_loss


def values_and_losses(problem, costs, added=()):
    for placement in list(all_placements(problem.network, problem.stations))[::3]:
        loss = true_loss(problem, Design(added, (), placement)).value
        yield costs(placement.central).value(placement), loss


def with_capacity(network, capacity):
    return replace(network, links=tuple(replace(each, capacity=capacity) for each in network.links))


@given(seeds)
def test_the_table_is_the_loss_wherever_it_claims_to_be(seed):
    problem = random_problem(seed, objectives=("q", "q_stu"))
    problem = changed(problem, network=with_capacity(problem.network, 4 + seed % 30))
    layout = Layout(problem, Design())
    if not layout.exact:
        problem = changed(problem, network=with_capacity(problem.network, 1000))
        layout = Layout(problem, Design())
    assert layout.exact
    for value, loss in values_and_losses(problem, layout.guide):
        assert value == pytest.approx(loss, rel=1e-12, abs=1e-16)


@given(seeds)
def test_no_placement_beats_the_floor(seed):
    problem = random_problem(seed, capacities=seed % 2)
    for floor, loss in values_and_losses(problem, Layout(problem, Design()).floor):
        assert floor <= loss * (1 + 1e-12) + 1e-16


@given(seeds)
def test_no_new_links_beat_the_floor_for_any_links(seed):
    problem = random_problem(seed, capacities=seed % 2, candidates=6)
    costs = Layout(problem, Design()).floor_with_any_links
    for floor, loss in values_and_losses(problem, costs, tuple(range(6))):
        assert floor <= loss * (1 + 1e-12) + 1e-16


@given(seeds)
def test_no_placement_beats_the_cut_bound_on_its_links(seed):
    problem = random_problem(seed, capacities=seed % 2, candidates=2, add=2)
    links = Design((0, 1)[: seed % 3])
    floor = least_loss(cut_bound(problem, Design()).sums(links))
    for placement in list(all_placements(problem.network, problem.stations))[::2]:
        assert floor <= true_loss(problem, replace(links, placement=placement)).value * (1 + 1e-12) + 1e-16


def test_a_detour_forced_by_capacity_can_beat_the_value_without_capacities():
    links = (link(0, 1, 0.5, capacity=0.5), link(0, 2, 0.99), link(2, 1, 0.99))
    network = replace(graph([(0, 2)]), links=links, routing=Routing(max_routes=1))
    problem = posed(network, "q_stu", stations=StationRequest(0))
    layout, placement = Layout(problem, Design()), Placement(0, (), ((1, 0), (2, 0)))
    loss = true_loss(problem, Design(placement=placement)).value
    assert layout.floor(0).value(placement) <= loss < layout.guide(0).value(placement)


def test_the_floor_allows_for_a_flow_needing_only_one_of_two_independent_directions():
    both = link(0, 1, 0.9, capacity=1, reverse=Reverse(stated=Given(0.9)), independent_directions=True)
    problem = posed(replace(graph([(0, 1)]), links=(both,)), "q_stu", stations=StationRequest(0))
    layout = Layout(problem, Design())
    assert not layout.independent
    assert layout.floor(0).value(Placement(0, (), ((1, 0),))) == pytest.approx(0.05)


@pytest.mark.parametrize(("capacity", "independent"), [(32, True), (31, False)])
def test_capacities_with_room_for_everything_leave_the_flows_independent(capacity, independent):
    demands = tuple(Demand(node, (node + 1) % 6, 10) for node in range(6))
    network = replace(with_capacity(ring(6), capacity), demands=demands, management=Management())
    assert Layout(posed(network, "q", stations=StationRequest(0)), Design()).independent == independent
