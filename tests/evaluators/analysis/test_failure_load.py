from dataclasses import replace

import pytest
from hypothesis import given

from synth_evaluators.analysis.failure_load import Lost, Peak, failure_load
from synth_evaluators.flows import admit, complete_placement
from synth_evaluators.model import DEFAULT_SETTINGS, Demand, Management, Placement
from tests.failure_states import chances_down, working
from tests.networks import graph, link, random_network, seeds


def triangle(detour_capacity):
    links = (link(0, 1, capacity=10), link(0, 2, capacity=detour_capacity), link(2, 1))
    return replace(graph([(0, 2)]), links=links, demands=(Demand(0, 1, 4),))


def test_a_failure_moves_the_load_onto_the_detour():
    peaks = failure_load(triangle(5), DEFAULT_SETTINGS).peaks
    assert peaks["link", 0] == Peak(4, 0.4, 4, 0.4, None)
    assert peaks["link", 1] == Peak(0, 0, 4, 0.8, ("link", 0))
    assert peaks["link", 2] == Peak(0, None, 4, None, ("link", 0))


def test_traffic_is_lost_when_the_detour_is_too_small_or_an_end_fails():
    lost = failure_load(triangle(3), DEFAULT_SETTINGS).lost
    assert {element for element in lost if lost[element].traffic} == {("link", 0), ("node", 0), ("node", 1)}


def test_a_failed_station_loses_the_flow_inside_it():
    network = graph([(0, 1)], management=Management(Placement(0)))
    lost = failure_load(network, DEFAULT_SETTINGS).lost
    assert (lost["node", 0], lost["node", 1]) == (Lost(0, 4), Lost(0, 2))


@given(seeds)
def test_each_failure_equals_admission_with_no_room_on_what_failed(seed):
    network = random_network(seed, demands=5, capacities=True, managed=True)
    # Closing an element does not make another unavoidable, as removing it does: leave disjointness out.
    network = replace(network, routing=replace(network.rules, disjoint="none"))
    found = failure_load(network, DEFAULT_SETTINGS)
    network = network.with_placement(complete_placement(network))
    worst = admit(network).link_load.max(axis=1)
    for element in chances_down(network):
        nodes, links = working(network, {element})
        closed = replace(
            network,
            nodes=tuple(n if i in nodes else replace(n, capacity=0) for i, n in enumerate(network.nodes)),
            links=tuple(
                each if i in links else replace(each, capacity=0, reverse=None)
                for i, each in enumerate(network.links)
            ),
        )
        admission = admit(closed)
        blocked = [admission.flows[index] for index in admission.blocked]
        rates = [sum(flow.rate for flow in blocked if flow.kind == kind) for kind in ("demand", "management")]
        assert found.lost[element] == pytest.approx(rates)
        worst = worst.clip(admission.link_load.max(axis=1))
    assert [found.peaks["link", index].worst_load for index in range(len(worst))] == pytest.approx(worst)
