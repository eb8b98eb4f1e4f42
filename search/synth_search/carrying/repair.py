"""Buying room for blocked flows, one cheapest route at a time."""

import math
from collections.abc import Collection, Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.numbering import Numbering
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..priced_routes import cheapest_route
from ..problem import Problem
from .catalogue import Sizing, catalogue_of
from .judge import Breach, Judge, judge_of, with_sums

_ROUNDING = 1e-12
_NOISE = 0.6  # a random route sees each price raised by up to this share
_FLOWS_TRIED = 8
_DIVERSIONS_TRIED = 40


class Barred(NamedTuple):
    links: Collection[int] = ()  # candidates
    modules: Collection[int] = ()


class Repairer:
    def __init__(self, problem: Problem, kind: str) -> None:
        self._problem, self._kind = problem, kind
        self._catalogue = catalogue_of(problem)
        self._node_capacity = np.array([node.capacity for node in problem.network.nodes])
        self._open: tuple[Design, Flags] | None = None

    def repaired(
        self,
        sizing: Sizing,
        barred: Barred = Barred(),  # noqa: B008
        most_cost: float = math.inf,
        rng: Random | None = None,
        suspect: int | None = None,
    ) -> Sizing | None:
        """With more bought, until it carries. It keeps every limit but the budget."""
        while self._catalogue.cost(sizing) <= most_cost:
            judge = judge_of(self._problem, self._kind, sizing.links)
            if (breach := judge.any_breach(sizing.counts, suspect)) is None:
                return sizing
            routed = (
                self._with_route(sizing, judge, breach, flow, barred, rng) for flow in _some(breach, rng)
            )
            following = next(filter(None, routed), None)
            if following is None and rng is None:
                following = self._diverted(sizing, judge, barred)
            if following is None:
                return None
            sizing, suspect = following, None
        return None

    def for_worst_loads(self, links: Design) -> Sizing:
        """The usual practice: each link is sized for its worst load on shortest routes, where it can be."""
        catalogue, judge = self._catalogue, judge_of(self._problem, self._kind, links)
        lacking = np.zeros(len(catalogue.links))
        lacking[judge.present] = (judge.peaks(None)[0] - catalogue.installed[judge.present]).max(axis=1)
        counts = np.zeros(len(catalogue.lots), np.int64)
        more, prices = self._offers(counts, lacking, ())
        for link in np.flatnonzero(lacking > 0):
            if sold := [module for module in catalogue.sold_on[link] if prices[module] < math.inf]:
                cheapest = min(sold, key=prices.__getitem__)
                counts[cheapest] = more[cheapest]
        return Sizing(links, counts)

    def open_links(self, links: Design) -> Flags:
        """By candidate link: whether the limits, apart from the budget, allow it beside these."""
        if self._open is None or self._open[0] != links:
            allowed = self._problem.builds_link.copy()
            allowed[list(links.added)] = False
            for each in self._problem.constraints:
                if each.is_limit and each.most_cost() == math.inf:
                    allowed &= each.still_open(self._problem, links)
            self._open = links, allowed[: len(self._problem.new_links)]
        return self._open[1].copy()

    def _with_route(
        self, sizing: Sizing, judge: Judge, breach: Breach, index: int, barred: Barred, rng: Random | None
    ) -> Sizing | None:
        """With room for this flow on top of the breach's loads."""
        catalogue, flow = self._catalogue, judge.flows[index]
        full = breach.nodes_down | (breach.node_load + flow.rate > self._node_capacity * (1 + _ROUNDING))
        if full[flow.source]:
            return None
        load = np.zeros((len(catalogue.links), 3))
        load[judge.present] = with_sums(breach.link_load)
        over = (load + flow.rate) * (1 - _ROUNDING) - catalogue.installed
        lacking = np.maximum(over[:, :2], over[:, 2:]) - catalogue.bought(sizing.counts)[:, None]
        offers = [self._offers(sizing.counts, lacking[:, way], barred.modules) for way in (0, 1)]
        prices = np.where(lacking > 0, math.inf, 0.0)
        for way, (_, module_prices) in enumerate(offers):
            np.minimum.at(prices[:, way], catalogue.link_of, module_prices)
        prices += self._link_prices(sizing.links, judge, breach, barred)
        prices[full[catalogue.ends[:, ::-1]]] = math.inf
        if rng is not None:
            prices *= 1 + _NOISE * np.random.default_rng(rng.getrandbits(32)).random(prices.shape)

        while (arcs := cheapest_route(self._problem, flow, prices, judge.present)) is not None:
            links, counts = sizing.links, sizing.counts.copy()
            for link, way in (divmod(arc, 2) for arc in arcs):
                if (candidate := link - catalogue.existing) >= 0 and candidate not in links.added:
                    if not self.open_links(links)[candidate]:  # it clashes with an earlier one on the route
                        prices[link] = math.inf
                        break
                    links = links.adding(candidate)
                if lacking[link, way] > 0:
                    more, module_prices = offers[way]
                    module = min(catalogue.sold_on[link], key=module_prices.__getitem__)
                    counts[module] += more[module]
            else:
                if links != sizing.links:
                    return catalogue.with_links(Sizing(links, counts), links)
                return Sizing(links, counts) if (counts != sizing.counts).any() else None
        return None

    def _offers(self, counts: Ints, lacking: Floats, barred: Collection[int]) -> tuple[Ints, Floats]:
        """By module: how many more make up what its link lacks, and their price, or ∞."""
        catalogue = self._catalogue
        more = np.ceil(np.maximum(lacking[catalogue.link_of], 0) / catalogue.capacity * (1 - _ROUNDING))
        prices = np.where(counts + more <= catalogue.most, more * catalogue.price, math.inf)
        prices[list(barred)] = math.inf
        return np.minimum(more, catalogue.most).astype(np.int64), prices

    def _link_prices(self, links: Design, judge: Judge, breach: Breach, barred: Barred) -> Floats:
        """[link, way]: nothing for a link that is there, and ∞ for one that is down or cannot be had."""
        catalogue, prices = self._catalogue, np.full((len(self._catalogue.links), 2), math.inf)
        if self._problem.new_links:
            allowed = self.open_links(links)
            allowed[list(barred.links)] = False
            if (risk := breach.failure - Numbering(judge.network).first_risk) >= 0:
                allowed &= np.array([risk not in link.risks for link in self._problem.new_links])
            candidates = np.flatnonzero(allowed)
            prices[catalogue.existing + candidates] = self._problem.candidate_costs[candidates, None]
        prices[judge.present] = np.where(breach.arcs_down, math.inf, 0.0)
        return prices

    def _diverted(self, sizing: Sizing, judge: Judge, barred: Barred) -> Sizing | None:
        """Where no route can be bought, a new link may draw other flows out of the way."""
        problem, catalogue = self._problem, self._catalogue
        allowed = self.open_links(sizing.links)
        allowed[list(barred.links)] = False
        candidates = sorted(np.flatnonzero(allowed).tolist(), key=problem.candidate_costs.__getitem__)
        best, fewest = None, sum(len(each.flows) for each in judge.breaches(sizing.counts))
        for candidate in candidates[:_DIVERSIONS_TRIED]:
            other = catalogue.with_links(sizing, sizing.links.adding(candidate))
            breaches = judge_of(problem, self._kind, other.links).breaches(other.counts)
            if (blocked := sum(len(each.flows) for each in breaches)) < fewest:
                best, fewest = other, blocked
        return best


def _some(breach: Breach, rng: Random | None) -> Iterator[int]:
    flows = breach.flows.tolist()
    yield from flows[:_FLOWS_TRIED] if rng is None else rng.sample(flows, min(len(flows), 2))
