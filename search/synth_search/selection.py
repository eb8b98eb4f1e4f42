"""Which designs enter a ranking, and where one would have to lie, in cost and loss, to change it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from .problem import Problem
from .ranking import NOISE, TIE, Ranking, Scored, compare_designs, compare_losses, compare_values

# A value below _BEATS may still tie, but it can end another's tie. One within _TIES may not tie.
_BEATS = 1 - NOISE
_TIES = 1 + 2 * TIE


def empty_ranking(problem: Problem) -> Ranking:
    return Ranking(problem.top, problem.seeks_cheapest, problem.curve)


def offer(problem: Problem, ranking: Ranking, scored: Scored) -> None:
    """Rank a design, if it meets the request."""
    if scored.design.pinning is not None and not _displaces_other_routings(ranking, scored):
        return
    reaches_target = problem.reaches_target(scored.loss.value)
    matters = not reaches_target or worth_finding(problem, ranking, scored.loss.low, scored.cost)
    if matters and problem.allows(scored.design):
        ranking.add(
            scored, reaches_target=reaches_target, might_reach=problem.reaches_target(scored.loss.low)
        )


def worth_finding(
    problem: Problem, ranking: Ranking, least_loss: float, least_cost: float, lowest: Design | None = None
) -> bool:
    """Whether a design with at least this loss, cost and place among ties could change the answer."""
    if least_cost > problem.most_cost:
        return False
    if problem.reaches_target(least_loss) and ranking.could_rank(least_loss, least_cost, lowest):
        return True
    return ranking.could_join_curve(least_loss, least_cost, lowest)


def improves(problem: Problem, new: Scored, old: Scored) -> bool:
    """Whether a design is better by loss or cost. Short of the target, only the loss counts."""
    by_loss, by_cost = compare_losses(new.loss, old.loss), compare_values(new.cost, old.cost)
    if problem.seeks_cheapest and problem.reaches_target(old.loss.value):
        return problem.reaches_target(new.loss.value) and (by_cost or by_loss) < 0
    return (by_loss or by_cost) < 0


def best_of(problem: Problem, designs: Iterable[Scored]) -> Scored:
    """Of equals, the first."""
    best, *others = designs
    for scored in others:
        if improves(problem, scored, best):
            best = scored
    return best


def _displaces_other_routings(ranking: Ranking, scored: Scored) -> bool:
    """A purchase is one design, however it is routed. If this routing is its best, drop the others."""
    purchase = replace(scored.design, pinning=None)
    rivals = [each for each in ranking.kept if replace(each.design, pinning=None) == purchase]
    if any(compare_designs(each, scored, cheapest=False) <= 0 for each in rivals):
        return False
    for rival in rivals:
        ranking.discard(rival.design)
    return True


class Box(NamedTuple):
    most_cost: float
    most_loss: float


def improving_region(problem: Problem, ranking: Ranking) -> list[Box]:
    """A design matters only if it is within one of these. The first is for a design that ranks outright."""
    found = _in_the_top(problem, ranking)
    if ranking.with_curve:
        cheapest_known = ranking.cheapest and ranking.leaders
        found += _on_the_curve(
            ranking, ranking.leaders[0].cost * _TIES if cheapest_known else problem.most_cost
        )
    return found


def merged(found: list[Box], most: int) -> list[Box]:
    """No more than that many boxes, which together take in all of these."""
    if len(found) <= most:
        return found
    groups = np.array_split(np.array(sorted(found)), most)
    return [Box(*group.max(axis=0)) for group in groups]


def within_any(found: list[Box], losses: Floats, costs: Floats) -> NDArray[np.bool_]:
    inside = np.zeros(len(losses), np.bool_)
    for box in found:
        inside |= (losses <= box.most_loss) & (costs <= box.most_cost)
    return inside


def loss_cutoff(problem: Problem, ranking: Ranking) -> float:
    """No design with a greater loss matters, not even as the nearest miss of a target."""
    if not ranking.leaders:
        return math.inf
    return max(box.most_loss for box in improving_region(problem, ranking))


def _in_the_top(problem: Problem, ranking: Ranking) -> list[Box]:
    if (last := ranking.bar) is None:
        return [Box(problem.most_cost, problem.most_loss)]
    tied = Box(min(last.cost * _TIES, problem.most_cost), min(last.loss.high * _TIES, problem.most_loss))
    if ranking.cheapest:
        return [Box(last.cost * _BEATS, problem.most_loss), tied]
    return [Box(problem.most_cost, last.loss.high * _BEATS), tied]


def _on_the_curve(ranking: Ranking, most_cost: float) -> list[Box]:
    points = [point for point in ranking.steps if point.cost <= most_cost]
    if not points:
        return [Box(most_cost, math.inf)]
    return [
        Box(points[0].cost * _BEATS if points[0].cost else -1.0, math.inf),
        *(Box(point.cost * _TIES, point.loss.high * _TIES) for point in points),
        *(Box(dearer.cost * _BEATS, point.loss.high * _BEATS) for point, dearer in pairwise(points)),
        Box(most_cost, points[-1].loss.high * _BEATS),
    ]
