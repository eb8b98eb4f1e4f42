"""Figures in the words that planners use: nines, and downtime a year."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from synth_evaluators.model.availability import HOURS_A_YEAR

from .presentation import Number

_TIME_UNITS = (("days", 24.0, 96.0), ("hours", 1.0, 1.0), ("minutes", 1 / 60, 1 / 60))
_SECONDS = ("seconds", 1 / 3600)


def amount(value: float) -> Number:
    """A cost, rate or capacity, to about four figures."""
    if math.isinf(value):
        return Number(value, "unlimited")
    return Number(value, f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}")


def percent(share: float) -> Number:
    return Number(share, f"{share * 100:.3g}%" if abs(share) < 9.99 else f"{share:,.0%}", "fraction")


def at_least(value: float) -> Number:
    """An amount that is a lower bound, rounded down."""
    return _bounding_amount(value, ROUND_FLOOR)


def at_most(value: float) -> Number:
    """An amount that is an upper bound, rounded up."""
    return _bounding_amount(value, ROUND_CEILING)


def gap(share: float) -> Number:
    """A percentage that is rounded up."""
    return replace(percent(_rounded(share, 3, ROUND_CEILING)), value=share)


def availability_at_most(least_loss: float) -> Number:
    shown = _rounded(least_loss, 4, ROUND_FLOOR)
    return replace(availability(shown), value=1 - least_loss)


def downtime_at_least(least_loss: float) -> Number:
    hours = least_loss * HOURS_A_YEAR
    unit, size = _time_unit(hours)
    return Number(hours, f"{_rounded(hours / size, 3, ROUND_FLOOR):.3g} {unit}", "hours")


def availability(loss: float) -> Number:
    """1 − loss, with enough decimals to show four figures of the loss."""
    if loss <= 0 or loss >= 1:
        return Number(1 - loss, "1" if loss <= 0 else "0")
    if loss < 1e-12:
        return Number(1 - loss, f"1 − {loss:.3e}")
    if loss > 0.9999:
        return Number(1 - loss, f"{1 - loss:.3e}")
    return Number(1 - loss, f"{1 - loss:.{max(6, 3 - math.floor(math.log10(loss)))}f}")


def limits(low: float, high: float) -> str:
    """Such as "0.99871 to 0.99904": rounded outward, so that what is printed is still proved."""
    finest = min((gap for gap in (high - low, 1 - high) if gap > 0), default=1.0)
    digits = min(17, 3 + math.floor(math.log10(max(1.0, high / finest))))
    down, up = Context(digits, ROUND_FLOOR), Context(digits, ROUND_CEILING)
    return f"{down.create_decimal(low):g} to {up.create_decimal(high):g}"


def nines(loss: float) -> Number:
    count = math.inf if loss <= 0 else abs(math.log10(loss))
    return Number(count, "∞" if loss <= 0 else f"{count:.2f}")


def downtime(loss: float) -> Number:
    """Time down in a year. The value is in hours."""
    hours = loss * HOURS_A_YEAR
    unit, size = _time_unit(abs(hours))
    return Number(hours, "none" if hours == 0 else f"{hours / size:.3g} {unit}", "hours")


def downtime_limits(low: float, high: float) -> str:
    """Such as "1.2 to 3.5 hours", rounded outward."""
    unit, size = _time_unit(high * HOURS_A_YEAR)
    least = downtime_at_least(low).text.removesuffix(f" {unit}") if low else "0"
    return f"{least} to {_rounded(high * HOURS_A_YEAR / size, 3, ROUND_CEILING):.3g} {unit}"


def downtime_unit(loss: float) -> tuple[str, float]:
    """The unit in which this loss's downtime reads best, and how many of them make a year."""
    unit, size = _time_unit(loss * HOURS_A_YEAR)
    return unit, HOURS_A_YEAR / size


def downtime_change(before: float, after: float) -> str:
    """Such as "from 9.85 to 3.71 hours a year"."""
    old, new = downtime(before).text, downtime(after).text
    if old.partition(" ")[2] == new.partition(" ")[2]:
        old = old.partition(" ")[0]
    return f"from {old} to {new}" + (" a year" if after else "")


def _bounding_amount(value: float, rounding: str) -> Number:
    digits = max(4, len(f"{abs(value):f}".partition(".")[0]))
    return replace(amount(_rounded(value, digits, rounding)), value=value)


def _rounded(value: float, digits: int, rounding: str) -> float:
    """The last digits of a float are noise, and must not turn 0.3 into 0.2999."""
    return float(Context(digits, rounding).create_decimal(f"{value:.{max(14, digits)}g}"))


def _time_unit(hours: float) -> tuple[str, float]:
    return next(((unit, size) for unit, size, least in _TIME_UNITS if hours >= least), _SECONDS)
