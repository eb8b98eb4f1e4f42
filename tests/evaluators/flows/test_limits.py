"""Very many routes, very long ones, and what happens at the limits."""

from dataclasses import replace
from itertools import combinations, islice, pairwise
from unittest.mock import Mock

import pytest

import synth
from synth_evaluators import connectivity, flows, watch
from synth_evaluators.model import Demand, LimitError, Placement, Routing, Settings
from tests.networks import complete, graph, grid, ring

EVERY_ROUTE = Routing(max_routes=None, disjoint="none")


def doubled_chain(hops, **fields):
    pairs = [(node, node + 1) for node in range(hops) for _ in range(2)]
    return graph(pairs, demands=(Demand(0, hops),), **fields)


def test_the_union_of_every_route_is_the_connectivity_of_the_ends():
    network = replace(grid(5, 0.9), demands=(Demand(0, 24),), routing=EVERY_ROUTE)
    admission = flows.admit(network)
    assert (len(admission.routes(0)), admission.truncated) == (8512, None)
    expected = connectivity.unavailability(network, Settings(terminals=(0, 24))).value
    assert admission.q_loss == pytest.approx(expected, rel=1e-12)


def test_every_route_stops_at_ten_thousand_and_says_so():
    network = doubled_chain(14, routing=EVERY_ROUTE)
    admission = flows.admit(network)
    assert len(admission.routes(0)) == 10_000
    assert "10,000 for the flow from 0 to 14" in admission.truncated
    with pytest.raises(LimitError, match="--max-routes"):
        flows.Rescorer(network, "q").loss(())


def test_exactly_ten_thousand_routes_are_not_truncated():
    pairs = [(node, node + 1) for node in range(4) for _ in range(10)]
    assert flows.admit(graph(pairs, demands=(Demand(0, 4),), routing=EVERY_ROUTE)).truncated is None


def test_a_group_of_independent_hops_is_exact_however_many_routes_it_has():
    capacity = flows.route_capacity(doubled_chain(40))
    assert (capacity.directions()[0].groups[0].routes, capacity.truncated) == (2**40, None)
    assert capacity.loss == pytest.approx(1 - 0.99**40)


def test_a_group_that_must_be_listed_stops_at_ten_thousand_routes():
    network = doubled_chain(15, routing=Routing(max_weight=29))
    links = tuple(replace(link, weight=1 + index % 2) for index, link in enumerate(network.links))
    assert "10,000" in flows.route_capacity(replace(network, links=links)).truncated


def test_many_disjoint_routes_are_scored_exactly():
    network = replace(complete(40, 0.5), demands=(Demand(0, 1),), routing=Routing(max_routes=None))
    assert flows.admit(network).q_loss == pytest.approx(0.5 * 0.75**38, rel=1e-12)


@pytest.mark.parametrize("disjoint", ["none", "node"])
def test_a_ring_of_twenty_thousand_nodes_is_routed_both_ways_round(disjoint):
    network = replace(ring(20_000, 0.99999), demands=(Demand(0, 5_000),), routing=Routing(disjoint=disjoint))
    assert flows.admit(network).q_loss == pytest.approx((1 - 0.99999**5_000) * (1 - 0.99999**15_000))


def test_a_search_that_spans_several_slices_goes_on_where_it_paused():
    side, count, observer = 80, 20, Mock()
    routing = Routing(max_routes=count, disjoint="none")
    with watch.watching(observer):
        admission = flows.admit(replace(grid(side), demands=(Demand(0, side * side - 1),), routing=routing))
    observer.progress.assert_any_call("Routing flows", 0, 1)
    steps_across = [
        tuple(hop for hop, (tail, head) in enumerate(pairwise(route.nodes)) if head == tail + 1)
        for route in admission.routes(0)
    ]
    assert steps_across == list(islice(combinations(range(2 * side - 2), side - 1), count))


def test_a_time_limit_stops_the_routing():
    network = replace(grid(60), demands=(Demand(0, 3599),), routing=EVERY_ROUTE)
    with watch.time_limit(0), pytest.raises(watch.OutOfTime):
        flows.admit(network)


def test_routes_past_the_memory_limit_are_refused():
    network = replace(ring(2_000), demands=tuple(Demand(0, node) for node in range(1, 2_000)))
    with pytest.raises(LimitError, match="memory limit"):
        flows.admit(network, Settings(memory_limit=1_000_000))


def test_a_union_past_the_diagram_cap_is_refused():
    network = replace(complete(10), demands=(Demand(0, 1),), routing=EVERY_ROUTE)
    with pytest.raises(LimitError, match="10,000 routes needs a decision diagram"):
        flows.admit(network, Settings(memory_limit=100_000))


def test_the_exact_value_is_computed_for_polska_with_two_stations():
    network = synth.load("sndlib:polska").with_placement(Placement(0, (5, 9)))
    admission = flows.admit(network)
    assert admission.ikc_loss < flows.exact_loss(network, admission) < 1e-3


def test_the_exact_value_past_the_diagram_cap_is_refused():
    network = synth.load("sndlib:germany50").with_placement(Placement(0, (20, 40)))
    with pytest.raises(LimitError, match="q_lower and q_upper"):
        flows.exact_loss(network, flows.admit(network), Settings(memory_limit=1_000_000))


def test_routing_gives_up_when_many_flows_are_truncated():
    network = replace(doubled_chain(14, routing=EVERY_ROUTE), demands=(Demand(0, 14),) * 1000)
    with pytest.raises(LimitError, match="cut off at 10,000 for the flow from 0 to 14, among others"):
        flows.admit(network)
