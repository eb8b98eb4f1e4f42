"""The order of designs, and the best ones found so far."""

import math
from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cmp_to_key, partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Design, Loss

TIE = 1e-10
NOISE = TIE / 20  # rounding in a score or a bound: no search goes after a gain as small as this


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
    """The order of two designs. Ties are not transitive, so more than two need `in_order`."""
    by_loss, by_cost = compare_losses(a.loss, b.loss), compare_values(a.cost, b.cost)
    if by_loss or by_cost:
        return (by_cost or by_loss) if cheapest else (by_loss or by_cost)
    first, second = _tie_break(a), _tie_break(b)
    return (first > second) - (first < second)


def in_order(designs: Iterable[Scored], *, cheapest: bool) -> Iterator[Scored]:
    """Best first, whatever order they come in."""
    listed = sorted(designs, key=_tie_break)
    losses, costs = [each.loss for each in listed], [(each.cost, each.cost) for each in listed]
    return (listed[place] for place in places_in_order(*((costs, losses) if cheapest else (losses, costs))))


def places_in_order(*measures: Sequence[tuple[float, float]]) -> Iterator[int]:
    """Each time, the first of those left that tie with the least, on each measure in turn.

    A measure has an interval for each place. Judging against the least keeps ties from chaining.
    """
    intervals = [np.array(measure, np.float64).reshape(-1, 2).T for measure in measures]
    left = np.arange(len(measures[0]))
    while len(left):
        tied = left
        for low, high in intervals:
            tied = tied[low[tied] * (1 - TIE) <= high[tied].min()]
        yield int(tied[0])
        left = left[left != tied[0]]


@dataclass
class Ranking:
    """The top designs among those that meet the request, and the best at each cost when a curve is wanted.

    A later design can end a tie, and so bring back one that had lost on cost. A design is therefore dropped
    only when enough others come before it whatever is found later.
    """

    top: int
    cheapest: bool
    with_curve: bool
    leaders: list[Scored] = field(default_factory=list)  # up to `top` good designs, which set the bar
    reserve: list[Scored] = field(default_factory=list)  # the others that could yet rank, or end a tie
    front: list[Scored] = field(default_factory=list)  # likewise for the curve
    nearest_miss: Scored | None = None  # the least loss among designs that fail the target alone
    undecided: Scored | None = None  # the cheapest that fails it, with an interval that still holds it

    @property
    def kept(self) -> list[Scored]:
        return [*self.leaders, *self.reserve]

    @cached_property
    def best(self) -> list[Scored]:
        return list(islice(in_order(self.kept, cheapest=self.cheapest), self.top))

    @property
    def curve(self) -> list[Scored]:
        """The first design under each budget, by rising cost. It ends at the cheapest, if that is sought."""
        most = self.best[0].cost if self.cheapest and self.leaders else math.inf
        budgets = sorted({point.cost for point in self.front if compare_values(point.cost, most) <= 0})
        within = ([each for each in self.front if compare_values(each.cost, most) <= 0] for most in budgets)
        return list(dict.fromkeys(next(in_order(designs, cheapest=False)) for designs in within))

    @property
    def least(self) -> float:
        """The least loss, or cost if that comes first, of any design offered that may meet the request."""
        if self.cheapest:
            return min((each.cost for each in (*self.kept, self.undecided) if each), default=math.inf)
        return min((each.loss.low for each in self.kept), default=math.inf)

    @cached_property
    def bar(self) -> Scored | None:
        """The worst of the leaders on each count in turn, once there are `top` of them."""
        if len(self.leaders) < self.top:
            return None
        worst, limits = self.leaders, {}
        for count in ("cost", "loss") if self.cheapest else ("loss", "cost"):
            values = [each.cost if count == "cost" else each.loss.high for each in worst]
            most = limits[count] = max(values)
            worst = [each for each, value in zip(worst, values, strict=True) if value >= most * (1 - 2 * TIE)]
        return Scored(max(worst, key=_tie_break).design, Loss.exactly(limits["loss"]), limits["cost"])

    @cached_property
    def steps(self) -> list[Scored]:
        """The curve's bars: by rising cost, each with a lower loss than the last."""
        steps: list[Scored] = []
        for point in sorted(self.front, key=lambda point: (point.cost, point.loss.high)):
            if not steps or point.loss.high < steps[-1].loss.high * (1 - NOISE):
                steps.append(point)
        return steps

    def copy(self) -> "Ranking":
        return replace(self, leaders=[*self.leaders], reserve=[*self.reserve], front=[*self.front])

    def add(self, scored: Scored, *, reaches_target: bool = True, might_reach: bool = False) -> None:
        if self.with_curve:
            self._add_to_front(scored)
        if reaches_target:
            self._keep(scored)
            return
        self.nearest_miss = _better(self.nearest_miss, scored, cheapest=False)
        if might_reach:
            self.undecided = _better(self.undecided, scored, cheapest=True)

    def discard(self, design: Design) -> None:
        kept = [each for each in self.kept if each.design != design]
        self.leaders, self.reserve = [], []
        self._forget("best", "bar")
        for scored in kept:
            self._keep(scored)

    def designs(self) -> list[Scored]:
        """Every design that is kept, for offering to another ranking."""
        missed = [each for each in (self.nearest_miss, self.undecided) if each]
        return list(dict.fromkeys([*self.kept, *self.front, *missed]))

    def merge(self, other: "Ranking") -> None:
        known = set(self.kept)
        for scored in other.kept:
            if scored not in known:
                self._keep(scored)
        for scored in other.front:
            self._add_to_front(scored)
        if other.nearest_miss is not None:
            self.add(other.nearest_miss, reaches_target=False)
        if other.undecided is not None:
            self.add(other.undecided, reaches_target=False, might_reach=True)

    def could_rank(self, least_loss: float, least_cost: float, lowest: Design | None = None) -> bool:
        """Whether a design with at least this loss, cost and place among ties might change the top."""
        if (bar := self.bar) is None:
            return True
        return not _shuts_out(bar, least_loss, least_cost, lowest, cheapest=self.cheapest)

    def could_join_curve(self, least_loss: float, least_cost: float, lowest: Design | None = None) -> bool:
        if not self.with_curve or (
            self.cheapest and self.leaders and compare_values(least_cost, self.leaders[0].cost) > 0
        ):
            return False
        return not any(
            point.cost * (1 - NOISE) <= least_cost
            and _shuts_out(point, least_loss, least_cost, lowest, cheapest=False)
            for point in self.front
        )

    def _keep(self, scored: Scored) -> None:
        if any(scored.design == each.design for each in self.kept):
            return
        self._forget("best", "bar")
        insort(self.leaders, scored, key=_pairwise(cheapest=self.cheapest))
        if len(self.leaders) <= self.top:
            return
        last = self.leaders.pop()
        assert self.bar is not None
        precedes = partial(_always_precedes, cheapest=self.cheapest)
        self.reserve = [each for each in self.reserve if not precedes(self.bar, each)]
        if not precedes(self.bar, last) and sum(precedes(each, last) for each in self.kept) < self.top:
            self.reserve.append(last)

    def _add_to_front(self, scored: Scored) -> None:
        def hides(a: Scored, b: Scored) -> bool:
            return a.cost <= b.cost and _always_precedes(a, b, cheapest=False)

        if not any(point.design == scored.design or hides(point, scored) for point in self.front):
            self.front = [*(point for point in self.front if not hides(scored, point)), scored]
            self._forget("steps")

    def _forget(self, *cached: str) -> None:
        for name in cached:
            vars(self).pop(name, None)


def _pairwise(*, cheapest: bool) -> Callable[[Scored], Any]:
    return cmp_to_key(partial(compare_designs, cheapest=cheapest))


def _better(known: Scored | None, new: Scored, *, cheapest: bool) -> Scored:
    return new if known is None or compare_designs(new, known, cheapest=cheapest) < 0 else known


def _always_precedes(a: Scored, b: Scored, *, cheapest: bool) -> bool:
    """Whether, among any designs that include `a`, `b` neither comes next nor decides which does."""
    losses, costs = (a.loss, b.loss), (Loss.exactly(a.cost), Loss.exactly(b.cost))
    for ours, theirs in (costs, losses) if cheapest else (losses, costs):
        if compare_losses(ours, theirs) < 0:
            return True
        if ours.low > theirs.low or ours.high > theirs.high:
            return False
    return _tie_break(a) < _tie_break(b)


def _shuts_out(bar: Scored, loss: float, cost: float, lowest: Design | None, *, cheapest: bool) -> bool:
    """Likewise, up to noise, for every design with at least this loss, cost and place among ties."""
    losses, costs = (bar.loss.high, loss), (bar.cost, cost)
    for ours, theirs in (costs, losses) if cheapest else (losses, costs):
        if theirs < ours * (1 - NOISE):
            return False
        if compare_values(ours, theirs) < 0:
            return True
    return lowest is not None and _tie_break(bar) < _tie_break(bar._replace(design=lowest))


def _tie_break(scored: Scored) -> tuple[Any, ...]:
    design, placement = scored.design, scored.design.placement
    stations = () if placement is None else (placement.central, placement.stations, placement.assignment)
    upgrades = [(bought.link, bought.module, bought.count) for bought in design.upgrades]
    return len(design.added), stations, design.added, design.removed, upgrades
