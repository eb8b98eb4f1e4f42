"""Links that join the terminals, or make them survive a failure. Few or cheap, but not proved the best."""

from collections.abc import Collection, Sequence

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from ..bounds.cut_bound import spans_of
from ..bounds.needs import needs_of
from ..objective import Objective
from ..survival import fatal_cuts
from .moves import adding, dropping

_TIE_BREAK = 1e-7  # of the dearest price


def repaired(
    objective: Objective,
    design: Design,
    terminals: Sequence[int],
    kind: str | None,
    barred: Collection[int] = (),
) -> Design | None:
    """The design with enough links added, or None if none was found within the count and the budget."""
    problem = objective.problem
    failures = np.array([1 - link.span_availability for link in problem.candidates])
    by_cost, by_count = objective.costs, 1 + failures / (1 + len(problem.network.nodes))
    money_first = problem.budget is not None or problem.seeks_cheapest
    for prices in (by_cost, by_count) if money_first else (by_count, by_cost):
        covered = _covered(objective, design, terminals, kind, prices, barred)
        if covered is None:
            return None
        spare = covered.added if problem.seeks_cheapest else set(covered.added) - set(design.added)
        lean = _without_spare(
            objective, covered, terminals, kind, sorted(spare, key=lambda c: (-prices[c], -c))
        )
        if len(lean.added) <= problem.most_links and problem.cost(lean) <= problem.most_cost:
            return lean
    return None


def _covered(
    objective: Objective,
    design: Design,
    terminals: Sequence[int],
    kind: str | None,
    prices: Floats,
    barred: Collection[int],
) -> Design | None:
    """Add the link with the least price for each needy cut that it crosses, until there is no need."""
    spans = spans_of(objective)
    structure = objective.problem.build(design).structure
    ends = np.concatenate((structure.link_source, structure.link_target))
    degrees = np.bincount(ends, minlength=len(structure.node_up))
    unpaid = prices.copy()
    while needs := needs_of(objective, design, terminals, kind):
        watch.check_time()
        met = needs.crosses.sum(axis=1)
        met[[*design.added, *barred]] = 0
        useful = np.flatnonzero(met)
        if not len(useful):
            return None
        # Among equals, spread the links out: a path closes into a ring with one more, and a star does not.
        crowding = (degrees[spans.source[useful]] + degrees[spans.target[useful]]) * (prices.max() or 1.0)
        best = useful[((unpaid[useful] + _TIE_BREAK * crowding) / met[useful]).argmin()]
        if needs.apart:
            # Parts grow toward each other at an equal pace, so two terminals get their shortest path.
            unpaid = np.maximum(0, unpaid - met * unpaid[best] / met[best])
        degrees[[spans.source[best], spans.target[best]]] += 1
        design = adding(design, best)
    return design


def _without_spare(
    objective: Objective, design: Design, terminals: Sequence[int], kind: str | None, dearest_first: list[int]
) -> Design:
    for candidate in dearest_first:
        watch.check_time()
        smaller = dropping(design, candidate)
        if not len(fatal_cuts(objective.problem.build(smaller), terminals, kind).chance):
            design = smaller
    return design
