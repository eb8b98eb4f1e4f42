"""`--carry`, held to a slow rerouting and to a search of every design."""

import math
import random
from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given

from synth_evaluators import scores
from synth_evaluators.flows import admit
from synth_evaluators.model import Design, Module, UnreachableError
from synth_evaluators.model.network import without_capacities
from synth_search.candidates import link_candidates, taken_out
from synth_search.carrying.cost_model import CostModel
from synth_search.constraints import Carry, constraints_for, with_choices
from synth_search.problem import Problem
from synth_search.ranking import Scored
from synth_search.runtime.run import Strategy
from synth_search.solve import solve
from tests.evaluators.flows.outages import left_after
from tests.networks import random_network, seeds
from tests.search.links.exhaustive import examples, ranked, subsets

MOST_CANDIDATES = 6


def selling_problem(seed):
    """Tight links that sell modules, with replacements, route limits and stations among them."""
    rng = random.Random(seed)
    managed = rng.random() < 0.2
    network = random_network(
        seed, nodes=5, links=7, candidates=2, demands=3, capacities=True, managed=managed
    )

    def selling(link, name):
        sizes = rng.choice([(), (), (4,), (3,), (6,), (2, 8)])
        modules = tuple(Module(size, rng.choice([1, 1.5, 2])) for size in sizes)
        return replace(
            link, id=name, modules=modules, capacity=rng.choice([1, 3, 4] if sizes else [3, 6, 20])
        )

    links = tuple(selling(link, f"l{at}") for at, link in enumerate(network.links))
    new = tuple(
        replace(
            selling(link, f"c{at}"),
            replaces=rng.choice([None, None, None, "l0"]),
            one_of=rng.choice([None, "a"]),
        )
        for at, link in enumerate(network.candidates)
    )
    demands = tuple(replace(each, max_hops=rng.choice([None, None, None, 2])) for each in network.demands)
    network = replace(network, links=links, candidates=new, demands=demands)
    constraints = constraints_for(
        carry=rng.choice(["link", "link", "node", "risk"]),
        budget=rng.choice([None, None, None, 5]),
        remove=int(rng.random() < 0.1),
        survive=rng.choice([None] * 9 + ["link"]),
    )
    problem = Problem(network, "q", link_candidates(new, links), constraints, top=rng.choice([1, 4]))
    problem = problem.with_modules()
    lots = [each for each in problem.candidates[2:] if each.upgrade.count <= 2]
    most = MOST_CANDIDATES - 2 - 2 * problem.removals
    return with_choices(replace(problem, candidates=(*problem.candidates[:2], *lots[:most])))


def carries(network, kind):
    """By building what each failure leaves, and admitting the flows afresh."""
    failures = range(len(getattr(network, f"{kind}s")))
    left = (left_after(network, {(kind, index)})[0] for index in failures)
    return not admit(network).blocked and all(
        not (blocked := admit(each).blocked) or set(blocked) <= set(admit(without_capacities(each)).blocked)
        for each in left
    )


def every_design_that_carries(problem):
    others, kind = problem.without(Carry), problem.constraint(Carry).kind
    designs = (
        Design(added, removed)
        for removed in combinations(range(len(problem.network.links)), problem.removals)
        for added in subsets(len(problem.candidates), len(problem.candidates))
    )
    return [
        Scored(design, scores.loss(problem.build(design), "q", problem.settings), problem.cost(design))
        for design in designs
        if others.allows(design) and carries(problem.build(design), kind)
    ]


def as_returned(problem, design):
    return replace(problem.itemized(design), removed=taken_out(problem.candidates, design))


@examples(0.25)
@given(seeds)
def test_exact_equals_exhaustive_search_and_the_bound_is_below_it(seed):
    problem = selling_problem(seed)
    every = every_design_that_carries(problem)
    if not every:
        with pytest.raises(UnreachableError):
            solve(problem, Strategy("exact"), scores=["q"])
        return
    outcome = solve(problem, Strategy("exact"), scores=["q"])
    assert outcome.stopped == "proved"
    expected = [as_returned(problem, each.design) for each in ranked(problem, every)[: problem.top]]
    assert [each.scored.design for each in outcome.designs] == expected
    model = CostModel(problem, problem.constraint(Carry).kind)
    assert max(model.tighten(math.inf)) <= min(each.cost for each in every)


@pytest.mark.parametrize("strategy", ["greedy", "local", "ilp"])
@examples(0.08)
@given(seeds)
def test_every_strategy_returns_only_designs_that_carry(strategy, seed):
    problem = selling_problem(seed)
    designs, refusal = [], ""
    try:
        designs = solve(problem, Strategy(strategy), scores=["q"]).designs
    except UnreachableError as error:
        refusal = str(error)
    assert designs or "the search found no" in refusal or not every_design_that_carries(problem)
    for each in designs:
        assert each.evaluation.network.demands == problem.network.demands
        assert carries(each.evaluation.network, problem.constraint(Carry).kind)
