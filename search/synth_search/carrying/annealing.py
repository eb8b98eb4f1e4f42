"""Simulated annealing among designs that carry: take something out, and buy what the rerouting then lacks."""

import math
from bisect import insort
from collections.abc import Callable, Collection
from random import Random

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design

from ..problem import Problem
from .catalogue import Sizing, catalogue_of
from .judge import breach_of, judge_of
from .repair import Barred, Repairer

_HOT, _COLD = 0.5, 0.08  # temperatures, in the median price of what the design buys
_MOVES_A_REPORT = 200
_WHOLE_LINK_CHANCE = 0.05
_NEW_LINK_CHANCE = 0.05


class Annealer:
    """`accepts` holds the other requirements."""

    def __init__(self, problem: Problem, kind: str, accepts: Callable[[Sizing], bool], seed: int) -> None:
        self._problem, self._kind, self._accepts = problem, kind, accepts
        self._catalogue, self._repairer = catalogue_of(problem), Repairer(problem, kind)
        self._rng = Random(seed)
        self._suspects: dict[int, int] = {}  # by module: the failure that last showed it to be needed
        self.cheapest: list[tuple[float, Sizing]] = []  # up to `top` of the designs met, in order

    @property
    def best(self) -> Sizing | None:
        return self.cheapest[0][1] if self.cheapest else None

    def record(self, sizing: Sizing) -> None:
        if not any(
            each.links == sizing.links and np.array_equal(each.counts, sizing.counts)
            for _, each in self.cheapest
        ):
            insort(self.cheapest, (self._catalogue.cost(sizing), sizing), key=lambda each: each[0])
            del self.cheapest[self._problem.top :]

    def pruned(self, sizing: Sizing) -> Sizing:
        """Without each link and module that it can spare, the dearest first."""
        catalogue, before = self._catalogue, None
        while sizing is not before:
            before = sizing
            self.record(sizing)
            for candidate in sorted(sizing.links.added, key=lambda at: -self._problem.candidate_costs[at]):
                fewer = catalogue.with_links(sizing, sizing.links.dropping(candidate))
                if breach_of(self._problem, self._kind, fewer) is None and self._accepts(fewer):
                    sizing = fewer
            for module in np.argsort(-catalogue.price, kind="stable").tolist():
                # Many small modules go in ever smaller steps.
                step = max(1, int(sizing.counts[module]) // 16)
                while step and sizing.counts[module]:
                    fewer = _without(sizing, module, step)
                    if self._carries_without(fewer, module) and self._accepts(fewer):
                        sizing = fewer
                        self.record(sizing)
                        break
                    step //= 2
        return sizing

    def anneal(self, sizing: Sizing, moves: int, report: Callable[[], None]) -> None:
        """It cools over that many moves, or over the time that is left if that ends first."""
        catalogue, rng = self._catalogue, self._rng
        prices = [
            *catalogue.price[sizing.counts > 0],
            *self._problem.candidate_costs[list(sizing.links.added)],
        ]
        if not prices:
            return
        unit, cost, seconds = float(np.median(prices)), catalogue.cost(sizing), watch.seconds_left()
        for move in range(moves):
            watch.progress("Sizing for each failure", move, moves)
            if move % _MOVES_A_REPORT == 0:
                report()
            done = max(move / moves, 1 - watch.seconds_left() / seconds if seconds < math.inf else 0.0)
            temperature = unit * _HOT * (_COLD / _HOT) ** done
            following = self._neighbour(sizing, cost + temperature * rng.expovariate(1.0))
            if following is not None and self._accepts(following):
                sizing, cost = following, catalogue.cost(following)
                self.record(sizing)

    def _neighbour(self, sizing: Sizing, most_cost: float) -> Sizing | None:
        catalogue, rng, repairer = self._catalogue, self._rng, self._repairer
        modules, links = np.flatnonzero(sizing.counts).tolist(), sizing.links
        if rng.random() < _NEW_LINK_CHANCE and (allowed := np.flatnonzero(repairer.open_links(links))).size:
            return self._with_link(sizing, rng.choice(allowed.tolist()), most_cost)
        if not (count := len(modules) + len(links.added) + len(links.removed)):
            return None
        if (choice := rng.randrange(count) - len(modules)) >= len(links.added):
            kept = [link for link in catalogue.present(links).tolist() if link < catalogue.existing]
            swapped = links.restoring(rng.choice(links.removed)).removing(
                *rng.sample(kept, min(1, len(kept)))
            )
            return (
                repairer.repaired(catalogue.with_links(sizing, swapped), Barred(), most_cost, rng)
                if kept
                else None
            )
        if choice >= 0:
            fewer = catalogue.with_links(sizing, links.dropping(links.added[choice]))
            return repairer.repaired(fewer, Barred(links=[links.added[choice]]), most_cost, rng)
        module = modules[choice]
        fewer = _without(sizing, module, sizing.counts[module] if rng.random() < _WHOLE_LINK_CHANCE else 1)
        if self._carries_without(fewer, module):
            return fewer
        return repairer.repaired(fewer, Barred(modules=[module]), most_cost, rng)

    def _with_link(self, sizing: Sizing, candidate: int, most_cost: float) -> Sizing | None:
        """A new link pays only by what it makes needless."""
        if self._problem.candidate_costs[candidate] > most_cost:
            return None
        more = self._catalogue.with_links(sizing, sizing.links.adding(candidate))
        if (repaired := self._repairer.repaired(more, Barred(), math.inf, self._rng)) is None:
            return None
        for module in self._rng.sample(bought := np.flatnonzero(repaired.counts).tolist(), len(bought)):
            while repaired.counts[module] and self._carries_without(_without(repaired, module, 1), module):
                repaired = _without(repaired, module, 1)
        return repaired if self._catalogue.cost(repaired) <= most_cost else None

    def _carries_without(self, fewer: Sizing, module: int) -> bool:
        judge = judge_of(self._problem, self._kind, fewer.links)
        if breach := judge.any_breach(fewer.counts, self._suspects.get(module)):
            self._suspects[module] = breach.failure
        return breach is None


def completed(problem: Problem, kind: str, design: Design, barred: Collection[int]) -> Design | None:
    """The design with what it needs to carry, and no more, if that is found within the limits."""
    catalogue = catalogue_of(problem)
    start, modules = catalogue.sizing(design), catalogue.module_of
    shut = Barred([at for at in barred if at not in modules], [modules[at] for at in barred if at in modules])
    if (repaired := Repairer(problem, kind).repaired(start, shut)) is None:
        return None

    def keeps_the_start(sizing: Sizing) -> bool:
        kept = catalogue.with_links(start, sizing.links).counts
        return set(start.links.added) <= set(sizing.links.added) and bool((sizing.counts >= kept).all())

    found = catalogue.design(Annealer(problem, kind, keeps_the_start, 0).pruned(repaired))
    return found if problem.within_limits(found) else None


def _without(sizing: Sizing, module: int, count: int) -> Sizing:
    counts = sizing.counts.copy()
    counts[module] -= count
    return Sizing(sizing.links, counts)
