"""What the designs under one node of the search tree can reach, by the candidates that they include."""

import math

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..needs import Needs, fatal_cuts, needs_of, with_partitions
from ..problem import Problem, kept
from ..ranking import Ranking
from ..selection import improving_region, merged
from .bounds.cut_bound import CutBound, CutSum
from .bounds.packing import Packing
from .bounds.prices import Knapsack, Linear, at_full_price, at_tuned_prices, for_needs

_TUNING_ROUNDS = 100
_FIRST_TUNING_ROUNDS = 1000  # with nothing chosen yet, where the limit decides the gap that users see
_MOST_CELLS = 500_000  # of a table of boxes by candidates; a long curve has many boxes
_ROUNDING = 1e-12


class NodeBounds:
    """Narrows `allowed` to the candidates of designs that could change the ranking.

    `least_loss` and `least_cost` hold for every such design that includes that candidate, and `promise`
    says which to try first.
    """

    def __init__(
        self, problem: Problem, ranking: Ranking, design: Design, allowed: Ints, bound: CutBound | None
    ) -> None:
        self._problem, self._design = problem, design
        self._spent = problem.cost(design)
        self._whole_costs = problem.has_whole_costs
        self._rounds = _TUNING_ROUNDS if design.added or design.removed else _FIRST_TUNING_ROUNDS
        self.allowed = allowed
        self.least_loss = np.zeros(len(allowed))
        self.least_cost = self._spent + problem.candidate_costs[allowed]
        self.promise = -problem.candidate_costs[allowed]
        self.needs: Needs | None = None

        found = np.array(merged(improving_region(problem, ranking), max(2, _MOST_CELLS // len(allowed))))
        self._rooms = (np.floor(found[:, :1]) if self._whole_costs else found[:, :1]) - self._spent
        self._most_losses = found[:, 1:]
        self._is_open = problem.candidate_costs[allowed] <= self._rooms * (1 + _ROUNDING)  # [box, candidate]
        self._narrow()
        if not len(self.allowed):
            return
        sums = [] if bound is None else bound.sums(design, self._most_losses.max())
        for cut_sum in reversed(sums):
            if len(self.allowed):
                self._limit_loss(cut_sum, at_full_price(cut_sum.cover, self.allowed, cut_sum.weights))
        if len(self.allowed):
            self._require_needs()
        if sums and len(sums[0].weights) and 1 < self.candidates_left < len(self.allowed):
            self._limit_loss(sums[0], self._tuned(sums[0]))

    @property
    def candidates_left(self) -> int:
        """How many more a design that matters can have."""
        return int(self._counts.max(initial=0))

    def _narrow(self) -> None:
        kept, still_open = self._is_open.any(axis=0), self._is_open.any(axis=1)
        self.allowed, self.promise = self.allowed[kept], self.promise[kept]
        self.least_loss, self.least_cost = self.least_loss[kept], self.least_cost[kept]
        self._is_open = self._is_open[still_open][:, kept]
        self._rooms, self._most_losses = self._rooms[still_open], self._most_losses[still_open]
        self._costs = self._problem.candidate_costs[self.allowed]
        affordable = np.searchsorted(np.sort(self._costs).cumsum(), self._rooms * (1 + _ROUNDING), "right")
        modules = np.count_nonzero(~self._problem.builds_link[self.allowed])
        self._counts = np.minimum(affordable, self._problem.links_left(self._design) + modules)

    def _limit_loss(self, cut_sum: CutSum, linear: Linear) -> None:
        packing = Packing.of(linear.gains, self._costs)
        least = cut_sum.loss(linear.constant - packing.most_gain(self._counts, self._rooms))
        self._is_open &= least <= self._most_losses
        self.least_loss = np.maximum(self.least_loss, least.min(axis=0))
        self._raise_costs(packing.least_cost(linear.constant - cut_sum.most_total(self._most_losses.max())))
        if self.needs is None:
            self.promise = packing.ratios if self._money_binds(packing) else linear.gains
        self._narrow()

    def _tuned(self, cut_sum: CutSum) -> Linear:
        """Prices for the limit that binds: the money, or the count."""
        cover, weights = cut_sum.cover, cut_sum.weights
        if self._money_binds(Packing.of(at_full_price(cover, self.allowed, weights).gains, self._costs)):
            knapsack = Knapsack(self._costs, self._rooms.max())
        else:
            knapsack = Knapsack(np.ones(len(self.allowed)), self.candidates_left)
        enough = cut_sum.most_total(self._most_losses.max())
        return at_tuned_prices(cover, self.allowed, weights, knapsack, enough, self._rounds)

    def _require_needs(self) -> None:
        problem = self._problem
        needs = next(filter(None, (each.needs(problem, self._design) for each in problem.requirements)), None)
        if (
            needs is None
            and self._most_losses.max() < 1 - _ROUNDING
            and _starts_apart(problem, self._design.removed)
        ):
            needs = needs_of(problem.build(self._design), problem.spans, problem.terminals, None)
        self.needs = needs
        if needs is None:
            return
        all_crosses, links = with_partitions(needs, problem.terminals)
        for by_count in (True, False):
            crosses = all_crosses[self.allowed]
            if (crosses.sum(axis=0) < links).any():
                self._is_open[:] = False
                self._narrow()
                return
            if by_count and self.candidates_left < links.sum():
                knapsack = Knapsack(np.ones(len(crosses)), self.candidates_left)
                self._require(for_needs(crosses, links, knapsack, self._rounds))
            elif not by_count and (problem.seeks_cheapest or problem.has_budget):
                knapsack = Knapsack(self._costs, self._rooms.max())
                self._require(for_needs(crosses, links, knapsack, self._rounds))

    def _require(self, linear: Linear) -> None:
        """Keep the candidates with which the gains can reach the constant."""
        packing = Packing.of(linear.gains, self._costs)
        self._is_open &= packing.most_gain(self._counts, self._rooms) >= linear.constant
        self._raise_costs(packing.least_cost(linear.constant))
        self.promise = -packing.least_cost(linear.constant) if self._money_binds(packing) else linear.gains
        self._narrow()

    def _raise_costs(self, further: Floats) -> None:
        further = further * (1 - _ROUNDING)
        rounded = np.ceil(further * (1 - 1e-9)) if self._whole_costs else further
        self.least_cost = np.maximum(self.least_cost, self._spent + rounded)

    def _money_binds(self, packing: Packing) -> bool:
        by_money = np.interp(self._rooms.max(), packing.costs_so_far, packing.gains_so_far)
        unlimited = self._problem.seeks_cheapest and self._rooms.max() == math.inf
        return bool(unlimited or by_money < packing.largest_so_far[self.candidates_left] * (1 - 1e-9))


@kept()
def _starts_apart(problem: Problem, removed: tuple[int, ...]) -> bool:
    """Whether the score is 0 until links join the terminals."""
    if not (problem.score.uses_terminals and problem.groups):
        return False
    return bool(len(fatal_cuts(problem.build(Design(removed=removed)), problem.terminals, None).chance))
