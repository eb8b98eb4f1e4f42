"""`route` against brute force, on seeded small networks."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings, strategies

import synth
from synth_evaluators.flows import admit, list_flows
from synth_evaluators.model import Demand, Management, Placement, Risk
from synth_search.ilp.formulation import route_graphs
from synth_search.ilp.formulation.flow_model import FlowModel, Scope
from synth_search.ilp.formulation.goals import LeftOut
from synth_search.ilp.formulation.instance import Instance
from synth_search.ilp.solvers import pulp_solvers
from synth_search.ilp.solvers.solver import Solver
from synth_search.problem import RoutingModel
from tests.networks import example, graph, grid, link, path, seeds
from tests.search.ilp.brute_force import best_routing, congested, hazard, most_split_traffic

few = settings(max_examples=settings().max_examples // 2)
backups = strategies.sampled_from([None, None, "link", "node", "risk"])
OTHER_SOLVERS = ["cp-sat", *(name for name in pulp_solvers.installed() if name in ("PULP_CBC_CMD", "CPSAT"))]


def routed(network, **options):
    return synth.route(network, scores=["q"], **options)


def limited(network, capacity, *demands):
    links = tuple(replace(each, capacity=capacity) for each in network.links)
    return replace(network, links=links, demands=demands)


@given(seeds, backups, strategies.sampled_from([1.0, 1.0, 0.75]))
def test_the_traffic_at_each_priority_and_then_the_hazard_equal_brute_force(seed, backup, utilization):
    network = congested(seed)
    carried, least_hazard = best_routing(network, backup, utilization)
    result = routed(network, backup=backup, max_utilization=utilization)
    assert [each.carried for each in result.priorities] == carried
    assert (result.optimal, result.gap, result.most_available) == (True, 0, True)
    assert result.feasible is (sum(carried) == result.offered)
    parts = [part for parts in result._routing.parts for part in parts]
    found = sum(rate * hazard(network, route) for rate, routes in parts for route in routes)
    assert found == pytest.approx(least_hazard, abs=1e-6)


@pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")
@pytest.mark.parametrize("solver", OTHER_SOLVERS)
@settings(max_examples=settings().max_examples // 4)
@given(seeds, backups)
def test_two_solvers_agree_on_the_whole_model_with_no_heuristic_to_help(solver, seed, backup):
    network = congested(seed)
    instance = Instance(network, list_flows(network), RoutingModel(backup=backup))
    everything = range(len(instance.flows))
    model = FlowModel(instance, Scope(everything, None))
    model.model.minimize(LeftOut(instance, everything).sum_in(model))
    ours, theirs = Solver().solve(model.model), Solver(solver).solve(model.model)
    assert (theirs.finished, theirs.bound) == (True, ours.bound)
    expected = [each.carried for each in routed(network, backup=backup).priorities]
    assert [each.carried for each in routed(network, backup=backup, solver=solver).priorities] == expected


@given(seeds, backups)
def test_split_traffic_equals_a_linear_program_over_every_route(seed, backup):
    network = congested(seed, nodes=6, links=9, demands=5)
    result = routed(network, split=True, backup=backup)
    assert [each.carried for each in result.priorities] == pytest.approx(
        most_split_traffic(network, backup), abs=1e-6
    )
    assert result.optimal


@few
@given(seeds, strategies.sampled_from([{}, {"split": True}, {"backup": "link"}, {"max_utilization": 0.5}]))
def test_admission_on_the_pins_gives_the_same_routes(seed, options):
    result = routed(congested(seed), **options)
    admission = admit(result.network)
    admitted = [
        (flow.rate, route) for index, flow in enumerate(admission.flows) for route in admission.routes(index)
    ]
    chosen = [(rate, route) for parts in result._routing.parts for rate, routes in parts for route in routes]
    assert sorted(admitted) == sorted(chosen)


@few
@given(seeds, backups)
def test_the_capacity_named_as_short_is_enough_and_a_cut_is_a_proof(seed, backup):
    network = congested(seed)
    result = routed(network, backup=backup)
    links, nodes = list(network.links), list(network.nodes)
    for found in result._routing.bottlenecks:
        assert found.shortfall > 0
        if found.kind == "cut":
            assert (result.offered - result.carried) * (2 if backup else 1) >= found.shortfall
        elif found.kind == "node":
            nodes[found.nodes[0]] = replace(nodes[found.nodes[0]], capacity=found.needed)
        else:
            old = links[found.arcs[0] // 2]
            reverse = old.reverse and replace(old.reverse, capacity=old.reverse_capacity + found.shortfall)
            links[found.arcs[0] // 2] = replace(old, capacity=old.capacity + found.shortfall, reverse=reverse)
    enlarged = routed(replace(network, nodes=tuple(nodes), links=tuple(links)), backup=backup)
    assert enlarged.left_out == [flow for flow in result.left_out if flow.reason != "capacity"]


def test_a_route_beyond_any_shortlist_is_found():
    """Every short route ends on one full link, and the only other way in is a long chain."""
    network = grid(4)
    chain = [0, *range(16, 28), 28]
    pairs = [(each.source, each.target) for each in network.links] + [(15, 28), *pairwise(chain)]
    result = routed(limited(graph(pairs), 1, Demand(0, 28), Demand(15, 28, priority=2)))
    assert result.feasible
    assert max(len(flow.routes[0]) for flow in result.flows) == len(chain)


def test_a_backup_is_found_where_the_best_route_leaves_none():
    trap = graph([(0, 1), (1, 2), (2, 3)], 0.999)
    trap = replace(trap, links=(*trap.links, link(0, 2), link(1, 3)), demands=(Demand(0, 3),))
    assert sorted(routed(trap, backup="node").flows[0].routes) == [["0", "1", "3"], ["0", "2", "3"]]


def test_a_flow_over_a_bridge_has_no_disjoint_routes():
    result = routed(replace(path(3), demands=(Demand(0, 2),)), backup="link")
    assert (result.feasible, result.left_out[0].reason, result.bottlenecks) == (
        False,
        "no disjoint routes",
        [],
    )


def test_a_risk_along_a_route_counts_once():
    network = graph([(0, 1), (1, 2)], 1.0, risks=(Risk("duct", 0.01),), demands=(Demand(0, 2),))
    links = (*(replace(each, risks=(0,)) for each in network.links), link(0, 2, 0.985))
    assert routed(replace(network, links=links)).flows[0].routes == [["0", "1", "2"]]


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1e12])
def test_the_unit_of_traffic_does_not_matter(unit):
    demands = [Demand(0, 1, rate * unit) for rate in (4, 3, 3)]
    result = routed(limited(path(2), 6 * unit, *demands))
    assert (result.carried, result.optimal) == (pytest.approx(6 * unit, rel=1e-12, abs=0), True)


def test_differences_in_availability_near_1e_9_still_decide():
    links = (link(0, 1, 1 - 1e-8, capacity=3), link(0, 1, 1 - 3e-8, capacity=3))
    network = replace(path(2), links=links, demands=(Demand(0, 1, 2), Demand(0, 1, 3, priority=2)))
    assert [each.load for each in routed(network).links] == [3, 2]


def test_a_station_s_own_flow_can_be_left_out_and_saved(tmp_path):
    network = replace(graph([(0, 1), (0, 2)]), management=Management(Placement(0)))
    hub, *others = network.nodes
    hub = replace(hub, capacity=4, management_rate=1.75)
    result = routed(replace(network, nodes=(hub, *others)), output=tmp_path / "saved.yaml")
    assert [(flow.from_, flow.to) for flow in result.left_out] == [("0", "0")]
    assert synth.evaluate(tmp_path / "saved.yaml", scores=["q"]).scores == result.scores


def crowded_grid(capacity):
    pairs = [(a, b) for a in range(16) for b in range(a) if (a + b) % 3 == 0]
    return limited(grid(4), capacity, *(Demand(a, b, 1 + (a * b) % 5, two_way=True) for a, b in pairs))


def test_the_heuristics_alone_beat_admission_and_leave_an_honest_gap():
    result = routed(crowded_grid(11), memory_limit="12MB")
    assert result.admitted < result.carried <= result.bound < result.offered
    assert result.feasible is False
    assert result.optimal is (result.gap == 0)


@pytest.mark.parametrize(("scale", "feasible"), [(1, None), (1.2, False)])
def test_a_limit_that_passes_at_once_leaves_admission_s_routing_and_only_a_cut_decides(scale, feasible):
    result = routed(example("congested"), scale_demands=scale, time_limit=1e-9)
    assert (result.carried, result.bound) == (result.admitted, result.offered)
    assert (result.feasible, result.optimal, result.stopped) == (feasible, False, "time limit")
    assert math.isclose(result.gap, 1 - result.carried / result.offered)


def three_ways(rate):
    return replace(path(2), links=(link(0, 1, capacity=2),) * 3, demands=(Demand(0, 1, rate),))


def test_split_parts_with_backups_carry_what_no_one_pair_of_routes_can():
    assert routed(three_ways(3), backup="link").carried == 0
    result = routed(three_ways(3), backup="link", split=True)
    assert (result.feasible, result.flows[0].rates) == (True, [1] * 6)


def test_too_many_pairs_of_routes_matter_only_when_traffic_is_left_out(monkeypatch):
    monkeypatch.setattr(route_graphs, "MOST_TRIALS", 1)
    assert routed(three_ways(2), backup="link", split=True).feasible
    with pytest.raises(synth.LimitError, match="--max-hops"):
        routed(three_ways(3), backup="link", split=True)
