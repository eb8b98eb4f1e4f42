"""A plan that keeps every rule, made quickly from routes that may not: it is feasible, and no more."""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from synth_evaluators import watch
from synth_evaluators.flows import Flow

from .goals import SPLIT_TOLERANCE
from .instance import Instance
from .ledger import Ledger
from .plan import Path, Plan, Share, Shares
from .route_graphs import RouteGraphs, Step

ArcLength = Callable[[int], float]  # infinite closes the arc

_HAZARD_BESIDE_PRICE = 1e-6  # hazards only settle ties between prices


def repaired(
    instance: Instance, graphs: RouteGraphs, wish: Plan, *, buying: bool = False
) -> tuple[Plan, Ledger]:
    """Give each flow its wished routes where they fit, and otherwise the most available that do.

    Within a rank, flows with a wish go first, and the large before the small, which fill the gaps.
    """
    ledger = Ledger(instance, wish.purchase)
    shares: list[Shares] = [() for _ in instance.flows]
    for rank in instance.ranks:
        for index in sorted(rank, key=lambda index: (not wish.shares[index], -instance.flows[index].rate)):
            flow = instance.flows[index]
            shares[index] = _granted(instance, ledger, flow, wish.shares[index])
            if not shares[index] and watch.seconds_left() > 0:
                shares[index] = watch.attempt(partial(_placed, instance, graphs, ledger, flow, buying)) or ()
                for share in shares[index]:
                    ledger.add(flow, share)
    return Plan(tuple(shares), ledger.purchase), ledger


def polished(instance: Instance, graphs: RouteGraphs, plan: Plan) -> Plan:
    """Move each whole flow in turn to a more available route, where the others leave room for one."""
    ledger, shares = Ledger.of(instance, plan), list(plan.shares)

    def hazard(flow: Flow, share: Share) -> float:
        return sum(instance.hazard(flow, path) for path in share.paths)

    for index, flow in enumerate(instance.flows):
        if not shares[index] or instance.divisible(flow) or watch.seconds_left() <= 0:
            continue
        ledger.remove(flow, shares[index][0])
        other = watch.attempt(partial(_placed, instance, graphs, ledger, flow, buying=False)) or ()
        options = (*shares[index], *other)
        shares[index] = (min(options, key=partial(hazard, flow)),)
        ledger.add(flow, shares[index][0])
    return Plan(tuple(shares), plan.purchase)


def best_paths(
    instance: Instance, graphs: RouteGraphs, flow: Flow, length: ArcLength
) -> tuple[Path, ...] | None:
    """A short route within the flow's limits, then a backup. It can miss a pair that exists."""
    first = _best_path(instance, graphs, flow, length)
    if first is None or instance.copies(flow) == 1:
        return None if first is None else (first,)
    arcs, backup = [instance.arcs[arc] for arc in first], instance.rules.backup
    links = {arc // 2 for arc in first}
    nodes = set() if backup == "link" else {arc.head for arc in arcs[:-1]}
    risks = {risk for arc in arcs for risk in arc.risks if backup == "risk"} - instance.end_risks(flow)

    def length_apart(arc: int) -> float:
        found = instance.arcs[arc]
        return math.inf if arc // 2 in links or found.head in nodes or risks & found.risks else length(arc)

    second = _best_path(instance, graphs, flow, length_apart)
    return None if second is None else (first, second)


def arc_hazard(instance: Instance, arc: int) -> float:
    found = instance.arcs[arc]
    return found.hazard + instance.risk_hazard(found.risks) if found.risks else found.hazard


def _best_path(instance: Instance, graphs: RouteGraphs, flow: Flow, length: ArcLength) -> Path | None:
    routes, length = graphs.of(flow), cache(length)

    def preferred(step: Step) -> float:
        return sum(map(length, step.arcs))

    def lightest(step: Step) -> float:
        return graphs.weight(step) if preferred(step) < math.inf else math.inf

    def fewest_hops(step: Step) -> float:
        return len(step.arcs) if preferred(step) < math.inf else math.inf

    for measure in (preferred, lightest, fewest_hops):
        path = routes.shortest(measure)
        if path is None or instance.within_limits(flow, path):
            return path
    return None


def _granted(instance: Instance, ledger: Ledger, flow: Flow, wished: Sequence[Share]) -> Shares:
    granted: list[Share] = []
    unplaced = flow.rate
    for share in (share for share in wished if instance.allows(flow, share.paths)):
        room = ledger.room(flow, share.paths)
        rate = min(share.rate, unplaced, room) if instance.divisible(flow) else flow.rate
        if rate <= room and rate >= flow.rate * SPLIT_TOLERANCE / 100:
            granted.append(Share(rate, share.paths))
            ledger.add(flow, granted[-1])
            unplaced -= rate
            if unplaced <= 0:
                break
    return tuple(granted)


def _placed(instance: Instance, graphs: RouteGraphs, ledger: Ledger, flow: Flow, buying: bool) -> Shares:
    if not ledger.fits(instance.node_rows[flow.source], flow.rate):
        return ()

    def free_length(arc: int) -> float:
        return arc_hazard(instance, arc) if ledger.is_open(arc, flow.rate) else math.inf

    def priced_length(arc: int) -> float:
        return ledger.price(arc, flow.rate) + arc_hazard(instance, arc) * _HAZARD_BESIDE_PRICE

    paths = best_paths(instance, graphs, flow, free_length)
    if paths is None and buying and instance.market is not None and flow.rate:
        paths = best_paths(instance, graphs, flow, priced_length)
        if paths is None or not instance.market.affords(purchase := ledger.with_room_for(paths, flow.rate)):
            return ()
        ledger.buy(purchase)
    if paths is None or ledger.room(flow, paths) < flow.rate:
        return ()
    return (Share(flow.rate, paths),)
