"""Links that join the terminals, or make them survive a failure. Few or cheap, but not proved the best."""

from collections.abc import Collection, Sequence

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from ..needs import fatal_cuts, needs_of
from ..problem import Constraint, Problem

_TIE_BREAK = 1e-7  # of the dearest price


def repaired(
    problem: Problem,
    design: Design,
    terminals: Sequence[int],
    kind: str | None,
    barred: Collection[int] = (),
) -> Design | None:
    """The design with enough links added, or None if none was found within the limits."""
    failures = np.array(
        [1 - each.link.span_availability if each.link else 1.0 for each in problem.candidates]
    )
    by_cost, by_count = problem.candidate_costs, 1 + failures / (1 + len(problem.network.nodes))
    money_first = problem.has_budget or problem.seeks_cheapest
    for prices in (by_cost, by_count) if money_first else (by_count, by_cost):
        covered = _covered(problem, design, terminals, kind, prices, barred)
        if covered is None:
            return None
        spare = covered.added if problem.seeks_cheapest else set(covered.added) - set(design.added)
        lean = _without_spare(
            problem, covered, terminals, kind, sorted(spare, key=lambda c: (-prices[c], -c))
        )
        affordable = problem.links_left(lean) >= 0 and problem.cost(lean) <= problem.most_cost
        if affordable and all(each.holds(problem, lean) for each in _rules(problem)):
            return lean
    return None


def _rules(problem: Problem) -> list[Constraint]:
    """The limits on which links go together. A count or a budget may be passed until spare links are gone."""
    limits = (each for each in problem.constraints if each.is_limit and not each.removals())
    return [each for each in limits if min(each.most_links(), each.most_cost()) == np.inf]


def _covered(
    problem: Problem,
    design: Design,
    terminals: Sequence[int],
    kind: str | None,
    prices: Floats,
    barred: Collection[int],
) -> Design | None:
    """Add the link with the least price for each needy cut that it crosses, until there is no need."""
    spans = problem.spans
    structure = problem.build(design).structure
    ends = np.concatenate((structure.link_source, structure.link_target))
    degrees = np.bincount(ends, minlength=len(structure.node_up))
    unpaid = prices.copy()
    while needs := needs_of(problem.build(design), spans, terminals, kind):
        watch.check_time()
        met = needs.crosses.sum(axis=1)
        met[[*design.added, *barred]] = 0
        for each in _rules(problem):
            met *= each.still_open(problem, design)
        useful = np.flatnonzero(met)
        if not len(useful):
            return None
        # Among equals, spread the links out: a path closes into a ring with one more, and a star does not.
        crowding = (degrees[spans.source[useful]] + degrees[spans.target[useful]]) * (prices.max() or 1.0)
        best = useful[((unpaid[useful] + _TIE_BREAK * crowding) / met[useful]).argmin()]
        if needs.apart:
            # Parts grow toward each other at an equal tuning, so two terminals get their shortest path.
            unpaid = np.maximum(0, unpaid - met * unpaid[best] / met[best])
        degrees[[spans.source[best], spans.target[best]]] += 1
        design = design.adding(best)
    return design


def _without_spare(
    problem: Problem, design: Design, terminals: Sequence[int], kind: str | None, dearest_first: list[int]
) -> Design:
    for candidate in dearest_first:
        watch.check_time()
        smaller = design.dropping(candidate)
        if not len(fatal_cuts(problem.build(smaller), terminals, kind).chance):
            design = smaller
    return design
