"""Station placement by ILP."""

from dataclasses import replace
from itertools import combinations, product

import pytest
from hypothesis import assume, given, settings, strategies

import synth
from synth_evaluators import scores
from synth_evaluators.model import Design, Placement
from synth_search.ilp.placement import PlacementModel
from synth_search.ilp.solvers.solver import Solver
from synth_search.problem import StationRequest
from synth_search.stations.layout import Layout
from tests.networks import example, grid, random_network, seeds
from tests.search.problems import posed


def placements(count, request):
    for central in range(count):
        for stations in combinations(set(range(count)) - {central}, request.count):
            hosts = (central, *stations)
            members = [node for node in range(count) if node not in hosts]
            for managers in product(hosts, repeat=len(members)):
                if all(
                    request.min_nodes <= managers.count(host) <= (request.max_nodes or count)
                    for host in hosts
                ):
                    yield Placement(central, stations, tuple(zip(members, managers, strict=True)))


def solved_alone(problem, start):
    """The model's placement and bound, with no search before or after it."""
    layout = Layout(problem, Design())
    model = PlacementModel(layout.guide, layout.rules, [], problem.most_cost)
    model.aim(start)
    answer = Solver().solve(model.model)
    return model.placement(answer.values), answer.bound


@settings(max_examples=settings().max_examples // 3)
@given(seeds, strategies.sampled_from([StationRequest(0), StationRequest(2), StationRequest(1, None, 1, 2)]))
def test_the_model_s_optimum_equals_brute_force(seed, request):
    network = random_network(seed, nodes=5, links=7, demands=2, managed=True)
    allowed = list(placements(len(network.nodes), request))
    assume(allowed)
    least = min(scores.loss(network.with_placement(each), "q").value for each in allowed)
    placement, bound = solved_alone(posed(network, "q", stations=request), allowed[0])
    assert scores.loss(network.with_placement(placement), "q").value == pytest.approx(least, rel=1e-10)
    assert bound == pytest.approx(least, rel=1e-10)


def test_losses_near_1e_12_are_told_apart():
    network = grid(3, 1 - 1e-6)
    request = StationRequest(1, central=0, max_nodes=4)
    exact = synth.optimize(network, stations=1, central=0, max_nodes=4, strategy="exact", workers=1, top=1)
    start = Placement(0, (2,), tuple((node, 0 if node < 6 else 2) for node in (1, 3, 4, 5, 6, 7, 8)))
    _, bound = solved_alone(posed(network, "q_stu", stations=request), start)
    assert bound == pytest.approx(exact._outcome.designs[0].scored.loss.value, rel=1e-9, abs=0)


def test_the_strategy_gives_the_same_ranking_as_branch_and_bound_and_calls_it_optimal():
    nodes = tuple(replace(node, station_cost=index % 3) for index, node in enumerate(grid(3).nodes))
    options = {"stations": 2, "max_nodes": 3, "budget": 2, "workers": 1}
    network = replace(grid(3), nodes=nodes)
    result = synth.optimize(network, strategy="ilp", **options)
    exact = synth.optimize(network, strategy="exact", add=0, **options)
    assert result.optimal
    assert [each.management for each in result.designs] == [each.management for each in exact.designs]


def test_nothing_is_proved_where_capacities_bind():
    result = synth.optimize(example("managed"), stations=1, strategy="ilp", workers=1)
    assert (result.optimal, result.bound) == (False, None)
    assert any("proves nothing" in line for line in result.assumptions)
