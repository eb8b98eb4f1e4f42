"""The most that a few links can gain, and the least that a gain can cost, by fractional knapsacks."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model.structure import Floats


class Packing(NamedTuple):
    """Each answer is by candidate, for sets that include it."""

    gains: Floats
    costs: Floats
    ratios: Floats
    largest: Floats
    largest_so_far: Floats  # the sum of the first so many
    costs_so_far: Floats  # by falling gain per cost, from after the free ones
    gains_so_far: Floats

    @classmethod
    def of(cls, gains: Floats, costs: Floats) -> "Packing":
        ratios = np.divide(gains, costs, out=np.full(len(gains), math.inf), where=costs > 0)
        paid = np.argsort(-ratios)[np.count_nonzero(costs <= 0) : np.count_nonzero(ratios)]
        largest = np.sort(gains)[::-1]
        free_gain = gains[costs <= 0].sum()
        return cls(
            gains, costs, ratios, largest, _sums(largest), _sums(costs[paid]), free_gain + _sums(gains[paid])
        )

    def most_gain(self, counts: NDArray[np.intp], rooms: Floats) -> Floats:
        """[opening, candidate], given a column of counts and one of the money left."""
        by_count = self.largest_so_far[counts - 1] + np.minimum(self.gains, self.largest[counts - 1])
        with_it = self.gains + np.interp(rooms - self.costs, self.costs_so_far, self.gains_so_far)
        by_money = np.minimum(with_it, np.interp(rooms, self.costs_so_far, self.gains_so_far))
        most: Floats = np.minimum(by_count, by_money) * (1 + 1e-14)
        return most

    def least_cost(self, wanted: float) -> Floats:
        """To gain that much."""
        with_it = self.costs + np.interp(wanted - self.gains, self.gains_so_far, self.costs_so_far)
        least: Floats = np.maximum(with_it, np.interp(wanted, self.gains_so_far, self.costs_so_far))
        return least


def _sums(values: Floats) -> Floats:
    return np.concatenate(((0.0,), values.cumsum()))
