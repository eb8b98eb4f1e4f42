import math
import random

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators.graph.cuts import likeliest_cuts
from synth_evaluators.model import Design
from synth_evaluators.scores import SCORES
from synth_search.links.bounds.cut_bound import cut_bound, least_loss
from synth_search.links.bounds.packing import Packing
from synth_search.links.bounds.prices import Knapsack, at_full_price, at_tuned_prices, for_needs
from synth_search.needs import needs_of, with_partitions
from tests.networks import complete, example, link, path, seeds
from tests.search.links import exhaustive
from tests.search.links.exhaustive import examples, loss_of, random_problem, subsets
from tests.search.problems import changed, posed

BOUNDED = [name for name in SCORES if name not in ("unavailability", "w_str")]


@pytest.mark.parametrize("objective", BOUNDED)
@examples(0.3)
@given(seeds)
def test_no_bound_is_ever_violated(objective, seed):
    problem = changed(random_problem(seed, objective, candidates=4), add=4, remove=0)
    rng = random.Random(seed)
    links = range(len(problem.network.links))
    removed = tuple(sorted(rng.sample(links, min(len(links), rng.choice([0, 0, 1, 2])))))
    bound = cut_bound(problem, Design(removed=removed[:1]))
    if bound is None:
        return
    everything = np.arange(4)
    linears = []
    for cut_sum in bound.sums(Design(), cutoff=0.0):
        cover, weights = cut_sum.cover, cut_sum.weights
        linears.append((cut_sum, at_full_price(cover, everything, weights)))
        for room in (1, 2, 3) if len(weights) else ():
            knapsack = Knapsack(np.ones(4), room)
            linears.append((cut_sum, at_tuned_prices(cover, everything, weights, knapsack, math.inf, 30)))
    for added in subsets(4, 4):
        design = Design(added, removed)
        loss = loss_of(problem, design).value * (1 + 1e-12)
        assert least_loss(bound.sums(design)) <= loss
        for cut_sum, (constant, gains) in linears:
            assert cut_sum.loss(constant - gains[list(added)].sum()) <= loss


@pytest.mark.parametrize("kind", ["link", "node", "risk"])
@examples(0.5)
@given(seeds)
def test_survival_agrees_with_trying_each_failure_and_every_survivor_meets_the_needs(kind, seed):
    problem = changed(random_problem(seed, "connectivity", candidates=5), survive=kind)
    designs = [Design(added) for added in subsets(len(problem.candidates), 5)]
    survivors = [design for design in designs if exhaustive.survives(problem, design)]
    assert [design for design in designs if not problem.unmet(design)] == survivors

    needs = needs_of(problem.network, problem.spans, problem.terminals, kind)
    if needs is not None and survivors:
        crosses, links = with_partitions(needs, problem.terminals)
        constant, gains = for_needs(crosses, links, Knapsack(problem.candidate_costs, math.inf), 30)
        for design in survivors:
            assert (crosses[list(design.added)].sum(axis=0) >= links).all()
            assert gains[list(design.added)].sum() >= constant


@given(seeds)
def test_no_set_of_links_beats_its_knapsacks(seed):
    rng = random.Random(seed)
    gains, costs = (np.array([rng.choice([0, 1, 2.5, 7.0]) for _ in range(5)], float) for _ in range(2))
    packing = Packing.of(gains, costs)
    for chosen in map(list, subsets(5, 5)[1:]):
        gain, cost = gains[chosen].sum(), costs[chosen].sum()
        assert (packing.most_gain(np.array([[len(chosen)]]), np.array([[cost]]))[0, chosen] >= gain).all()
        assert (packing.least_cost(gain)[chosen] <= cost * (1 + 1e-12)).all()


@pytest.mark.parametrize(("nodes", "cuts"), [(4, 7), (5, 15)])
def test_every_minimal_cut_of_a_complete_graph_is_listed_once(nodes, cuts):
    network = complete(nodes)
    chance = np.array([0.1] * len(network.links) + [0.0] * nodes)
    assert len(likeliest_cuts(network, range(nodes), down=chance).chance) == cuts


@pytest.mark.parametrize("objective", ["connectivity", "traffic_connectivity", "worst_connectivity"])
@pytest.mark.parametrize("node_availability", [1, 0.999])
def test_on_a_backbone_the_bound_holds_nearly_all_of_the_loss_above_the_floor(objective, node_availability):
    network = synth.load("sndlib:polska", node_availability=node_availability)
    problem = posed(network, objective, tuple(link(0, node) for node in range(1, 12)), add=3)
    bound = cut_bound(problem, Design())
    seen, loss = least_loss(bound.sums(Design())), loss_of(problem, Design()).value
    assert 0.99 < (seen - bound.floor) / (loss - bound.floor) <= 1


def test_with_many_bridges_mending_one_is_not_credited_with_the_loss_of_the_others():
    problem = posed(path(40, 0.99), "connectivity", (link(0, 1, 1.0),), add=1)
    bound = cut_bound(problem, Design())
    assert least_loss(bound.sums(Design((0,)))) == pytest.approx(1 - 0.99**38)


def test_route_capacity_has_no_bound():
    assert cut_bound(posed(example("managed"), "w_str"), Design()) is None


@pytest.mark.filterwarnings("error")
def test_a_terminal_that_is_never_up_leaves_no_loss_to_bound():
    links = [{"from": source, "to": target} for source, target in ("AB", "BC", "CD")]
    network = synth.load({"nodes": [{"id": "A", "availability": 0}, "B", "C", "D"], "links": links})
    result = synth.optimize(network, add=1, top=1, strategy="exact", workers=1)
    assert (result.optimal, result.designs[0].scores.connectivity) == (True, 0)
