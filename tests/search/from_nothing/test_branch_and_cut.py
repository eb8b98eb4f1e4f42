import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given

import synth
from synth_evaluators.model import Design
from synth_search.from_nothing import enumeration, exact, sites
from synth_search.from_nothing.relaxation import CutRelaxation
from synth_search.ranking import Scored
from synth_search.selection import Box
from tests.networks import EXAMPLES, seeds
from tests.search.from_nothing.sites import random_design, sites_problem
from tests.search.links.exhaustive import curve_of, designs_of, examples, loss_of, ranked, subsets
from tests.search.problems import posed, run_of

OBJECTIVES = ["connectivity", "traffic_connectivity", "worst_connectivity", "q"]


def sites_of(name):
    return replace(synth.load(f"sndlib:{name}"), links=(), demands=())


@pytest.mark.parametrize("objective", [*OBJECTIVES, "q_stu", "q_lower"])
@examples(0.3)
@given(seeds)
def test_a_design_is_never_ruled_out_of_the_smallest_box_that_holds_it(objective, seed):
    problem, rng = sites_problem(seed, objective, nodes=7, candidates=12), random.Random(seed)
    design = random_design(problem, rng)
    if not (problem.groups and problem.allows(design)):
        return
    cost, loss = problem.cost(design), loss_of(problem, design).value
    relaxed = CutRelaxation(problem, Box(cost, loss))
    part = Design(design.added[: rng.choice([0, 2])])
    allowed = np.flatnonzero(problem.still_open(part))
    value = (cost if problem.seeks_cheapest else loss) * (1 + 1e-12)
    for limits in islice(relaxed.rounds(part, allowed), 10):
        taken = np.isin(allowed, design.added)
        assert limits.least <= value
        assert (np.where(taken, limits.least_with[allowed], limits.least_without[allowed]) <= value).all()
    if (listed := enumeration.listed_designs(problem, relaxed, part, allowed, limits)) is not None:
        assert dict(listed)[design] <= loss


@pytest.mark.parametrize("objective", OBJECTIVES)
@examples(0.08)
@given(seeds)
def test_the_tree_equals_exhaustive_search_with_and_without_listing(objective, seed):
    problem = sites_problem(seed, objective, candidates=7)
    every = (Design(added) for added in subsets(len(problem.candidates), len(problem.candidates)))
    designs = [
        Scored(each, loss_of(problem, each), problem.cost(each)) for each in every if problem.allows(each)
    ]
    expected = ranked(problem, designs)[: problem.top]
    for most, search in (
        (-1, exact.exact),
        (48, exact.exact),
        (3, exact.exact if problem.curve else exact.tighter_bound),
    ):
        run = run_of(problem)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(enumeration, "MOST_CANDIDATES", most)
            search(run)
        assert run.findings.proved
        assert designs_of(run.ranking.best) == designs_of(expected)
        if problem.curve and expected:
            curve = curve_of(problem, designs)
            assert designs_of(run.ranking.curve[: len(curve)]) == designs_of(curve)


@pytest.mark.parametrize(("name", "cost"), [("polska", 1992.2), ("nobel-germany", 1988.2)])
def test_the_cheapest_backbones_for_four_nines_are_proved(name, cost):
    result = synth.optimize(sites_of(name), target=0.9999, top=2, workers=1)
    assert result.optimal
    assert result.designs[0].cost == pytest.approx(cost, abs=0.05)


def test_ten_unreliable_sites_are_proved():
    result = synth.optimize(EXAMPLES / "ten-sites.json", target=0.95, top=1, workers=1)
    assert (result.optimal, result.designs[0].cost) == (True, 246)


def test_a_few_new_sites_are_left_to_the_search_for_links():
    polska, bare = synth.load("sndlib:polska"), sites_of("polska")
    assert sites.applies(posed(bare, "connectivity", polska.links))
    assert not sites.applies(posed(polska, "connectivity", polska.links))
