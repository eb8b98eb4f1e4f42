"""A linear limit on Σ weight(X) × Π failure(l), over the cuts X and the chosen links l that cross them.

Give cut X any price. Its term is then at least its level, the least of weight × failureⁿ + n × price over n,
minus the price for each link that crosses it. At full price a link earns its own marginal gain. Lower prices
stop several links from being credited with the same cut: this is Lagrangian relaxation.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.jit import kernel, lean_subkernel
from synth_evaluators.model.structure import Floats, Ints

_FIRST_STEP, _LAST_STEP = 1.0, 0.003  # in the logarithm of a price, for each crossing too many or too few
_MOST_EXCESS = 3  # crossings that count in one step
_DRIFT = 0.1  # crossings; of two equally good prices, the lower is less upset by a step
_TUNED_CUTS = 160
_MOST_TUNING_WORK = 300_000_000
_ROUNDING = 1e-13  # of the constant: the gains are subtracted from it, and can cancel nearly all of it


class Cover(NamedTuple):
    """Candidate c crosses `cuts[start[c] : start[c + 1]]`, and fails with probability `failure[c]`."""

    start: Ints
    cuts: NDArray[np.int32]
    failure: Floats

    @classmethod
    def of(cls, crosses: NDArray[np.bool_], failure: Floats) -> "Cover":
        cells, cut_count = np.flatnonzero(crosses), crosses.shape[1]
        start = np.searchsorted(cells, np.arange(len(crosses) + 1) * cut_count)
        cells %= max(cut_count, 1)
        return cls(start, cells.astype(np.int32), failure)

    def crossed_by(self, candidate: int) -> NDArray[np.int32]:
        return self.cuts[self.start[candidate] : self.start[candidate + 1]]


class Linear(NamedTuple):
    """The quantity is at least `constant` minus the gains of the links chosen."""

    constant: float
    gains: Floats


class Knapsack(NamedTuple):
    sizes: Floats  # of the allowed candidates
    room: float


class _Terms(NamedTuple):
    """By cut. A cut with a `need` has no weight: that many links must cross it."""

    weight: Floats
    need: Floats
    least_failure: Floats  # among the allowed candidates that cross it
    price: Floats
    level: Floats


def at_full_price(cover: Cover, allowed: Ints, weights: Floats) -> Linear:
    terms = _Terms(weights, np.zeros(0), np.zeros(0), weights, weights)
    return Linear(
        float(weights.sum()) * (1 - _ROUNDING), _gains(cover, allowed, terms, np.empty(len(allowed)))
    )


def at_tuned_prices(
    cover: Cover, allowed: Ints, weights: Floats, knapsack: Knapsack, enough: float, rounds: int
) -> Linear:
    """Prices for the heaviest cuts that raise the limit, for links that fit, until it passes `enough`."""
    tuned = np.argsort(-weights)[:_TUNED_CUTS]
    others = weights.copy()
    others[tuned] = 0
    fixed = at_full_price(cover, allowed, others)
    heavy = weights[tuned]
    terms = _Terms(heavy, np.zeros(len(heavy)), np.ones(len(heavy)), heavy.copy(), heavy.copy())
    part = _restricted(cover, allowed, tuned, len(weights))
    _tune_in_place(part, terms, fixed.gains, knapsack, enough - fixed.constant, rounds)
    gains = _gains(part, np.arange(len(allowed)), terms, np.empty(len(allowed)))
    return Linear(fixed.constant + float(terms.level.sum()) * (1 - _ROUNDING), fixed.gains + gains)


def for_needs(crosses: NDArray[np.bool_], needs: Floats, knapsack: Knapsack, rounds: int) -> Linear:
    """A limit that is at most 0 for any links that meet every need. Tuning raises the size that they take."""
    cover = Cover.of(crosses, np.zeros(len(crosses)))
    owners = np.repeat(np.arange(len(crosses)), np.diff(cover.start))
    cheapest = np.full(len(needs), knapsack.sizes.max())
    np.minimum.at(cheapest, cover.cuts, knapsack.sizes[owners])
    prices = np.maximum(cheapest, 1e-6 * (knapsack.sizes.max() or 1.0))
    terms = _Terms(np.full(len(needs), np.inf), needs, np.ones(len(needs)), prices, np.empty(len(needs)))
    _tune_in_place(cover, terms, np.zeros(len(crosses)), knapsack, knapsack.room, rounds)
    gains = np.bincount(owners, prices[cover.cuts], len(crosses)).astype(np.float64)
    return Linear(float(prices @ needs) * (1 - 1e-12), gains)


def _restricted(cover: Cover, allowed: Ints, cuts: Ints, cut_count: int) -> Cover:
    slots = np.full(cut_count, -1)
    slots[cuts] = np.arange(len(cuts))
    entries = min(int((cover.start[allowed + 1] - cover.start[allowed]).sum()), len(allowed) * len(cuts))
    part = Cover(np.zeros(len(allowed) + 1, np.int64), np.empty(entries, np.int32), cover.failure[allowed])
    _restrict(cover, allowed, slots, part)
    return part


def _tune_in_place(
    cover: Cover, terms: _Terms, base_gains: Floats, knapsack: Knapsack, enough: float, rounds: int
) -> None:
    picks = int(terms.need.sum() or np.searchsorted(np.sort(knapsack.sizes).cumsum(), knapsack.room))
    rounds = max(1, min(rounds, _MOST_TUNING_WORK // (int(cover.start[-1]) + (picks + 2) * len(base_gains))))
    knapsack = knapsack._replace(room=float(knapsack.room))
    by_cut, by_candidate = np.zeros((2, len(terms.weight))), np.zeros((2, len(base_gains)))
    _tune(cover, terms, base_gains, knapsack, float(enough), rounds, by_cut, by_candidate)


@kernel
def _restrict(cover: Cover, allowed: Ints, slots: Ints, part: Cover) -> None:
    filled = 0
    for row, candidate in enumerate(allowed):
        for entry in range(cover.start[candidate], cover.start[candidate + 1]):
            if slots[cover.cuts[entry]] >= 0:
                part.cuts[filled] = slots[cover.cuts[entry]]
                filled += 1
        part.start[row + 1] = filled


@kernel
def _gains(cover: Cover, allowed: Ints, terms: _Terms, gains: Floats) -> Floats:
    for row, candidate in enumerate(allowed):
        failure, gain = cover.failure[candidate], 0.0
        for entry in range(cover.start[candidate], cover.start[candidate + 1]):
            cut = cover.cuts[entry]
            weight, level = terms.weight[cut], terms.level[cut]
            # Alone, a link need only earn what it leaves of the level; with another, half of the level.
            gain += min(terms.price[cut], weight * (1 - failure), max(level - weight * failure, level / 2))
        gains[row] = gain
    return gains


@kernel
def _tune(
    cover: Cover,
    terms: _Terms,
    base_gains: Floats,
    knapsack: Knapsack,
    enough: float,
    rounds: int,
    by_cut: Floats,
    by_candidate: Floats,
) -> None:
    """Lower the price of each cut that the best links cross too often, and raise the others'."""
    shortage, best_prices = by_cut[0], by_cut[1]
    gains, ratios = by_candidate[0], by_candidate[1]
    for row in range(len(gains)):
        for entry in range(cover.start[row], cover.start[row + 1]):
            cut = cover.cuts[entry]
            terms.least_failure[cut] = min(terms.least_failure[cut], cover.failure[row])
    best, step = -math.inf, _FIRST_STEP
    slowing = (_LAST_STEP / _FIRST_STEP) ** (1 / rounds)
    for _ in range(rounds):
        total = _set_levels(terms, shortage)
        for row in range(len(gains)):
            gain = base_gains[row]
            for entry in range(cover.start[row], cover.start[row + 1]):
                gain += terms.price[cover.cuts[entry]]
            gains[row] = gain
            ratios[row] = gain / knapsack.sizes[row] if gain > 0 else 0.0
        if terms.need[0]:
            value = _pack(cover, gains, ratios, knapsack.sizes, math.inf, total, shortage)[0]
        else:
            value = total - _pack(cover, gains, ratios, knapsack.sizes, knapsack.room, math.inf, shortage)[1]
        if value > best:
            best = value
            for cut in range(len(best_prices)):
                best_prices[cut] = terms.price[cut]
            if best > enough:
                break
        drift = 0.0 if terms.need[0] else _DRIFT * step
        for cut in range(len(shortage)):
            price = terms.price[cut] * math.exp(
                step * max(-_MOST_EXCESS, min(shortage[cut], _MOST_EXCESS)) - drift
            )
            terms.price[cut] = min(price, terms.weight[cut] * (1 - terms.least_failure[cut]))
        step *= slowing
    for cut in range(len(best_prices)):
        terms.price[cut] = best_prices[cut]
    _set_levels(terms, shortage)


@lean_subkernel
def _set_levels(terms: _Terms, crossings: Floats) -> float:
    """The sum of the levels, with the number of crossings at which each one is reached."""
    total = 0.0
    for cut in range(len(crossings)):
        count, left, price = terms.need[cut], 0.0, terms.price[cut]
        if not count:
            left, failure = terms.weight[cut], terms.least_failure[cut]
            while price > 0 and left * (1 - failure) >= price:
                left *= failure
                count += 1
            if price == 0 and failure < 1:
                left = 0.0
        crossings[cut] = count
        terms.level[cut] = left + count * price
        total += terms.level[cut]
    return total


@lean_subkernel
def _pack(
    cover: Cover, gains: Floats, ratios: Floats, sizes: Floats, room: float, wanted: float, shortage: Floats
) -> tuple[float, float]:
    """Take the best links, the last one in part, until the room or the wanted gain is reached.

    Returns their size and their gain, and takes their crossings off `shortage`.
    """
    size, gain, share = 0.0, 0.0, 1.0
    while share == 1:
        best = 0
        for row in range(1, len(ratios)):
            if ratios[row] > ratios[best]:
                best = row
        if ratios[best] <= 0:
            break
        ratios[best] = 0
        share = min(share, (wanted - gain) / gains[best])
        if sizes[best] > 0:
            share = min(share, (room - size) / sizes[best])
        size += share * sizes[best]
        gain += share * gains[best]
        for entry in range(cover.start[best], cover.start[best + 1]):
            shortage[cover.cuts[entry]] -= share
    return size, gain
