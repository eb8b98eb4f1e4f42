"""Moves of several links and modules, which together complete a route for a flow that lacks room."""

import math
from collections.abc import Collection, Iterator
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from ..priced_routes import cheapest_route
from ..problem import Problem

if TYPE_CHECKING:
    from synth_evaluators.flows import Admission, Flow

_WORST_FLOWS = 8

Purchase = tuple[int, ...]  # candidates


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
    routes = _Routes(problem, design, barred, admission)
    found: dict[Purchase, None] = {}
    for row in worst[:_WORST_FLOWS]:
        watch.check_time()
        flow, first = admission.flows[row], admission.routes(row)[:1]
        avoided = [routes.numbers[link] for route in first for link in route.links]
        found |= dict.fromkeys(routes.cheap_ones(flow, avoided))
    return [purchase for purchase in found if purchase]


def _management_scale(weights: Floats, management: int) -> float:
    """Control traffic is small, but counts in the scores as much as all the demands."""
    return float((weights[management:].sum() or 1.0) / (weights[:management].sum() or 1.0))


class _Routes:
    """Over the design's links with the room that its flows leave, and over what could be bought."""

    def __init__(
        self, problem: Problem, design: Design, barred: Collection[int], admission: "Admission"
    ) -> None:
        self._problem, existing = problem, len(problem.network.links)
        self._links = [*problem.network.links, *problem.new_links]
        gone = {*design.removed, *(problem.candidates[index].replaces for index in design.added)}
        self.numbers = [link for link in range(existing) if link not in gone]
        self.numbers += [existing + index for index in problem.itemized(design).added]
        for number, link in zip(self.numbers, problem.build(design).links, strict=True):
            self._links[number] = link  # with its modules
        load, limits = np.zeros((len(self._links), 2)), np.array([link.capacities for link in self._links])
        load[self.numbers] = admission.link_load
        self._room = np.minimum(limits[:, :2] - load, (limits[:, 2] - load.sum(axis=1))[:, None])
        self._heads = np.array([(link.target, link.source) for link in self._links])
        self._node_room = np.array([node.capacity for node in problem.network.nodes]) - admission.node_load

        self._shares = shares_of_limits(problem)
        self._to_build = np.full(len(self._links), math.inf)
        self._to_build[self.numbers] = 0.0
        self._lots: dict[int, dict[int, float]] = {}  # by link and candidate: the capacity
        # What fits only in place of earlier purchases counts too.
        on_offer = problem.still_open(Design(placement=design.placement))
        on_offer[[*design.added, *barred]] = False
        for index in np.flatnonzero(on_offer).tolist():
            if lot := problem.candidates[index].upgrade:
                size = self._links[lot.link].modules[lot.module].capacity * lot.count
                self._lots.setdefault(lot.link, {})[index] = size
            elif problem.new_links[index].span_availability:
                self._to_build[existing + index] = self._shares[index]

    def cheap_ones(self, flow: "Flow", avoided: list[int]) -> Iterator[Purchase]:
        """The cheapest, and the cheapest without each link that it pays for."""
        prices = np.where(self._room >= flow.rate, self._to_build[:, None], math.inf)
        lots: dict[int, Purchase] = {}  # by arc
        for link, way in product(self._lots, (0, 1)):
            if enough := self._lots_for(self._lots[link], flow.rate - self._room[link, way]):
                lots[2 * link + way] = enough
                prices[link, way] = self._to_build[link] + self._shares[list(enough)].sum()
        prices[(self._node_room[self._heads] < flow.rate) & (self._heads != flow.target)] = math.inf
        prices[avoided] = math.inf
        route = cheapest_route(self._problem, flow, prices, self.numbers) or ()
        routes, existing = [route], len(self._problem.network.links)
        for arc in (arc for arc in route if prices.flat[arc]):
            without = prices.copy()
            without[arc >> 1] = math.inf
            routes.append(cheapest_route(self._problem, flow, without, self.numbers) or ())
        for route in routes:
            links = [(arc >> 1) - existing for arc in route if self._to_build[arc >> 1]]
            yield tuple(sorted((*links, *(lot for arc in route for lot in lots.get(arc, ())))))

    def _lots_for(self, sizes: dict[int, float], lacking: float) -> Purchase:
        """The cheapest lot of modules that gives this much more room, or the largest and so on."""
        lots: Purchase = ()
        sizes = dict(sizes)
        while sizes and lacking > 0:
            if enough := [index for index, size in sizes.items() if size >= lacking]:
                return (*lots, min(enough, key=lambda index: float(self._shares[index])))
            lots += (max(sizes, key=sizes.__getitem__),)
            lacking -= sizes.pop(lots[-1])
        return ()


def shares_of_limits(problem: Problem) -> Floats:
    """By candidate: how much of the money and of the count it takes, where those are scarce."""
    costs = problem.candidate_costs
    money = problem.most_cost if problem.has_budget else costs.max(initial=0.0)
    by_money = costs / (money or 1.0) * (1.0 if problem.has_budget or problem.seeks_cheapest else 1e-3)
    by_count = 1.0 if problem.most_links < len(problem.new_links) else 1e-3
    return np.asarray(by_money + by_count * problem.builds_link / (problem.most_links or 1) + 1e-9)
