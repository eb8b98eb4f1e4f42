"""What a design may buy or remove, and the conditions that a purchase must meet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import UNLIMITED, Design, Module, Network, Upgrade

from ...constraints.choices import Choices
from ...needs import CutRow
from ...problem import Problem
from .plan import Purchase

LESS_CAPACITY = 1e-4  # the share by which a link must have less, to make another design
_ROUNDING = 1e-12


class Bundle(NamedTuple):
    cost: float
    counts: tuple[int, ...]  # of each module


@dataclass
class PurchaseOptions:
    """Links are numbered as in `network`, which has every candidate built after the existing links.

    There a candidate's `cost` is its whole price. A link that is replaced counts as absent.
    """

    problem: Problem
    network: Network
    sells_modules: bool
    proposed: list[Purchase] = field(default_factory=list)
    cuts: dict[CutRow, None] = field(default_factory=dict)  # that some purchase broke, in the order found

    @classmethod
    def of(cls, problem: Problem, *, sells_modules: bool) -> "PurchaseOptions":
        network, existing = problem.beside_old_links(range(len(problem.new_links))), problem.network.links
        priced = zip(network.links[len(existing) :], problem.candidate_costs.tolist(), strict=False)
        new_links = (link if link.cost == price else replace(link, cost=price) for link, price in priced)
        return cls(problem, replace(network, links=(*existing, *new_links)), sells_modules)

    @property
    def existing(self) -> range:
        return range(len(self.problem.network.links))

    @property
    def candidates(self) -> range:
        return range(len(self.problem.network.links), len(self.network.links))

    @cached_property
    def replacements(self) -> dict[int, list[int]]:
        """The links that could replace each link that has any."""
        found: dict[int, list[int]] = {}
        for link, candidate in zip(self.candidates, self.problem.candidates, strict=False):
            if candidate.replaces is not None:
                found.setdefault(candidate.replaces, []).append(link)
        return found

    @property
    def optional(self) -> Sequence[int]:
        """The links that a design may have or lack."""
        return [*(self.existing if self.problem.removals else sorted(self.replacements)), *self.candidates]

    def replaced(self, purchase: Purchase) -> set[int]:
        return {old for old, new in self.replacements.items() if not purchase.absent.issuperset(new)}

    def modules(self, link: int) -> tuple[Module, ...]:
        found = self.network.links[link]
        return found.modules if self.sells_modules and found.capacity < UNLIMITED else ()

    def cost(self, purchase: Purchase) -> float:
        links = self.network.links
        return math.fsum(
            [links[link].cost for link in self.candidates if link not in purchase.absent]
            + [links[link].modules[module].cost * count for (link, module), count in purchase.modules.items()]
        )

    def capacities(self, purchase: Purchase) -> dict[int, float]:
        """What the modules add to each link that gets some."""
        bought: dict[int, float] = {}
        for (link, module), count in purchase.modules.items():
            bought[link] = bought.get(link, 0.0) + self.network.links[link].modules[module].capacity * count
        return bought

    def design(self, purchase: Purchase) -> Design:
        built = [link for link in self.candidates if link not in purchase.absent]
        number = {link: len(self.existing) + place for place, link in enumerate(built)}
        removed = purchase.absent - self.replaced(purchase)
        return Design(
            added=tuple(link - len(self.existing) for link in built),
            removed=tuple(link for link in self.existing if link in removed),
            upgrades=tuple(
                Upgrade(number.get(link, link), module, count)
                for (link, module), count in sorted(purchase.modules.items())
            ),
        )

    def affords(self, purchase: Purchase) -> bool:
        return self.replaced(purchase) <= purchase.absent and self.problem.within_limits(
            self.design(purchase)
        )

    def allows(self, purchase: Purchase) -> bool:
        return (
            self.affords(purchase)
            and not any(self._repeats(purchase, earlier) for earlier in self.proposed)
            and not self.broken_cuts(purchase)
        )

    def broken_cuts(self, purchase: Purchase) -> list[CutRow]:
        """What the constraints still need of this purchase. Each cut is kept for later models."""
        problem, absent = self.problem, purchase.absent
        found = [row for each in problem.constraints for row in each.rows(problem, self.network, absent)]
        self.cuts.update(dict.fromkeys(found))
        return found

    def initial_purchase(self) -> Purchase:
        """Nothing, or else links that meet the constraints: each mends the most cuts for the money."""
        absent = set(self.candidates)
        while cuts := self.broken_cuts(Purchase(frozenset(absent))):
            mended = dict.fromkeys(sorted(absent), 0)
            for cut in cuts:
                for link in absent.intersection(cut.links):
                    mended[link] += 1
            # A replacement is left to the solver, which sees what the old link's going breaks.
            still_open = Choices().still_open(self.problem, self.design(Purchase(frozenset(absent))))
            offered = np.flatnonzero(still_open & self.problem.only_adds_link) + len(self.existing)
            useful = [link for link in offered.tolist() if mended.get(link)]
            if not useful:
                break
            absent.remove(min(useful, key=lambda link: self.network.links[link].cost / mended[link]))
        return Purchase(frozenset(absent))

    def _repeats(self, purchase: Purchase, earlier: Purchase) -> bool:
        """Whether it is the earlier design again, perhaps with more capacity."""
        bought = self.capacities(purchase)
        return purchase.absent == earlier.absent and all(
            bought.get(link, 0.0) > capacity * (1 - LESS_CAPACITY)
            for link, capacity in self.capacities(earlier).items()
        )


def by_value(modules: Sequence[Module]) -> list[tuple[int, Module]]:
    """Each module with its number, the most capacity for the money first."""
    useful = [(index, module) for index, module in enumerate(modules) if module.capacity > 0]
    return sorted(useful, key=lambda each: each[1].cost / each[1].capacity)


def cheap_bundle(modules: Sequence[Module], capacity: float) -> Bundle:
    """Modules that add up to a capacity: the best value first, rounded up or topped up with the others."""
    counts = [0] * len(modules)
    best = Bundle(0.0 if capacity <= 0 else math.inf, tuple(counts))
    spent = 0.0
    for index, module in by_value(modules):
        if capacity <= 0:
            break
        counts[index] = math.ceil(capacity / module.capacity * (1 - _ROUNDING))
        best = min(best, Bundle(spent + counts[index] * module.cost, tuple(counts)))
        counts[index] -= 1
        spent += counts[index] * module.cost
        capacity -= counts[index] * module.capacity
    return best
