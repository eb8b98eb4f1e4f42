"""The loss that a design's cuts still cause after more links are added. docs/methods/search.md proves it."""

import math
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.graph.cut_kernel import Cuts
from synth_evaluators.graph.cuts import crossings, likeliest_cuts
from synth_evaluators.model import Design, Network
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores import Score
from synth_evaluators.scores.groups import Groups

from ...problem import Problem, kept
from .prices import Cover, at_full_price
from .weights import weigh_cuts

_MOST_WORK = 40_000_000  # steps of the search for cuts: about a fifth of a second
_WORK_WHEN_REBUILT = 150_000
_SEARCHES_PER_DESIGN = 10
_MOST_WORST_PAIRS = 128
_WORST_PAIRS_SINGLY = 3
_ROUNDING = 1e-13

# The chance that no listed cut is down. Above this range cuts rarely fail together, and below it the product
# form credits too little of what a crossed cut still loses.
_PRODUCT_FORM = (0.2, 0.995)

Total = TypeVar("Total", float, Floats)


class CutSum(NamedTuple):
    """Each weight times the failures of the new links across its cut. Their total limits the loss."""

    floor: float
    weights: Floats
    cover: Cover
    is_hazard: bool = False  # the total is of −log(connectivity), given that the terminals are up

    def loss(self, total: Total) -> Total:
        above_floor = (self.floor - 1) * np.expm1(-np.maximum(total, 0.0)) if self.is_hazard else total
        least: Total = (self.floor + above_floor) * (1 - _ROUNDING)
        return least

    def most_total(self, loss: float) -> float:
        """The greatest total that allows this loss."""
        above_floor = loss * (1 + 2 * _ROUNDING) - self.floor
        if not self.is_hazard:
            return above_floor
        if self.floor >= 1 or above_floor >= 1 - self.floor:
            return math.inf
        return -math.log1p(-above_floor / (1 - self.floor))


class CutBound:
    """Holds for every design that has the anchor's new links and more, and removes its links and more."""

    def __init__(self, problem: Problem, anchor: Design, *, for_many_links: bool = False) -> None:
        self._anchor = anchor
        network = problem.build(anchor)
        factors = factors_of(problem)
        chance = chances_of(network, problem.score, factors)
        wanted = np.concatenate([groups.members.ravel() for groups, _ in factors])
        work = _work(problem, anchor)
        cuts = likeliest_cuts(network, wanted, down=chance, work=work, candidates=len(problem.candidates))
        crosses = crossings(network, cuts, problem.spans)
        self.joins_parts = crosses[:, cuts.elements[:, 0] < 0].sum(axis=1) > 0  # by candidate
        cover = Cover.of(crosses, failures_of(problem))

        self._pairs: _WorstPairs | None = None
        none_down = float(np.prod(1 - cuts.chance))
        if problem.score.is_worst_pair:
            self._pairs = _WorstPairs.of(cuts, chance, *factors[0])
            self._sum = CutSum(float(factors[0][1].max()), np.zeros(len(cuts.chance)), cover)
        elif (
            _is_one_group(factors) and not for_many_links and _PRODUCT_FORM[0] < none_down < _PRODUCT_FORM[1]
        ):
            self._sum = _hazards(cuts, chance, *factors[0], cover, none_down)
        else:
            self._sum = disjoint_events(cuts, chance, factors, cover)

    @property
    def floor(self) -> float:
        """The loss from terminals that are themselves down."""
        return self._sum.floor

    def sums(self, design: Design, cutoff: float = math.inf) -> list[CutSum]:
        """Limits for the design and what is added to it. Each holds alone, and the first is the main one."""
        cover = self._sum.cover
        unmended = np.ones(len(self._sum.weights))
        for candidate in set(design.added).difference(self._anchor.added):
            unmended[cover.crossed_by(candidate)] *= cover.failure[candidate]
        if self._pairs is not None:
            return self._pairs.sums(cover, unmended, cutoff)
        return [self._sum._replace(weights=self._sum.weights * unmended)]

    def with_each(self, design: Design, candidates: Ints) -> Floats:
        """A lower limit on the design's loss with each one of these candidates added."""
        limits = np.zeros(len(candidates))
        for cut_sum in self.sums(design):
            constant, gains = at_full_price(cut_sum.cover, candidates, cut_sum.weights)
            limits = np.maximum(limits, cut_sum.loss(constant - gains))
        return limits


def cut_bound(problem: Problem, anchor: Design) -> CutBound | None:
    """The bound from this design's cuts, or None where no bound is valid for the objective."""
    if not factors_of(problem):
        return None
    return _first_bound(problem) if anchor == Design() else _latest_bound(problem, anchor)


@kept()
def _first_bound(problem: Problem) -> CutBound:
    return CutBound(problem, Design())


@kept()
def _latest_bound(problem: Problem, anchor: Design) -> CutBound:
    return CutBound(problem, anchor)


def least_loss(sums: Iterable[CutSum]) -> float:
    """With nothing more added."""
    return float(max(cut_sum.loss(float(cut_sum.weights.sum())) for cut_sum in sums))


class _WorstPairs(NamedTuple):
    """The pairs that lose most, each with its own cuts. The worst loses at least the mean of any of them."""

    floors: Floats
    cuts: Ints
    weights: Floats

    @classmethod
    def of(cls, cuts: Cuts, chance: Floats, groups: Groups, floors: Floats) -> "_WorstPairs":
        split_by, weights = weigh_cuts(cuts, chance, groups.members)
        weights *= 1 - floors[:, None]
        worst = np.argsort(-floors - weights.sum(axis=1), kind="stable")[:_MOST_WORST_PAIRS]
        return cls(floors[worst], split_by[worst], weights[worst])

    def sums(self, cover: Cover, unmended: Floats, cutoff: float) -> list[CutSum]:
        weights = self.weights * unmended[self.cuts]
        losses = self.floors + weights.sum(axis=1)
        worst = np.argsort(-losses, kind="stable")
        too_bad = worst[losses[worst] > cutoff]
        chosen = [too_bad] if len(too_bad) > 1 else []
        chosen += list(worst[:_WORST_PAIRS_SINGLY, None])
        return [
            CutSum(
                float(self.floors[pairs].mean()),
                _by_cut(self.cuts[pairs], weights[pairs], len(unmended)) / len(pairs),
                cover,
            )
            for pairs in chosen
        ]


def disjoint_events(
    cuts: Cuts,
    chance: Floats,
    factors: list[tuple[Groups, Floats]],
    cover: Cover,
    *,
    largest_first: bool = False,
) -> CutSum:
    floor, total = 0.0, np.zeros(len(cuts.chance))
    for groups, floors in factors:
        # A product of two scores loses a + b(1 − a), and the limit on a is greatest with no link added.
        shares = groups.shares * max(0.0, 1 - floor - total.sum())
        split_by, weights = weigh_cuts(cuts, chance, groups.members, largest_first=largest_first)
        floor += float(floors @ shares)
        total += _by_cut(split_by, weights * (shares * (1 - floors))[:, None], len(total))
    return CutSum(floor, total, cover)


def _hazards(
    cuts: Cuts, chance: Floats, groups: Groups, floors: Floats, cover: Cover, none_down: float
) -> CutSum:
    """The product form. Where many bridges fail together, mending one leaves the others' loss whole."""
    weights = _by_cut(*weigh_cuts(cuts, chance, groups.members, conditional=True), len(cuts.chance))
    # A crossed cut also overlaps those that share its new links, and loses its weight rather than its hazard.
    discount = none_down * (1 - weights.max())
    return CutSum(
        float(floors[0]), -np.log1p(-weights), cover._replace(failure=cover.failure * discount), True
    )


def _by_cut(split_by: Ints, weights: Floats, count: int) -> Floats:
    return np.bincount(split_by.ravel(), weights.ravel(), count).astype(np.float64)


@kept()
def factors_of(problem: Problem) -> list[tuple[Groups, Floats]]:
    """The objective's groups, with the chance that each group has a terminal down."""
    network = problem.network

    def floors(groups: Groups) -> Floats:
        return np.array([connectivity.terminal_floor(network, group) for group in groups.members.tolist()])

    return [(each, floors(each)) for each in problem.groups]


def _is_one_group(factors: list[tuple[Groups, Floats]]) -> bool:
    return len(factors) == 1 and factors[0][0].shares.tolist() == [1.0]


@kept()
def failures_of(problem: Problem) -> Floats:
    """By candidate. A module crosses no cut, so its entry is never used."""
    return np.array(
        [problem.score.link_failure(each.link) if each.link else 1.0 for each in problem.candidates],
        np.float64,
    )


def chances_of(network: Network, score: Score, factors: list[tuple[Groups, Floats]]) -> Floats:
    structure = network.structure
    links = [score.link_failure(link) for link in network.links]
    nodes = 1 - structure.node_up
    if _is_one_group(factors):
        nodes[factors[0][0].members[0]] = 0  # their failures are the floor, so cuts through them are no use
    return np.concatenate((links, nodes, structure.risk_down))


def _work(problem: Problem, anchor: Design) -> int:
    """Effort in proportion to the number of designs that the bound serves."""
    size = len(problem.network.nodes) + 2 * len(problem.network.links)
    designs = math.comb(
        len(problem.candidates), min(problem.most_candidates, len(problem.candidates) // 2, 6)
    )
    most = _MOST_WORK if anchor == Design() and not problem.removals else max(_WORK_WHEN_REBUILT, 20 * size)
    return min(most, _SEARCHES_PER_DESIGN * size * max(designs, 10))
