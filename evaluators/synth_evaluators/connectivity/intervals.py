"""Proved intervals, from sweeps that keep only their heaviest states."""

import math
from collections.abc import Callable

import numpy as np

from ..model.structure import Floats
from .plan import Plan
from .sweep import TooWide, most_states_kept

Limits = tuple[Floats, Floats]

EFFORT = 100_000_000  # states × words in the last sweep, when no tolerance is in reach: a few seconds

_FIRST_KEEP = 1000
_GROWTH = 4
_ROUNDING = 1e-12  # an interval is widened by this share, to cover the error of its sums


def narrowed(
    limits_keeping: Callable[[int], Limits], plan: Plan, memory: int, tolerance: float | None, effort: float
) -> Limits:
    """Keep ever more states until every interval is inside the tolerance, or there is no prospect of it."""
    most = most_states_kept(plan, memory, traced=plan.layout.colours > 0)
    if most < 1:
        raise TooWide(memory / max(most_states_kept(plan, 2**40, plan.layout.colours > 0), 1) * 2**40, memory)
    affordable = effort / (len(plan.steps) * len(plan.words))
    keep, previous_width = min(_FIRST_KEEP, most), math.inf
    while True:
        low, high = limits_keeping(keep)
        exact = low == high
        low = np.where(exact, low, low * (1 - _ROUNDING))
        high = np.minimum(np.where(exact, high, high * (1 + _ROUNDING)), 1.0)
        width = float(np.max((high - low)[~exact] / (high + low)[~exact] * 2, initial=0))
        if width < max(tolerance or 0, 4 * _ROUNDING) or keep == most:
            return low, high
        if keep * _GROWTH > affordable and not _in_reach(tolerance, width, previous_width, most / keep):
            return low, high
        keep, previous_width = min(keep * _GROWTH, most), width


def _in_reach(tolerance: float | None, width: float, previous_width: float, headroom: float) -> bool:
    """Whether the interval, narrowing at twice its present rate, meets the tolerance before memory ends."""
    if tolerance is None or width > previous_width / 2:
        return False
    return bool(width * (width / previous_width) ** (2 * math.log(headroom, _GROWTH)) < tolerance)
