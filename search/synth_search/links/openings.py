"""Where a new design would have to lie, in cost and loss, to change the answer."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model.structure import Floats

from ..problem import Problem
from ..ranking import NOISE, TIE, Ranking

# A value below _BEATS may still tie, but it can end another's tie. One within _TIES may not tie.
_BEATS = 1 - NOISE
_TIES = 1 + 2 * TIE


class Opening(NamedTuple):
    most_cost: float
    most_loss: float


def openings(problem: Problem, ranking: Ranking) -> list[Opening]:
    """A design matters only if it is within one of these. The first is for a design that ranks outright."""
    found = _in_the_top(problem, ranking)
    if ranking.with_curve:
        cheapest_known = ranking.cheapest and ranking.leaders
        found += _on_the_curve(
            ranking, ranking.leaders[0].cost * _TIES if cheapest_known else problem.most_cost
        )
    return found


def merged(found: list[Opening], most: int) -> list[Opening]:
    """No more than that many openings, which together take in all of these."""
    if len(found) <= most:
        return found
    groups = np.array_split(np.array(sorted(found)), most)
    return [Opening(*group.max(axis=0)) for group in groups]


def within_any(found: list[Opening], losses: Floats, costs: Floats) -> NDArray[np.bool_]:
    inside = np.zeros(len(losses), np.bool_)
    for opening in found:
        inside |= (losses <= opening.most_loss) & (costs <= opening.most_cost)
    return inside


def loss_cutoff(problem: Problem, ranking: Ranking) -> float:
    """No design with a greater loss matters, not even as the nearest miss of a target."""
    if not ranking.leaders:
        return math.inf
    return max(opening.most_loss for opening in openings(problem, ranking))


def _in_the_top(problem: Problem, ranking: Ranking) -> list[Opening]:
    if (last := ranking.bar) is None:
        return [Opening(problem.most_cost, problem.most_loss)]
    tied = Opening(min(last.cost * _TIES, problem.most_cost), min(last.loss.high * _TIES, problem.most_loss))
    if ranking.cheapest:
        return [Opening(last.cost * _BEATS, problem.most_loss), tied]
    return [Opening(problem.most_cost, last.loss.high * _BEATS), tied]


def _on_the_curve(ranking: Ranking, most_cost: float) -> list[Opening]:
    points = [point for point in ranking.steps if point.cost <= most_cost]
    if not points:
        return [Opening(most_cost, math.inf)]
    return [
        Opening(points[0].cost * _BEATS if points[0].cost else -1.0, math.inf),
        *(Opening(point.cost * _TIES, point.loss.high * _TIES) for point in points),
        *(Opening(dearer.cost * _BEATS, point.loss.high * _BEATS) for point, dearer in pairwise(points)),
        Opening(most_cost, points[-1].loss.high * _BEATS),
    ]
