"""The searches on a table of costs alone, where exhaustive search reaches larger sizes."""

import random
from dataclasses import replace
from itertools import combinations, product

import networkx
import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.flows import complete_placement, distances_to
from synth_evaluators.model import Placement, Settings
from synth_search.problem import StationRequest
from synth_search.stations import medians
from synth_search.stations.assignment import Assigner, best_placement
from synth_search.stations.baseline import baseline_design, meets_request
from synth_search.stations.costs import PairCosts
from synth_search.stations.medians import HostSets, branch
from synth_search.stations.rules import StationRules
from tests.networks import example, grid, link, path, ring, seeds
from tests.search.links.exhaustive import examples
from tests.search.problems import asked, changed, posed
from tests.search.stations.exhaustive import all_placements


def random_costs(seed, count, stations):
    """Costs that span several orders of magnitude or else tie often, and rules with size limits."""
    rng = np.random.default_rng(seed)

    def some(*shape):
        return 10.0 ** rng.uniform(-9, -5, shape) if seed % 3 else rng.integers(0, 4, shape) / 10

    uplink = some(count, count) * (1 - np.eye(count))
    costs = PairCosts(
        float(some(1)[0]), some(count), uplink, rng.choice([0.0, 1, 1, 2], count), some(count, count)
    )
    fewest, spare = divmod(count - stations - 1, stations + 1)
    most = [None, fewest + bool(spare), fewest + 2][rng.integers(3)]
    request = StationRequest(stations, None, int(rng.choice([0, fewest])), most)
    return costs, StationRules(posed(ring(count), "q_stu", stations=request))


@given(seeds)
def test_the_assignment_is_the_best_that_starts_as_asked_within_the_size_limits(seed):
    costs, rules = random_costs(seed, 9 + seed % 2, 2 + seed % 2)
    assigner = Assigner(costs(4), rules, [4, 0, 7, 2][: rules.count + 1])
    first = (seed % 3, seed // 3 % 3, 0)[: seed % 4]
    rest = product(range(rules.count + 1), repeat=rules.members - len(first))
    choices = np.array([(*first, *each) for each in rest])
    sizes = (choices[:, :, None] == np.arange(rules.count + 1)).sum(axis=1)
    choices = choices[((sizes >= rules.min_nodes) & (sizes <= rules.max_nodes)).all(axis=1)]
    found = assigner.best(first)
    assert (found is None) == (len(choices) == 0)
    if found is not None:
        assert found.tolist() in choices.tolist()
        least = assigner.costs[np.arange(rules.members), choices].sum(axis=1).min()
        assert assigner.terms(found).sum() == pytest.approx(least, rel=1e-12, abs=0)


@examples(0.3)
@given(seeds)
def test_branching_keeps_every_set_of_hosts_once_under_a_true_floor(seed):
    costs, rules = random_costs(seed, 8, 3)
    table, found, waiting = costs(5), [], [(0.0, HostSets((5,)))]
    while waiting:
        floor, sets = waiting.pop()
        if sets.missing(rules):
            waiting += [
                (max(floor, low), part) for low, part in branch(table, rules, sets, lambda value: True)
            ]
        else:
            found.append(tuple(sorted(sets.opened[1:])))
            assert floor <= table.value(best_placement(table, rules, sets.opened)) * (1 + 1e-12)
    assert sorted(found) == list(combinations([0, 1, 2, 3, 4, 6, 7], 3))


@pytest.mark.parametrize("limits", [(), (2, 3)])
def test_the_baseline_has_the_least_total_distance(limits):
    network = ring(7)
    weights = [1, 4, 2, 7, 1, 3, 5]
    network = replace(
        network,
        links=tuple(replace(*each, weight=w) for *each, w in zip(network.links, weights, strict=True)),
    )
    weighted = networkx.Graph([(each.source, each.target, {"weight": each.weight}) for each in network.links])
    distance = dict(networkx.all_pairs_dijkstra_path_length(weighted))

    def total(placement):
        uplinks = [(station, placement.central) for station in placement.stations]
        return sum(distance[node][manager] for node, manager in (*placement.assignment, *uplinks))

    request = StationRequest(1, None, *limits)
    allowed = list(all_placements(network, request))
    found = baseline_design(posed(network, "q_stu", stations=request)).placement
    assert found in allowed
    assert total(found) == min(map(total, allowed))


@given(seeds)
def test_distances_agree_with_dijkstra(seed):
    generator = random.Random(seed)
    count = generator.randint(2, 9)
    links = tuple(
        link(
            *generator.sample(range(count), 2),
            weight=generator.randint(0, 9),
            one_way=generator.random() < 0.4,
        )
        for _ in range(generator.randint(1, 14))
    )
    nodes = tuple(replace(node, weight=generator.randint(0, 2)) for node in path(count).nodes)
    arcs = networkx.MultiDiGraph()
    arcs.add_nodes_from(range(count))
    for each in links:
        for tail, head in [(each.source, each.target), (each.target, each.source)][: 2 - each.one_way]:
            arcs.add_edge(tail, head, weight=each.weight + nodes[head].weight)
    hosts = generator.sample(range(count), generator.randint(1, count))
    found = distances_to(replace(path(count), nodes=nodes, links=links), hosts)
    lengths = dict(networkx.all_pairs_dijkstra_path_length(arcs))
    expected = np.array([[lengths[node].get(host, -1) for host in hosts] for node in range(count)])
    assert (found == np.where(expected < 0, count * expected.max() + 1, expected)).all()


@given(seeds)
def test_a_baseline_from_a_sample_of_hosts_meets_the_request(seed):
    generator = random.Random(seed)
    prices = [generator.randint(1, 9) for _ in range(16)]
    nodes = tuple(
        replace(node, station_cost=price) for node, price in zip(grid(4).nodes, prices, strict=True)
    )
    request = StationRequest(2, generator.choice([None, 5]), *generator.choice([(), (4, 5)]))
    problem = posed(
        replace(grid(4), nodes=nodes), "q_stu", settings=Settings(memory_limit=2000), stations=request
    )
    problem = changed(problem, budget=StationRules(problem).cheapest + generator.randint(0, 3))
    design = baseline_design(problem)
    assert meets_request(problem, design)
    assert problem.cost(design) <= asked(problem).budget


def test_the_baseline_sends_each_node_to_its_nearest_station():
    found = baseline_design(posed(grid(4), "q_stu", stations=StationRequest(2))).placement
    assert found == complete_placement(grid(4).with_placement(replace(found, assignment=())))


def test_the_baseline_is_the_files_placement_when_there_is_one():
    found = baseline_design(posed(example("managed"), "q", stations=StationRequest(3))).placement
    assert found == Placement(0, (2,), ((1, 0), (3, 0), (4, 2), (5, 2)))


def test_a_baseline_that_is_not_proved_says_so(monkeypatch):
    problem, notes = posed(path(12), "q_stu", stations=StationRequest(3)), []
    baseline_design(problem, notes.append)
    monkeypatch.setattr(medians, "_EFFORT", 1)
    baseline_design(problem, notes.append)
    assert ["limited effort" in note for note in notes] == [False, True]
