"""Every design of a small station problem, scored by the stack, and seeded problems to try that on."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import pytest

from synth_evaluators import scores
from synth_evaluators.model import Design, Management, Placement
from synth_search.problem import StationRequest
from synth_search.ranking import Scored
from synth_search.selection import empty_ranking, offer
from tests.networks import random_network
from tests.search.problems import asked, posed

OBJECTIVES = ("q", "q_stu", "q_lower", "q_upper", "q_exact")


def all_placements(network, request):
    managed = [index for index, node in enumerate(network.nodes) if not node.junction]
    hosts = [index for index in managed if network.nodes[index].can_host]
    most = len(managed) if request.max_nodes is None else request.max_nodes
    for central in hosts if request.central is None else [request.central]:
        for stations in combinations([host for host in hosts if host != central], request.count):
            chosen = (central, *stations)
            members = [node for node in managed if node not in chosen]
            for managers in product(chosen, repeat=len(members)):
                sizes = Counter(managers)
                if all(request.min_nodes <= sizes[host] <= most for host in chosen):
                    yield Placement(central, stations, tuple(zip(members, managers, strict=True)))


def all_designs(problem):
    placements = list(all_placements(problem.network, problem.stations))
    for removed in combinations(range(len(problem.network.links)), asked(problem).remove):
        for count in range(problem.most_links + 1):
            for added in combinations(range(len(problem.candidates)), count):
                yield from (Design(added, removed, placement) for placement in placements)


def true_loss(problem, design):
    return scores.loss(problem.build(design), problem.objective, problem.settings)


def true_ranking(problem):
    ranking = empty_ranking(problem)
    designs = [Scored(each, true_loss(problem, each), problem.cost(each)) for each in all_designs(problem)]
    for scored in designs:
        offer(problem, ranking, scored)
    return ranking


def assert_same(found, expected):
    assert [scored.design for scored in found] == [scored.design for scored in expected]
    losses = [scored.loss.value for scored in expected]
    assert [scored.loss.value for scored in found] == pytest.approx(losses, rel=1e-11, abs=1e-15)


def random_problem(seed, *, nodes=5, capacities=False, candidates=0, objectives=OBJECTIVES, **fields):
    """With some junctions, barred hosts, station costs, rates, size limits and fixed central stations."""
    rng = random.Random(seed)
    network = random_network(
        seed, nodes=nodes, links=nodes + 2, candidates=candidates, demands=4, capacities=capacities
    )
    plain, priced = rng.random() < 0.5, rng.random() < 0.5

    def varied(index, node):
        node = replace(node, station_cost=rng.choice([0, 1, 3]) if priced else 0)
        if plain or index == 0:
            return node
        oddities = [{"junction": True}, {"can_host": False}, {"management_rate": 0}, {"management_rate": 2}]
        return replace(node, **rng.choice([*oddities, {}, {}, {}, {}]))

    network = replace(
        network,
        nodes=tuple(varied(*numbered) for numbered in enumerate(network.nodes)),
        management=Management(
            rng.choice([None, Placement(0)]), rng.choice([1, 1, 0.25, 0]), rng.choice([None, None, 2])
        ),
    )
    managed = [node for node in network.nodes if not node.junction]
    count = min(rng.choice([0, 1, 1, 2, 2]), sum(node.can_host for node in managed) - 1)
    fewest, spare = divmod(len(managed) - count - 1, count + 1)
    request = StationRequest(
        count,
        rng.choice([None, None, 0]),
        rng.choice([0, 0, fewest]),
        rng.choice([None, fewest + bool(spare)]),
    )
    fields = {"add": 0, "top": rng.choice([1, 3, 6]), **fields}
    return posed(network, rng.choice(objectives), network.candidates, stations=request, **fields)
