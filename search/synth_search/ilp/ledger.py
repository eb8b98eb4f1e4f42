"""Loads and purchases as flows are placed one at a time: the heuristics' working state."""

import math
from collections.abc import Iterable

from synth_evaluators.flows import Flow

from .instance import ROUNDING, Instance
from .market import Bundle, cheap_bundle
from .plan import Path, Plan, Purchase, Share


class Ledger:
    def __init__(self, instance: Instance, purchase: Purchase) -> None:
        self._instance = instance
        self.loads = [0.0] * len(instance.rows)
        self.purchase = purchase
        self.limits = instance.limits(purchase)

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Ledger":
        ledger = cls(instance, plan.purchase)
        for flow, shares in zip(instance.flows, plan.shares, strict=True):
            for share in shares:
                ledger.add(flow, share)
        return ledger

    def add(self, flow: Flow, share: Share) -> None:
        for row in self._instance.rows_of(flow, share.paths):
            self.loads[row] += share.rate

    def remove(self, flow: Flow, share: Share) -> None:
        self.add(flow, share._replace(rate=-share.rate))

    def room(self, flow: Flow, paths: tuple[Path, ...]) -> float:
        """The most that these paths can still take, with nothing more bought."""
        if any(arc // 2 in self.purchase.absent for path in paths for arc in path):
            return -math.inf
        rows = self._instance.rows_of(flow, paths)
        return min((self.limits[row] * (1 + ROUNDING) - self.loads[row] for row in rows), default=math.inf)

    def fits(self, rows: Iterable[int], rate: float) -> bool:
        return all(self.loads[row] + rate <= self.limits[row] * (1 + ROUNDING) for row in rows)

    def is_open(self, arc: int, rate: float) -> bool:
        found = self._instance.arcs[arc]
        return (
            arc // 2 not in self.purchase.absent
            and self.fits(found.rows, rate)
            and self.fits(self._instance.node_rows[found.head], rate)
        )

    def price(self, arc: int, rate: float) -> float:
        """What it would cost to make room on an arc: infinite when no money can."""
        instance, link = self._instance, arc // 2
        market, found = instance.market, instance.arcs[arc]
        if market is None or not self.fits(instance.node_rows[found.head], rate):
            return math.inf
        price = 0.0
        if link in self.purchase.absent:
            price = instance.network.links[link].cost if link in market.candidates else math.inf
        if self.fits(found.rows, rate):
            return price
        return price + max(0.0, self._bundle(link, found.rows, rate).cost - self._spent_on(link))

    def with_room_for(self, paths: Iterable[Path], rate: float) -> Purchase:
        """The purchase so far, with the links and modules that these paths need."""
        arcs = [arc for path in paths for arc in path]
        modules = dict(self.purchase.modules)
        for arc in arcs:
            if not self.fits(rows := self._instance.arcs[arc].rows, rate):
                modules |= _counts(arc // 2, self._bundle(arc // 2, rows, rate))
        return Purchase(self.purchase.absent - {arc // 2 for arc in arcs}, _bought(modules))

    def buy(self, purchase: Purchase) -> None:
        self.purchase, self.limits = purchase, self._instance.limits(purchase)

    def refitted(self) -> Purchase:
        """The purchase, with other modules wherever the loads allow cheaper ones or need more."""
        instance, modules = self._instance, dict(self.purchase.modules)
        for link, rows in instance.link_rows.items():
            if link is not None and instance.modules(link):
                bundle = self._bundle(link)
                if bundle.cost <= self._spent_on(link) or not self.fits(rows, 0.0):
                    modules |= _counts(link, bundle)
        return Purchase(self.purchase.absent, _bought(modules))

    def _bundle(self, link: int, rows: tuple[int, ...] = (), rate: float = 0.0) -> Bundle:
        """Modules for a link's loads, with this rate more on these rows."""
        instance = self._instance
        needed = max(
            (self.loads[row] + rate * (row in rows)) / instance.rules.max_utilization * (1 - ROUNDING / 2)
            - instance.rows[row].capacity
            for row in instance.link_rows[link]
        )
        return cheap_bundle(instance.modules(link), needed)

    def _spent_on(self, link: int) -> float:
        counts, modules = self.purchase.modules, self._instance.modules(link)
        return sum(module.cost * counts.get((link, index), 0) for index, module in enumerate(modules))


def _counts(link: int, bundle: Bundle) -> dict[tuple[int, int], int]:
    return {(link, module): count for module, count in enumerate(bundle.counts)}


def _bought(modules: dict[tuple[int, int], int]) -> dict[tuple[int, int], int]:
    return {module: count for module, count in modules.items() if count}
