"""The searches on a table of costs alone, where exhaustive search reaches larger sizes."""

from dataclasses import replace
from itertools import combinations, product

import networkx
import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.flows import complete_placement
from synth_evaluators.model import Placement
from synth_search.problem import Problem, StationRequest
from synth_search.stations import baseline_design, medians
from synth_search.stations.assignment import Assigner, best_placement
from synth_search.stations.costs import PairCosts
from synth_search.stations.hosts import HostSets, branch
from synth_search.stations.request import Rules
from tests.networks import example, grid, path, ring, seeds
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
    return costs, Rules(Problem(ring(count), "q_stu", stations=request))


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
    found = baseline_design(Problem(network, "q_stu", stations=request)).placement
    assert found in allowed
    assert total(found) == min(map(total, allowed))


def test_the_baseline_sends_each_node_to_its_nearest_station():
    found = baseline_design(Problem(grid(4), "q_stu", stations=StationRequest(2))).placement
    assert found == complete_placement(grid(4).with_placement(replace(found, assignment=())))


def test_the_baseline_is_the_files_placement_when_there_is_one():
    found = baseline_design(Problem(example("managed"), "q", stations=StationRequest(3))).placement
    assert found == Placement(0, (2,), ((1, 0), (3, 0), (4, 2), (5, 2)))


def test_a_baseline_that_is_not_proved_says_so(monkeypatch):
    problem, notes = Problem(path(12), "q_stu", stations=StationRequest(3)), []
    baseline_design(problem, notes.append)
    monkeypatch.setattr(medians, "_EFFORT", 1)
    baseline_design(problem, notes.append)
    assert ["limited effort" in note for note in notes] == [False, True]
