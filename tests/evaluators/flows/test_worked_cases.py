"""The published and brute-force values of the example networks, each held to its last digit."""

from dataclasses import replace

import pytest

from synth_evaluators import flows, scores
from synth_evaluators.flows.control import controlled_failures
from tests.evaluators.flows import reference
from tests.networks import example
from tests.route_unions import any_route_failure

MANAGEMENT_INDICATORS = {
    (1, 3): 0.9718, (3, 1): 0.9799, (1, 1): 1, (1, 2): 0.9865, (2, 1): 0.8991, (1, 4): 0.8991,
    (4, 1): 0.9718, (3, 3): 0.9990, (3, 5): 0.9790, (5, 3): 0.8982, (3, 6): 0.8982, (6, 3): 0.8076,
}  # fmt: skip

# The partial indicator as it is, in q_lower and in q_upper.
DEMAND_INDICATORS = {
    (1, 2): (0.9865, 0.8717, 0.8845),
    (1, 3): (0.8991, 0.8579, 0.8746),
    (2, 5): (0.8982, 0.6711, 0.7070),
    (4, 5): (0.8076, 0.4122, 0.4999),
    (4, 6): (0.8982, 0.5454, 0.6357),
}

VARIANTS = {
    "as given": lambda network: network,
    "primary": lambda network: replace(network, routing=replace(network.routing, reservation="primary")),
    "no management": lambda network: replace(network, management=None),
    "no routes": lambda network: replace(network, routes=()),
}


def ids(network, *nodes):
    return tuple(int(network.nodes[node].id) for node in nodes)


def rounded_scores(network, *names):
    found = scores.evaluate(network, names=names).scores
    return [None if (value := getattr(found, name)) is None else round(value, 8) for name in names]


def test_management_flows_come_in_the_published_order_with_the_published_indicators():
    network = example("managed")
    admission = flows.admit(network)
    found = [
        (ids(network, flow.source, flow.target), round(1 - failure, 4))
        for flow, failure in zip(admission.flows, admission.failure.tolist(), strict=True)
        if flow.kind == "management"
    ]
    assert found == list(MANAGEMENT_INDICATORS.items())


def test_five_demands_are_admitted_with_the_published_indicators():
    network = example("managed")
    admission = flows.admit(network)
    first = admission.management_count
    columns = [
        admission.failure[first:],
        *(controlled_failures(admission, lower=lower) for lower in (True, False)),
    ]
    found = {
        ids(network, flow.source, flow.target): tuple(round(1 - float(failure), 4) for failure in failures)
        for flow, *failures in zip(admission.flows[first:], *columns, strict=True)
    }
    assert found == dict.fromkeys(found, (0, 0, 0)) | DEMAND_INDICATORS
    assert len(admission.blocked) == 13


def test_the_loads_are_the_published_ones():
    network = example("managed")
    admission = flows.admit(network)
    assert flows.admit(replace(network, demands=())).node_load.tolist() == [8, 3, 10, 4, 6, 3]
    assert admission.node_load.tolist() == [16, 11, 18, 16, 18, 11]
    loads = {}
    for link, (out, back) in zip(network.links, admission.link_load, strict=True):
        loads |= {ids(network, link.source, link.target): out, ids(network, link.target, link.source): back}
    assert {ends: load for ends, load in loads.items() if load} == {
        (1, 2): 5, (2, 1): 2, (1, 3): 10, (3, 1): 2, (1, 4): 7, (4, 1): 1, (3, 2): 6,
        (2, 5): 4, (3, 5): 1, (5, 3): 9, (3, 6): 2, (4, 5): 7, (4, 6): 8, (6, 5): 6,
    }  # fmt: skip


def test_with_no_limits_one_pair_has_four_routes():
    network = example("managed")
    routing = replace(network.routing, max_weight=None)
    network = replace(network, management=None, routing=routing, demands=network.demands[:1])
    assert [reference.weight(network, route) for route in flows.admit(network).routes(0)] == [4, 5, 8, 12]


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        ("as given", [0.94922188, 0.24941928, 0.23675424, 0.18656949, 0.20009017]),
        ("primary", [0.95595985, 0.36282862, 0.34684960, 0.28550311, 0.29674082]),
        ("no management", [None, 0.35325725, 0.35325725, None, None]),
        ("no routes", [0.94968865, 0.24941928, 0.23687066, 0.18692875, 0.20009017]),
    ],
)
def test_the_generalized_indicators_of_each_variant(variant, expected):
    network = VARIANTS[variant](example("managed"))
    assert rounded_scores(network, "q_stu", "q_ikc", "q", "q_lower", "q_upper") == expected


def test_the_exact_value_and_the_route_capacity_of_the_managed_network():
    assert rounded_scores(example("managed"), "q_exact", "w_str") == [0.20275368, 0.94458681]


@pytest.mark.parametrize(
    ("name", "routes", "w_str"),
    [
        ("modular-1", [4, 4, 8, 8, 4, 8, 8, 8, 8, 4], 0.43715639),
        ("modular-2", [12, 12, 10, 16, 4, 12, 24, 12, 24, 12], 0.75380605),
    ],
)
def test_the_modular_structures_have_the_published_route_counts(name, routes, w_str):
    directions = flows.route_capacity(example(name)).directions()
    assert [sum(group.routes for group in direction.groups) for direction in directions] == routes
    assert round(sum(direction.capacity for direction in directions), 8) == w_str
    assert rounded_scores(example(name), "w_str") == [w_str]


def test_a_direction_of_the_second_structure_has_three_groups():
    network = example("modular-2")
    groups = flows.route_capacity(network).directions()[0].groups
    assert [(group.links, group.routes) for group in groups] == [(6, 2), (7, 2), (9, 8)]
    shortest = flows.admit(network).routes(0)[0]
    assert round(1 - any_route_failure(network, [shortest]), 6) == 0.410069
