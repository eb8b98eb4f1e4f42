"""Quick plans that keep every rule, made from routes that may not. They are feasible, and not optimal."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial

from synth_evaluators import watch
from synth_evaluators.flows import Flow

from ..formulation.instance import ROUNDING, Instance
from ..formulation.plan import SPLIT_TOLERANCE, Path, Purchase, RoutingPlan, Share, Shares
from ..formulation.purchase_options import Bundle, cheap_bundle
from ..formulation.route_graphs import Step

ArcLength = Callable[[int], float]  # infinite closes the arc
_HAZARD_BESIDE_PRICE = 1e-6  # hazards only settle ties between prices


class ResidualCapacity:
    """The loads, limits and purchase, as flows are placed one at a time."""

    def __init__(self, instance: Instance, purchase: Purchase) -> None:
        self._instance = instance
        self.loads = [0.0] * len(instance.rows)
        self.purchase = purchase
        self.limits = instance.limits(purchase)

    @classmethod
    def of(cls, instance: Instance, plan: RoutingPlan) -> "ResidualCapacity":
        residual = cls(instance, plan.purchase)
        for flow, shares in zip(instance.flows, plan.shares, strict=True):
            for share in shares:
                residual.add(flow, share)
        return residual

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
        return arc // 2 not in self.purchase.absent and self.fits(self._instance.arcs[arc].all_rows, rate)

    def price(self, arc: int, rate: float) -> float:
        """What it would cost to make room on an arc: infinite when no money can."""
        instance, link = self._instance, arc // 2
        options, found = instance.purchase_options, instance.arcs[arc]
        if options is None or not self.fits(instance.node_rows[found.head], rate):
            return math.inf
        price = 0.0
        if link in self.purchase.absent:
            price = instance.network.links[link].cost if link in options.candidates else math.inf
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


def repaired(instance: Instance, draft: RoutingPlan, *, buying: bool = False) -> list[RoutingPlan]:
    """Give each flow its drafted routes where they fit, and otherwise the most available that do.

    Within a rank, flows with a draft go first, and the large before the small, which fill the gaps.
    If other modules suit the loads better, the same routes with those come first.
    """
    residual = ResidualCapacity(instance, draft.purchase)
    shares: list[Shares] = [() for _ in instance.flows]
    for rank in instance.ranks:
        for index in sorted(rank, key=lambda index: (not draft.shares[index], -instance.flows[index].rate)):
            flow = instance.flows[index]
            shares[index] = _granted(instance, residual, flow, draft.shares[index])
            if not shares[index] and watch.seconds_left() > 0:
                shares[index] = watch.attempt(partial(_placed, instance, residual, flow, buying)) or ()
                for share in shares[index]:
                    residual.add(flow, share)
    refitted = residual.refitted()
    purchases = [refitted] if refitted == residual.purchase else [refitted, residual.purchase]
    return [RoutingPlan(tuple(shares), purchase) for purchase in purchases]


def polished(instance: Instance, plan: RoutingPlan) -> RoutingPlan:
    """Move each whole flow in turn to a more available route, where the others leave room for one."""
    residual, shares = ResidualCapacity.of(instance, plan), list(plan.shares)

    def hazard(flow: Flow, share: Share) -> float:
        return sum(instance.hazard(flow, path) for path in share.paths)

    for index, flow in enumerate(instance.flows):
        if not shares[index] or instance.divisible(flow) or watch.seconds_left() <= 0:
            continue
        residual.remove(flow, shares[index][0])
        other = watch.attempt(partial(_placed, instance, residual, flow, buying=False)) or ()
        options = (*shares[index], *other)
        shares[index] = (min(options, key=partial(hazard, flow)),)
        residual.add(flow, shares[index][0])
    return RoutingPlan(tuple(shares), plan.purchase)


def best_paths(instance: Instance, flow: Flow, length: ArcLength) -> tuple[Path, ...] | None:
    """A short route within the flow's limits, then a backup. It can miss a pair that exists."""
    first = _best_path(instance, flow, length)
    if first is None or instance.copies(flow) == 1:
        return None if first is None else (first,)
    avoided = instance.unshared(flow, first)

    def length_apart(arc: int) -> float:
        found = instance.arcs[arc]
        used = ("link", arc // 2), ("node", found.head), *(("risk", risk) for risk in found.risks)
        return length(arc) if avoided.isdisjoint(used) else math.inf

    second = _best_path(instance, flow, length_apart)
    return None if second is None else (first, second)


def _best_path(instance: Instance, flow: Flow, length: ArcLength) -> Path | None:
    routes, length = instance.routes(flow), cache(length)

    def preferred(step: Step) -> float:
        return sum(map(length, step.arcs))

    def lightest(step: Step) -> float:
        return instance.weight(step.arcs) if preferred(step) < math.inf else math.inf

    def fewest_hops(step: Step) -> float:
        return len(step.arcs) if preferred(step) < math.inf else math.inf

    def quickest(step: Step) -> float:
        return instance.latency(step.arcs) if preferred(step) < math.inf else math.inf

    for measure in (preferred, lightest, fewest_hops, quickest)[: 3 if flow.max_latency_ms is None else 4]:
        path = routes.shortest(measure)
        if path is None or instance.within_limits(flow, path):
            return path
    return None


def _granted(instance: Instance, residual: ResidualCapacity, flow: Flow, drafted: Sequence[Share]) -> Shares:
    granted: list[Share] = []
    unplaced = flow.rate
    for share in (share for share in drafted if instance.allows(flow, share.paths)):
        room = residual.room(flow, share.paths)
        rate = min(share.rate, unplaced, room) if instance.divisible(flow) else flow.rate
        if rate <= room and rate >= flow.rate * SPLIT_TOLERANCE / 100:
            granted.append(Share(rate, share.paths))
            residual.add(flow, granted[-1])
            unplaced -= rate
            if unplaced <= 0:
                break
    return tuple(granted)


def _placed(instance: Instance, residual: ResidualCapacity, flow: Flow, buying: bool) -> Shares:
    if not residual.fits(instance.node_rows[flow.source], flow.rate):
        return ()

    def free_length(arc: int) -> float:
        return instance.arc_hazard(arc) if residual.is_open(arc, flow.rate) else math.inf

    def priced_length(arc: int) -> float:
        return residual.price(arc, flow.rate) + instance.arc_hazard(arc) * _HAZARD_BESIDE_PRICE

    paths = best_paths(instance, flow, free_length)
    if paths is None and buying and (options := instance.purchase_options) is not None and flow.rate:
        paths = best_paths(instance, flow, priced_length)
        if paths is None or not options.affords(purchase := residual.with_room_for(paths, flow.rate)):
            return ()
        residual.buy(purchase)
    if paths is None or residual.room(flow, paths) < flow.rate:
        return ()
    return (Share(flow.rate, paths),)
