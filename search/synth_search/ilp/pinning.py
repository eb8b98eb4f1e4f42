"""A plan as checked routes, and as the pins under which admission gives those same routes."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from synth_evaluators.flows import Flow
from synth_evaluators.model import Demand, LimitError, Network, Pin, PinnedRoutes, Route

from .checker import Part, Routed, faults
from .formulation.instance import Instance
from .formulation.plan import Path, RoutingPlan, Share, missing

Pins = tuple[Pin, ...]
Pieces = list[tuple[float, Pins]]  # a flow's rate, divided among its sets of pins


def checked_routes(
    instance: Instance,
    plan: RoutingPlan,
    built: Network,
    numbers: Sequence[int],
    removed: Collection[int] = (),
) -> list[tuple[Part, ...]]:
    """The plan's routes in the built network, where the instance's link i is `numbers[i]`."""

    def route(flow: Flow, path: Path) -> Route:
        nodes = (flow.source, *(instance.arcs[arc].head for arc in path))
        return Route(nodes, tuple(numbers[arc // 2] for arc in path))

    def part(flow: Flow, share: Share) -> Part:
        lightest_first = sorted(share.paths, key=lambda path: (instance.weight(path), len(path)))
        return Part(share.rate, tuple(route(flow, path) for path in lightest_first))

    flows = instance.flows
    routed = [
        tuple(part(flow, share) for share in shares) for flow, shares in zip(flows, plan.shares, strict=True)
    ]
    if found := faults(built, flows, routed, instance.rules, removed):
        raise LimitError(
            f"the routing failed its independent check: {found[0]}",
            "Try another --solver, and report this as a bug",
        )
    return routed


def pinned(network: Network, flows: Sequence[Flow], routed: Routed) -> Network:
    """Pin every flow. A demand becomes several only where one demand cannot hold its routes."""
    parallel = Counter(frozenset((link.source, link.target)) for link in network.links)

    def pin(route: Route) -> Pin:
        ambiguous = any(parallel[frozenset(hop)] > 1 for hop in pairwise(route.nodes))
        return Pin(route.nodes, route.links if ambiguous else None)

    by_pair: dict[tuple[int, int], Pins] = {}
    by_demand: dict[int, dict[int, Pieces]] = defaultdict(dict)  # then by the flow's source
    for flow, parts in zip(flows, routed, strict=True):
        pieces = [(rate, tuple(map(pin, routes))) for rate, routes in parts]
        if not parts or missing(flow.rate, tuple(Share(rate, ()) for rate, _ in parts)):
            pieces.append((flow.rate - math.fsum(rate for rate, _ in parts), ()))
        if flow.demand is not None:
            by_demand[flow.demand][flow.source] = pieces
        elif flow.source != flow.target or not parts:
            by_pair[flow.source, flow.target] = pieces[0][1]
    demands = []
    for index, demand in enumerate(network.demands):
        demands += _pinned_demand(demand, by_demand[index], by_pair)
    for kept in network.routes:
        by_pair.setdefault((kept.source, kept.target), kept.paths)
    routes = tuple(PinnedRoutes(*pair, pins) for pair, pins in by_pair.items())
    return replace(network, demands=_with_distinct_ids(demands), routes=routes)


def _pinned_demand(
    demand: Demand, ways: dict[int, Pieces], by_pair: dict[tuple[int, int], Pins]
) -> list[Demand]:
    out = ways[demand.source]
    back = ways.get(demand.target, [])
    mirrored = [(rate, tuple(pin.reversed() for pin in pins)) for rate, pins in back]
    if not demand.two_way or out == mirrored:
        return [replace(demand, rate=rate, paths=pins) for rate, pins in out]
    there, home = (demand.source, demand.target), (demand.target, demand.source)
    whole = all([rate for rate, _ in way] == [demand.rate] for way in (out, back))
    if whole and there not in by_pair and home not in by_pair:
        by_pair[there], by_pair[home] = out[0][1], back[0][1]
        return [replace(demand, paths=None)]
    return [
        replace(demand, source=source, target=target, two_way=False, rate=rate, paths=pins)
        for (source, target), way in ((there, out), (home, back))
        for rate, pins in way
    ]


def _with_distinct_ids(demands: Sequence[Demand]) -> tuple[Demand, ...]:
    """The later parts of the demand "d" become "d.2", "d.3" and so on."""
    taken = {demand.id for demand in demands}
    last_number: dict[str, int] = {}
    named = []
    for demand in demands:
        name = demand.id
        if demand.id is not None:
            number = last_number.get(demand.id, 0) + 1
            while number > 1 and (name := f"{demand.id}.{number}") in taken:
                number += 1
            last_number[demand.id] = number
            taken.add(name)
        named.append(replace(demand, id=name))
    return tuple(named)
