"""The compiled paths equal the slow reference on random networks."""

import math
from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators import flows
from synth_evaluators.model import UNLIMITED, Placement, Route
from tests.evaluators.flows import reference
from tests.evaluators.flows.awkward import awkward_network
from tests.networks import random_network, seeds
from tests.route_unions import any_route_failure


def close(expected):
    return pytest.approx(expected, rel=1e-11, abs=1e-15)


def routes_of(admission):
    return [(*flow[:4], admission.routes(index)) for index, flow in enumerate(admission.flows)]


@given(seeds)
def test_routes_and_loads_follow_the_rules(seed):
    network = awkward_network(seed, nodes=7, links=13)
    expected, load = reference.admit(network)
    admission = flows.admit(network)
    assert routes_of(admission) == [flow[:5] for flow in expected]
    assert admission.flows == flows.list_flows(network)
    assert admission.node_load.tolist() == [load[node] for node in range(len(network.nodes))]
    assert admission.link_load.tolist() == [
        [load[i, True], load[i, False]] for i in range(len(network.links))
    ]
    assert admission.blocked == tuple(index for index, flow in enumerate(expected) if not flow.routes)
    assert admission.hanging == tuple(i for i, flow in enumerate(expected) if reference.hangs(network, flow))
    fallible = (i for i, flow in enumerate(expected) if reference.hangs_on_fallible(network, flow))
    assert admission.hanging_on_fallible == tuple(fallible)


@given(seeds)
def test_partial_indicators_equal_enumeration(seed):
    network = awkward_network(seed, nodes=5, links=7)
    expected, _ = reference.admit(network)
    admission = flows.admit(network)
    assert admission.failure.tolist() == close([reference.failure(network, flow.routes) for flow in expected])
    assert admission.ikc_loss == close(reference.mean_failure(network, expected, "demand"))


@given(seeds)
def test_control_scores_equal_enumeration(seed):
    network = awkward_network(seed, nodes=5, links=6, managed=True)
    expected, _ = reference.admit(network)
    admission = flows.admit(network)
    estimates = [reference.estimate_loss(network, expected, lower) for lower in (True, False)]
    assert flows.estimate_losses(admission) == pytest.approx(estimates, abs=1e-13)
    assert flows.exact_loss(network, admission) == close(reference.exact_loss(network, expected))


@given(seeds)
def test_a_large_union_equals_enumeration(seed):
    network = random_network(seed, nodes=4, links=9)
    routes = reference.ranked_paths(network, 0, 1)
    repeated = [Route(*route) for route in routes] * 11  # too many for the small unions' method
    assert any_route_failure(network, repeated) == close(reference.failure(network, routes))


@given(seeds)
def test_the_route_map_equals_grouping_every_path(seed):
    network = awkward_network(seed, nodes=5, links=8)
    expected = reference.route_map(network)
    capacity = flows.route_capacity(network)
    found = {
        (direction.source, direction.target): (
            direction.rate,
            [(group.nodes, group.routes, close(group.failure)) for group in direction.groups],
        )
        for direction in capacity.directions()
    }
    assert found == expected
    weights = [
        (flow[:2], flow[3] * flow[-1]) for flow in reference.ordered_flows(network) if flow[2] == "demand"
    ]
    lost = sum(weight * math.prod(group[2] for group in expected[ends][1]) for ends, weight in weights)
    assert capacity.loss == close(lost / sum(weight for _, weight in weights))


@given(seeds)
def test_admitting_again_equals_admitting_afresh(seed):
    network = awkward_network(seed, nodes=7, links=12, managed=True)
    hosts = [index for index, node in enumerate(network.nodes) if not node.junction]
    admitter = flows.Admitter(network)
    placements = [
        network.placement,
        *(Placement(host, tuple(hosts[:place][-1:])) for place, host in enumerate(hosts)),
    ]
    for placement, again in [(placement, admitter.admit(placement)) for placement in placements]:
        afresh = flows.admit(network.with_placement(placement))
        assert routes_of(again) == routes_of(afresh)
        assert (again.q_loss, again.link_load.tolist()) == (afresh.q_loss, afresh.link_load.tolist())


@given(seeds)
def test_management_failures_are_those_of_an_unlimited_network(seed):
    network = awkward_network(seed, managed=True)
    hosts = [network.placement.central, *network.placement.stations]
    to_host, from_host = flows.management_failures(network, hosts)
    unlimited = replace(
        network,
        nodes=tuple(replace(node, management_rate=0, capacity=UNLIMITED) for node in network.nodes),
        management=replace(network.management, station_rate=0),
    )
    admission = flows.admit(unlimited)
    for flow, failure in zip(admission.flows[: admission.management_count], admission.failure, strict=False):
        if flow.target in hosts:
            assert to_host[hosts.index(flow.target), flow.source] == failure
        if flow.source in hosts:
            assert from_host[hosts.index(flow.source), flow.target] == failure
