import math
import random
from dataclasses import replace
from itertools import combinations

import networkx
import numpy as np
import pytest
from hypothesis import given

from synth_evaluators.model import Demand, Design
from synth_search.constraints.choices import with_choices
from synth_search.from_nothing import annealing
from synth_search.from_nothing.annealing_kernel import estimate, new_scratch
from tests.networks import complete, graph, link, seeds
from tests.search.links.exhaustive import examples, loss_of
from tests.search.problems import posed, run_of


def every_pair(count, **options):
    return posed(graph([], nodes=count), "connectivity", complete(count).links, top=1, **options)


@pytest.mark.parametrize("objective", ["connectivity", "traffic_connectivity"])
@examples(0.3)
@given(seeds)
def test_the_estimate_is_the_loss_where_links_rarely_fail(objective, seed):
    rng, nodes = random.Random(seed), 8
    shape = rng.choice([networkx.cycle_graph(nodes), networkx.random_regular_graph(3, nodes, seed)])
    pairs = [*shape.edges, *(rng.sample(range(nodes), 2) for _ in range(rng.randint(0, 2)))]
    pairs = pairs[rng.randint(0, 1) :]
    links = [link(*pair, 1 - 1e-4 * rng.uniform(1, 3)) for pair in pairs]
    size = [rng.uniform(1, 5) for _ in range(nodes)]
    demands = tuple(Demand(a, b, size[a] * size[b]) for a, b in combinations(range(nodes), 2))
    problem = posed(replace(graph([], nodes=nodes), demands=demands), objective, links)
    if networkx.is_connected(networkx.Graph(pairs)):
        every = np.arange(len(links))
        made = annealing._graph(problem, np.random.default_rng(seed))
        estimated = estimate(made, new_scratch(nodes, len(links), 0), every, len(links))
        loss = loss_of(problem, Design(tuple(every.tolist()))).value
        if objective == "connectivity":
            assert estimated == pytest.approx(loss, rel=0.01)
        else:
            assert abs(math.log(estimated / loss)) < 0.4


@pytest.mark.parametrize(("nodes", "value"), [(14, 0.984051000), (16, 0.981786804)])
def test_it_reaches_the_heawood_and_the_moebius_kantor_graph(nodes, value):
    def best_of_one_start(seed):
        run = run_of(every_pair(nodes, add=nodes * 3 // 2), seed=seed)
        annealing.first_designs(run)
        return 1 - run.ranking.best[0].loss.value

    assert pytest.approx(value, abs=5e-10) in map(best_of_one_start, range(20))


def test_it_keeps_to_the_nodes_limits_and_survives():
    problem = every_pair(9, add=20, survive="link")
    nodes = tuple(replace(node, max_links=2) for node in problem.network.nodes)
    run = run_of(with_choices(replace(problem, network=replace(problem.network, nodes=nodes))))
    annealing.first_designs(run)
    assert run.ranking.best[0].loss.value == pytest.approx(1 - 0.9**9 - 9 * 0.1 * 0.9**8)


def test_it_builds_one_link_of_each_choice():
    """The links of node 0 exclude each other, so it hangs on a ring of the others."""
    links = [
        replace(each, one_of="a" if 0 in (each.source, each.target) else None) for each in complete(9).links
    ]
    run = run_of(with_choices(posed(graph([], nodes=9), "connectivity", links, top=1, add=9)))
    annealing.first_designs(run)
    assert 1 - run.ranking.best[0].loss.value == pytest.approx(0.9 * (0.9**8 + 8 * 0.1 * 0.9**7))
