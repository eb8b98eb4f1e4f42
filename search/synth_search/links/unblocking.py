"""Moves of several links and modules, which together complete a route for a flow that lacks room."""

import heapq
import math
from collections.abc import Collection, Iterator
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, Link
from synth_evaluators.model.structure import Floats

from ..problem import Problem

if TYPE_CHECKING:
    from synth_evaluators.flows import Flow

_WORST_FLOWS = 8

Purchase = tuple[int, ...]  # candidates


class _Arc(NamedTuple):
    head: int
    link: Link
    number: int  # among the existing links, and then the candidates
    room: float
    builds: Purchase


def unblocking_purchases(
    problem: Problem, design: Design, barred: Collection[int] = (), *, backups: bool = False
) -> list[Purchase]:
    """For the blocked flows that weigh most, the cheapest routes that have room, and the next cheapest.

    With `backups`, a flow that has routes may get one that shares no link with its first. The purchases may
    not fit the limits, and only a score tells whether they help.
    """
    if not problem.score.lists_flows or problem.score.ignores_capacity:
        return []
    from synth_evaluators.flows import admit

    admission = admit(problem.build(design), problem.settings)
    failure = admission.failure
    lost = admission.table.weights * (failure if backups else failure == 1)
    lost[: admission.management_count] *= _management_scale(
        admission.table.weights, admission.management_count
    )
    if problem.score.ignores_demands:
        lost[admission.management_count :] = 0
    worst = [flow for flow in np.argsort(-lost, kind="stable").tolist() if lost[flow]]
    if not worst:
        return []
    routes = _Routes(problem, design, barred, admission.link_load.tolist(), admission.node_load.tolist())
    found: dict[Purchase, None] = {}
    for row in [row for row in worst if admission.flows[row].pins is None][:_WORST_FLOWS]:
        watch.check_time()
        flow, first = admission.flows[row], admission.routes(row)[:1]
        avoided = {routes.numbers[link] for route in first for link in route.links}
        found |= dict.fromkeys(routes.cheap_ones(flow, avoided))
    return [purchase for purchase in found if purchase]


def _management_scale(weights: Floats, management: int) -> float:
    """Control traffic is small, but counts in the scores as much as all the demands."""
    return float((weights[management:].sum() or 1.0) / (weights[:management].sum() or 1.0))


class _Routes:
    """Over the design's links with the room that its flows leave, and over what could be bought."""

    def __init__(
        self,
        problem: Problem,
        design: Design,
        barred: Collection[int],
        link_load: list[list[float]],
        node_load: list[float],
    ) -> None:
        self._problem, existing = problem, len(problem.network.links)
        built = problem.build(design)
        gone = {*design.removed, *(problem.candidates[index].replaces for index in design.added)}
        self.numbers = [link for link in range(existing) if link not in gone]
        self.numbers += [existing + index for index in problem.itemized(design).added]
        self._node_room = [node.capacity - load for node, load in zip(built.nodes, node_load, strict=True)]
        self._arcs: list[list[_Arc]] = [[] for _ in built.nodes]
        for link, number, load in zip(built.links, self.numbers, link_load, strict=True):
            self._add(link, number, load, ())
        self._lots: dict[int, list[int]] = {}  # by link
        # What fits only in place of earlier purchases counts too.
        on_offer = problem.still_open(Design(placement=design.placement))
        on_offer[[*design.added, *barred]] = False
        for index in np.flatnonzero(on_offer).tolist():
            if new := problem.candidates[index].link:
                self._add(new, existing + index, [0.0, 0.0], (index,))
            elif lot := problem.candidates[index].upgrade:
                self._lots.setdefault(lot.link, []).append(index)
        self._prices = shares_of_limits(problem).tolist()

    def cheap_ones(self, flow: "Flow", avoided: set[int]) -> Iterator[Purchase]:
        """The cheapest, and the cheapest without each link that it pays for."""
        route = self._cheapest(flow, avoided)
        for each in (route, *(self._cheapest(flow, avoided | {link}) for link in route)):
            yield tuple(sorted(index for purchase in each.values() for index in purchase))

    def _add(self, link: Link, number: int, load: list[float], builds: Purchase) -> None:
        out, back, both = link.capacities
        shared = both - sum(load)
        if link.availability:
            self._arcs[link.source].append(
                _Arc(link.target, link, number, min(out - load[0], shared), builds)
            )
        if link.reverse_availability and not link.one_way:
            self._arcs[link.target].append(
                _Arc(link.source, link, number, min(back - load[1], shared), builds)
            )

    def _cheapest(self, flow: "Flow", avoided: set[int]) -> dict[int, Purchase]:
        """Dijkstra's search by price, for what to buy on each link. A dearer way counts if it is shorter."""
        limited = flow.max_hops is not None or flow.max_latency_ms is not None
        fewest_hops: dict[int, int] = {}
        order = count()
        queue: list[tuple[float, int, int, int, float, dict[int, Purchase]]] = [
            (0.0, 0, 0, flow.source, 0.0, {})
        ]
        while queue:
            price, hops, _, node, delay, bought = heapq.heappop(queue)
            if node == flow.target:
                return bought
            if node in fewest_hops and not (limited and hops < fewest_hops[node]):
                continue
            fewest_hops[node] = hops
            for arc in self._arcs[node] if hops != flow.max_hops else ():
                later = delay + (arc.link.delay_ms or 0.0)
                if arc.number in avoided or later > (flow.max_latency_ms or math.inf):
                    continue
                if arc.head != flow.target and self._node_room[arc.head] < flow.rate:
                    continue
                if (lots := self._lots_for(arc, flow.rate - arc.room)) is not None:
                    purchase = (*arc.builds, *lots)
                    dearer = price + sum(self._prices[index] for index in purchase)
                    more = bought | {arc.number: purchase} if purchase else bought
                    heapq.heappush(queue, (dearer, hops + 1, next(order), arc.head, later, more))
        return {}

    def _lots_for(self, arc: _Arc, lacking: float) -> Purchase | None:
        """The cheapest lot of modules that gives this much more room, or the largest and so on."""
        if lacking <= 0:
            return ()
        sizes = {}
        for index in self._lots.get(arc.number, ()):
            if lot := self._problem.candidates[index].upgrade:
                sizes[index] = arc.link.modules[lot.module].capacity * lot.count
        lots: Purchase = ()
        while sizes:
            if enough := [index for index, size in sizes.items() if size >= lacking]:
                return (*lots, min(enough, key=self._prices.__getitem__))
            lots += (max(sizes, key=sizes.__getitem__),)
            lacking -= sizes.pop(lots[-1])
        return None


def shares_of_limits(problem: Problem) -> Floats:
    """By candidate: how much of the money and of the count it takes, where those are scarce."""
    costs = problem.candidate_costs
    money = problem.most_cost if problem.has_budget else costs.max(initial=0.0)
    by_money = costs / (money or 1.0) * (1.0 if problem.has_budget or problem.seeks_cheapest else 1e-3)
    by_count = 1.0 if problem.most_links < len(problem.new_links) else 1e-3
    return np.asarray(by_money + by_count * problem.builds_link / (problem.most_links or 1) + 1e-9)
