"""Proved intervals, from sweeps that keep only their heaviest states."""

import math
from collections.abc import Callable

import numpy as np

from .. import watch
from ..model.structure import Floats
from .plan import Plan
from .sweep import EVERY_STATE, TooWide, most_states_kept

Limits = tuple[Floats, Floats]
# Given how many states to keep, it returns the losses found and the mass dropped.
Sweeper = Callable[[int], tuple[Floats, float]]

EFFORT = 100_000_000  # states × words in the last sweep, when no tolerance is in reach: a few seconds

_QUICK_STATES = 3_000_000  # a sweep this small is done exactly, whatever the tolerance
_SLOW_STATES = 3_000_000_000
_FIRST_KEEP, _GROWTH = 1000, 4
_MARGIN = 0.25  # of the tolerance, aimed at while that is cheap: narrower intervals tie fewer designs
_LEAST_ROUNDING = 1e-12  # an interval is widened by this share, and more when its sums are long


def proved_limits(
    sweeper: Sweeper, plan: Plan, memory: int, tolerance: float | None, effort: float
) -> Limits:
    """An interval inside the tolerance where that is quicker, else exact losses, else the best interval."""
    interval = None
    if tolerance is not None and plan.rough_states > _QUICK_STATES:
        interval = _narrowed(sweeper, plan, memory, tolerance, effort)
        if _width(interval) < tolerance:
            return interval
    elif _SLOW_STATES < plan.rough_states < memory:
        watch.notice(
            "An exact sweep of this network is slow. --tolerance 1e-6 may give a proved interval sooner."
        )
    try:
        losses, _ = sweeper(EVERY_STATE)
        return losses, losses
    except TooWide:
        pass  # leaving the handler frees the abandoned sweep
    return interval or _narrowed(sweeper, plan, memory, tolerance, effort)


def widened(low: Floats, high: Floats, terms: int) -> Limits:
    """Limits that cover the rounding of sums with about that many terms."""
    return low * (1 - _rounding(terms)), np.minimum(high * (1 + _rounding(terms)), 1.0)


def narrow_enough(interval: Limits, tolerance: float | None, terms: int) -> bool:
    return _width(interval) < max(_MARGIN * (tolerance or 0), 4 * _rounding(terms))


def _rounding(terms: int) -> float:
    return _LEAST_ROUNDING + terms * math.ulp(1.0)


def _narrowed(sweeper: Sweeper, plan: Plan, memory: int, tolerance: float | None, effort: float) -> Limits:
    """Keep ever more states until every interval is inside the tolerance, or there is no prospect of it."""
    most = most_states_kept(plan, memory, traced=plan.layout.colours > 0)
    affordable = effort / (len(plan.steps) * len(plan.words))
    keep, previous_width = min(_FIRST_KEEP, most), math.inf
    while True:
        found, dropped = sweeper(keep)
        if dropped == 0:
            return found, found
        interval = widened(found, found + dropped, keep)
        width = _width(interval)
        if narrow_enough(interval, tolerance, keep) or keep == most:
            return interval
        if keep * _GROWTH > affordable and not _worth_more(tolerance, width, previous_width, most / keep):
            return interval
        keep, previous_width = min(keep * _GROWTH, most), width


def _width(interval: Limits) -> float:
    """Of the widest, as a share of its middle."""
    low, high = interval
    return float(np.max(2 * (high - low) / np.where(high > 0, high + low, 1)))


def _worth_more(tolerance: float | None, width: float, previous_width: float, headroom: float) -> bool:
    """Whether the tolerance is unmet, and would be met inside the memory at twice the present rate."""
    if tolerance is None or not tolerance <= width <= previous_width / 2:
        return False
    return bool(width * (width / previous_width) ** (2 * math.log(headroom, _GROWTH)) < tolerance)
