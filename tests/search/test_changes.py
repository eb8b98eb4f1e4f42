"""Candidates that are more than a new link: modules and replacements."""

import random
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given

from synth_evaluators import scores
from synth_evaluators.model import Design, Module, UnreachableError, Upgrade
from synth_search.candidates import taken_out
from synth_search.ranking import Scored
from synth_search.runtime.run import Strategy
from synth_search.solve import solve
from tests.networks import random_network, seeds
from tests.search.links.exhaustive import designs_of, every_design, examples, random_problem, ranked, subsets
from tests.search.problems import posed


def with_modules(seed):
    rng = random.Random(seed)
    network = random_network(seed, links=5, candidates=2, demands=3)

    def selling(link):
        modules = (Module(rng.choice([1, 2]), rng.choice([1, 1.5])),) if rng.random() < 0.5 else ()
        return replace(link, capacity=rng.randint(0, 3), reverse=None, modules=modules)

    links, candidates = (tuple(map(selling, each)) for each in (network.links, network.candidates))
    network = replace(network, links=links, candidates=candidates)
    return posed(network, "q", candidates, budget=rng.choice([2, 3, 4]), add=rng.choice([None, 1]), top=1)


def every_purchase(problem):
    for added in subsets(len(problem.new_links), problem.most_links):
        selling = [at for at, link in enumerate(problem.build(Design(added)).links) if link.modules]
        for counts in product(range(5), repeat=len(selling)):
            upgrades = tuple(
                Upgrade(at, 0, count) for at, count in zip(selling, counts, strict=True) if count
            )
            design = Design(added, upgrades=upgrades)
            if (cost := problem.cost(design)) <= problem.most_cost:
                yield Scored(design, scores.loss(problem.build(design), "q"), cost)


@examples(0.5)
@given(seeds)
def test_exact_buys_the_modules_that_trying_every_count_does(seed):
    problem = with_modules(seed)
    best = ranked(problem, list(every_purchase(problem)))[0]
    offered = problem.with_modules()
    found = solve(offered, Strategy("exact"), scores=["q"]).designs[0].scored
    assert (found.loss.value, found.cost) == pytest.approx((best.loss.value, best.cost), rel=1e-9)
    assert offered.itemized(offered.as_candidates(found.design)) == found.design


@pytest.mark.parametrize("objective", ["connectivity", "traffic_connectivity", "worst_connectivity", "q"])
@examples(0.25)
@given(seeds)
def test_with_replacements_exact_equals_exhaustive_search(objective, seed):
    problem, rng = random_problem(seed, objective, candidates=5), random.Random(seed)
    choices = [None, *range(len(problem.network.links))[:2]]
    candidates = tuple(each._replace(replaces=rng.choice(choices)) for each in problem.candidates)
    problem = replace(problem, candidates=candidates)
    try:
        found = [each.scored for each in solve(problem, Strategy("exact"), scores=[objective]).designs]
    except UnreachableError:
        found = []
    expected = designs_of(ranked(problem, every_design(problem))[: problem.top])
    assert designs_of(found) == [replace(each, removed=taken_out(candidates, each)) for each in expected]
