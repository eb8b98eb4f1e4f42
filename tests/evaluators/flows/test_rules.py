"""One routing rule at a time, on networks small enough to check by eye."""

from dataclasses import replace

import pytest

from synth_evaluators import flows
from synth_evaluators.model import Demand, Management, Node, Pin, Placement, Risk, Routing
from tests.networks import graph, link, path, ring


def with_links(*links, **fields):
    return replace(graph([(made.source, made.target) for made in links], **fields), links=links)


def routed_links(network, flow=0):
    return [route.links for route in flows.admit(network).routes(flow)]


def test_rates_that_fill_a_link_fit_despite_rounding():
    demands = (Demand(0, 1, 0.1), Demand(0, 1, 0.2), Demand(0, 1, 1e-9))
    assert flows.admit(with_links(link(0, 1, capacity=0.3), demands=demands)).blocked == (2,)


@pytest.mark.parametrize(("direct", "first"), [(0.3, (2,)), (0.3 + 1e-12, (2,)), (0.3 + 2e-9, (0, 1))])
def test_weights_tie_below_a_billionth_and_then_hops_decide(direct, first):
    links = (link(0, 1, weight=0.1), link(1, 2, weight=0.2), link(0, 2, weight=direct))
    assert routed_links(with_links(*links, demands=(Demand(0, 2),)))[0] == first


def test_a_spur_is_not_counted_as_shared():
    network = graph(
        [(0, 1), (1, 2), (2, 3), (1, 3)], demands=(Demand(0, 3),), routing=Routing(disjoint="node")
    )
    assert routed_links(network) == [(0, 3), (0, 1, 2)]
    assert flows.admit(network).hanging == (0,)


@pytest.mark.parametrize(("third_risks", "expected"), [((), [(0,), (2,)]), ((0,), [(0,), (1,), (2,)])])
def test_a_risk_is_shared_only_where_it_can_be_avoided(third_risks, expected):
    links = (link(0, 1, risks=(0,)), link(0, 1, risks=(0,)), link(0, 1, risks=third_risks))
    fields = {"risks": (Risk("duct", 0.1),), "demands": (Demand(0, 1),), "routing": Routing(disjoint="risk")}
    assert routed_links(with_links(*links, **fields)) == expected


def test_a_tiny_loss_keeps_its_digits():
    down = 2.0**-30
    network = graph([(0, 1)] * 3, 1 - down, demands=(Demand(0, 1),))
    assert flows.admit(network).q_loss == pytest.approx(down**3, rel=1e-14, abs=0)
    assert flows.route_capacity(network).loss == pytest.approx(down**3, rel=1e-14, abs=0)


def test_a_pin_over_very_many_choices_of_parallel_links_gives_the_first_few():
    pairs = [(node, node + 1) for node in range(60) for _ in range(2)]
    network = graph(pairs, demands=(Demand(0, 60, paths=(Pin(tuple(range(61))),)),))
    assert [links[-2:] for links in routed_links(network)] == [(116, 118), (116, 119), (117, 118), (117, 119)]


def test_a_junction_is_not_managed():
    nodes = (Node("0"), Node("1", junction=True), Node("2"))
    network = replace(path(3), nodes=nodes).with_placement(Placement(0))
    assert [flow[:2] for flow in flows.list_flows(network)] == [(0, 0), (0, 2), (2, 0)]
    assert flows.complete_placement(network).assignment == ((2, 0),)


def test_a_node_that_reaches_no_station_goes_to_the_lowest_and_is_blocked():
    network = graph([(1, 2)], nodes=3).with_placement(Placement(2, (1,)))
    admission = flows.admit(network)
    assert admission.placement.assignment == ((0, 1),)
    assert [admission.flows[flow][:2] for flow in admission.blocked] == [(0, 1), (1, 0)]


def test_rates_that_are_all_zero_count_equally():
    def scores(rate):
        demands = (Demand(0, 1, rate), Demand(0, 2, rate))
        network = replace(ring(5), demands=demands, management=Management(Placement(0, (2,)), rate))
        admission = flows.admit(network)
        return admission.stu_loss, admission.ikc_loss, flows.route_capacity(network).loss

    assert scores(0) == scores(1)


def test_scores_that_do_not_apply_are_none():
    admission = flows.admit(ring(3))
    assert (admission.flows, admission.stu_loss, admission.ikc_loss, admission.q_loss) == (
        (),
        None,
        None,
        None,
    )
    assert flows.route_capacity(ring(3)).loss is None


def test_a_network_with_no_links_blocks_every_demand():
    network = graph([], nodes=2, demands=(Demand(0, 1),))
    assert (flows.admit(network).q_loss, flows.route_capacity(network).loss) == (1, 1)
    assert flows.Rescorer(network, "q").loss([link(0, 1, 0.75)]) == 0.25


def test_a_station_that_is_never_up_manages_nothing():
    nodes = (Node("0"), Node("1", 0.0), Node("2"))
    network = replace(ring(3), nodes=nodes, demands=(Demand(0, 2),)).with_placement(
        Placement(0, (1,), ((2, 1),))
    )
    admission = flows.admit(network)
    assert (*flows.estimate_losses(admission), flows.exact_loss(network, admission)) == (1, 1, 1)
