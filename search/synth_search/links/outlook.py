"""What the designs under one node of the search tree can reach, for each candidate that they might include."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores import TERMINAL_SCORES

from ..bounds.cut_bound import CutBound, CutSum
from ..bounds.needs import Needs, needs_of
from ..bounds.prices import Knapsack, Linear, at_full_price, at_tuned_prices, for_needs
from ..objective import Objective
from ..ranking import Ranking
from .openings import openings

_TUNING_ROUNDS = 100
_TUNED_ORDER = False
_FIRST_TUNING_ROUNDS = 1000  # with nothing chosen yet, where the limit decides the gap that users see
_ROUNDING = 1e-12


class Outlook:
    """Narrows `allowed` to the candidates of designs that could change the ranking.

    `least_loss` and `least_cost` hold for every such design that includes that candidate, and `promise`
    says which to try first.
    """

    def __init__(
        self, objective: Objective, ranking: Ranking, design: Design, allowed: Ints, bound: CutBound | None
    ) -> None:
        problem = objective.problem
        self._objective, self._design = objective, design
        self._spent = problem.cost(design)
        self._whole_costs = objective.kept("whole costs", lambda: not (objective.costs % 1).any())
        self._rounds = _TUNING_ROUNDS if design.added or design.removed else _FIRST_TUNING_ROUNDS
        self.allowed = allowed
        self.least_loss = np.zeros(len(allowed))
        self.least_cost = self._spent + objective.costs[allowed]
        self.promise = -objective.costs[allowed]
        self.needs: Needs | None = None

        found = np.array(openings(problem, ranking))
        self._rooms = (np.floor(found[:, :1]) if self._whole_costs else found[:, :1]) - self._spent
        self._most_losses = found[:, 1:]
        self._is_open = objective.costs[allowed] <= self._rooms * (1 + _ROUNDING)  # [opening, candidate]
        self._narrow()
        if not len(self.allowed):
            return
        sums = [] if bound is None else bound.sums(design, self._most_losses.max())
        for cut_sum in reversed(sums):
            self._limit_loss(bound, cut_sum, tuned=False)
        self._require_needs()
        for cut_sum in sums[:1]:
            self._limit_loss(bound, cut_sum, tuned=True)

    @property
    def links_left(self) -> int:
        """How many more a design that matters can have."""
        return int(self._counts.max(initial=0))

    def _narrow(self) -> None:
        kept, still_open = self._is_open.any(axis=0), self._is_open.any(axis=1)
        self.allowed, self.promise = self.allowed[kept], self.promise[kept]
        self.least_loss, self.least_cost = self.least_loss[kept], self.least_cost[kept]
        self._is_open = self._is_open[still_open][:, kept]
        self._rooms, self._most_losses = self._rooms[still_open], self._most_losses[still_open]
        self._costs = self._objective.costs[self.allowed]
        affordable = np.searchsorted(np.sort(self._costs).cumsum(), self._rooms * (1 + _ROUNDING), "right")
        self._counts = np.minimum(affordable, self._objective.problem.most_links - len(self._design.added))

    def _limit_loss(self, bound: CutBound | None, cut_sum: CutSum, *, tuned: bool) -> None:
        floor, weights = cut_sum
        if bound is None or not len(self.allowed):
            return
        if not tuned:
            linear = at_full_price(bound.cover, self.allowed, weights)
        elif 1 < self.links_left < len(self.allowed) and len(weights):
            knapsack = self._tighter_knapsack(at_full_price(bound.cover, self.allowed, weights).gains)
            enough = float(self._most_losses.max()) - floor
            linear = at_tuned_prices(bound.cover, self.allowed, weights, knapsack, enough, self._rounds)
        else:
            return
        packing = _Packing.of(linear.gains, self._costs)
        constant = floor * (1 - 1e-13) + linear.constant
        least = constant - packing.most_gain(self._counts, self._rooms)
        self._is_open &= least <= self._most_losses
        self.least_loss = np.maximum(self.least_loss, least.min(axis=0))
        self._raise_costs(packing.least_cost(constant - self._most_losses.max()))
        if self.needs is None and (not tuned or _TUNED_ORDER):
            self.promise = packing.ratios if self._money_binds(packing) else linear.gains
        self._narrow()

    def _require_needs(self) -> None:
        problem = self._objective.problem
        if not len(self.allowed):
            return
        must_be_joined = problem.objective in TERMINAL_SCORES and self._most_losses.max() < 1 - _ROUNDING
        if problem.survive is None and not (must_be_joined and self._starts_apart()):
            return
        self.needs = needs = needs_of(self._objective, self._design, self._terminals, problem.survive)
        if needs is None:
            return
        if needs.parts:
            joins = needs.crosses[self.allowed, : needs.parts].any(axis=1)
            self._require(Linear(needs.parts - 1.0, joins.astype(np.float64)))
        for by_count in (True, False):
            crosses = needs.crosses[self.allowed]
            if (crosses.sum(axis=0) < needs.links).any():
                self._is_open[:] = False
                self._narrow()
                return
            if by_count and self.links_left < needs.links.sum():
                knapsack = Knapsack(np.ones(len(crosses)), self.links_left)
                self._require(for_needs(crosses, needs.links, knapsack, self._rounds))
            elif not by_count and (problem.seeks_cheapest or problem.budget is not None):
                knapsack = Knapsack(self._costs, self._rooms.max())
                self._require(for_needs(crosses, needs.links, knapsack, self._rounds))

    def _require(self, linear: Linear) -> None:
        """Keep the candidates with which the gains can reach the constant."""
        if not len(self.allowed):
            return
        packing = _Packing.of(linear.gains, self._costs)
        self._is_open &= packing.most_gain(self._counts, self._rooms) >= linear.constant
        self._raise_costs(packing.least_cost(linear.constant))
        self.promise = -packing.least_cost(linear.constant) if self._money_binds(packing) else linear.gains
        self._narrow()

    def _raise_costs(self, further: Floats) -> None:
        further = further * (1 - _ROUNDING)
        rounded = np.ceil(further * (1 - 1e-9)) if self._whole_costs else further
        self.least_cost = np.maximum(self.least_cost, self._spent + rounded)

    def _money_binds(self, packing: "_Packing") -> bool:
        by_money = np.interp(self._rooms.max(), packing.costs_so_far, packing.gains_so_far)
        unlimited = self._objective.problem.seeks_cheapest and self._rooms.max() == math.inf
        return bool(unlimited or by_money < packing.largest_so_far[self.links_left] * (1 - 1e-9))

    def _tighter_knapsack(self, gains: Floats) -> Knapsack:
        if self._money_binds(_Packing.of(gains, self._costs)):
            return Knapsack(self._costs, self._rooms.max())
        return Knapsack(np.ones(len(gains)), self.links_left)

    @property
    def _terminals(self) -> tuple[int, ...]:
        problem = self._objective.problem
        return self._objective.kept("terminals", lambda: problem.settings.terminals_of(problem.network))

    def _starts_apart(self) -> bool:
        objective, start = self._objective, Design(removed=self._design.removed)
        return objective.latest(
            "apart", start, lambda: bool(needs_of(objective, start, self._terminals, None))
        )


class _Packing(NamedTuple):
    """Fractional knapsacks over the candidates. Each answer is by candidate, for sets that include it."""

    gains: Floats
    costs: Floats
    ratios: Floats
    largest: Floats
    largest_so_far: Floats  # the sum of the first so many
    costs_so_far: Floats  # by falling gain per cost, from after the free ones
    gains_so_far: Floats

    @classmethod
    def of(cls, gains: Floats, costs: Floats) -> "_Packing":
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
