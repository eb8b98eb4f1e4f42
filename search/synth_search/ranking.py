"""The order of designs, and the best ones found so far."""

import math
from bisect import insort
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cmp_to_key, partial
from typing import Any, NamedTuple

from synth_evaluators.model import Design, Loss

TIE = 1e-10


class Scored(NamedTuple):
    design: Design
    loss: Loss
    cost: float


def compare_values(a: float, b: float) -> int:
    """−1, 0 or 1. Values tie when they differ by under TIE times the larger."""
    return 0 if math.isclose(a, b, rel_tol=TIE) else -1 if a < b else 1


def compare_losses(a: Loss, b: Loss) -> int:
    """Likewise; intervals tie when they overlap."""
    return -1 if compare_values(a.high, b.low) < 0 else 1 if compare_values(a.low, b.high) > 0 else 0


def compare_designs(a: Scored, b: Scored, *, cheapest: bool) -> int:
    by_loss, by_cost = compare_losses(a.loss, b.loss), compare_values(a.cost, b.cost)
    if by_loss or by_cost:
        return (by_cost or by_loss) if cheapest else (by_loss or by_cost)
    first, second = _tie_break(a.design), _tie_break(b.design)
    return (first > second) - (first < second)


def design_order(*, cheapest: bool) -> Callable[[Scored], Any]:
    """A sort key, best first."""
    return cmp_to_key(partial(compare_designs, cheapest=cheapest))


@dataclass
class Ranking:
    """The top designs among those that meet the request, and the best at each cost when a curve is wanted."""

    top: int
    cheapest: bool
    with_curve: bool
    best: list[Scored] = field(default_factory=list)
    curve: list[Scored] = field(default_factory=list)  # by rising cost, each better than the last
    nearest_miss: Scored | None = None  # the least loss among designs that fail the target alone

    def copy(self) -> "Ranking":
        return Ranking(
            self.top, self.cheapest, self.with_curve, [*self.best], [*self.curve], self.nearest_miss
        )

    def add(self, scored: Scored, *, reaches_target: bool = True) -> None:
        if self.with_curve:
            self._add_to_curve(scored)
        if not reaches_target:
            if self.nearest_miss is None or compare_designs(scored, self.nearest_miss, cheapest=False) < 0:
                self.nearest_miss = scored
        elif all(scored.design != kept.design for kept in self.best):
            insort(self.best, scored, key=design_order(cheapest=self.cheapest))
            del self.best[self.top :]

    def designs(self) -> list[Scored]:
        """Every design that is kept, for offering to another ranking."""
        missed = [] if self.nearest_miss is None else [self.nearest_miss]
        return list(dict.fromkeys([*self.best, *self.curve, *missed]))

    def merge(self, other: "Ranking") -> None:
        for scored in other.best:
            self.add(scored)
        for scored in other.curve:
            self._add_to_curve(scored)
        if other.nearest_miss is not None:
            self.add(other.nearest_miss, reaches_target=False)

    def could_rank(self, least_loss: float, least_cost: float) -> bool:
        """Whether a design with at least this loss and cost might enter the top. A tie might."""
        if len(self.best) < self.top:
            return True
        last = self.best[-1]
        by_loss, by_cost = compare_values(least_loss, last.loss.high), compare_values(least_cost, last.cost)
        return ((by_cost or by_loss) if self.cheapest else (by_loss or by_cost)) <= 0

    def could_join_curve(self, least_loss: float, least_cost: float) -> bool:
        if not self.with_curve or (
            self.cheapest and self.best and compare_values(least_cost, self.best[0].cost) > 0
        ):
            return False
        for point in self.curve:
            by_loss, by_cost = (
                compare_values(least_loss, point.loss.high),
                compare_values(least_cost, point.cost),
            )
            if min(by_loss, by_cost) >= 0 and (by_loss or by_cost):
                return False
        return True

    def _add_to_curve(self, scored: Scored) -> None:
        by_cost = sorted([*self.curve, scored], key=design_order(cheapest=True))
        self.curve = by_cost[:1]
        for point in by_cost[1:]:
            if compare_losses(point.loss, self.curve[-1].loss) < 0:
                self.curve.append(point)


def _tie_break(design: Design) -> tuple[Any, ...]:
    placement = design.placement
    stations = () if placement is None else (placement.central, placement.stations, placement.assignment)
    upgrades = [(bought.link, bought.module, bought.count) for bought in design.upgrades]
    return len(design.added), stations, design.added, design.removed, upgrades
