"""The loss that a design's cuts still cause after more links are added. docs/methods/search.md proves it."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import Design, Network
from synth_evaluators.model.structure import Floats, Ints

from ..objective import Objective
from .cuts import Spans, crossings, likeliest_cuts
from .groups import Groups, groups_of, link_failure
from .prices import Cover, at_full_price
from .weights import weigh_cuts

_MOST_WORK = 40_000_000  # steps of the search for cuts: about a fifth of a second
_SEARCHES_PER_DESIGN = 10
_WORK_WHEN_REBUILT = 150_000
_MOST_WORST_PAIRS = 128
_WORST_PAIRS_SINGLY = 3


class CutSum(NamedTuple):
    """The loss is at least `floor`, plus each weight times the failures of the new links across its cut."""

    floor: float
    weights: Floats


class CutBound:
    """Holds for every design that has the anchor's links and more candidates, or fewer existing links."""

    def __init__(self, objective: Objective, anchor: Design) -> None:
        problem = objective.problem
        self.anchor = anchor
        self._of_worst = problem.objective == "worst_connectivity"
        network = problem.build(anchor)
        factors = objective.kept("groups", lambda: groups_of(problem))
        chance = _chances(network, problem.objective, factors)
        wanted = np.concatenate([groups.members.ravel() for groups in factors])
        cuts = likeliest_cuts(
            network, wanted, chance, work=_work(objective, anchor), candidates=len(problem.candidates)
        )
        self._floor, self._weights = 0.0, np.zeros(len(cuts.chance))
        for number, groups in enumerate(factors):
            floors = objective.kept(("floors", number), lambda: _floors(network, groups))  # noqa: B023
            split_by, weights = weigh_cuts(cuts, chance, groups.members)
            weights *= 1 - floors[:, None]
            if self._of_worst:
                worst = np.argsort(-floors - weights.sum(axis=1), kind="stable")[:_MOST_WORST_PAIRS]
                self._worst_floor = float(floors.max())
                self._pairs = floors[worst], split_by[worst], weights[worst]
            # A product of scores loses a + b − ab, and the limit on a is greatest with no link added.
            shares = groups.shares * max(0.0, 1 - self._floor - self._weights.sum())
            self._floor += float(floors @ shares)
            self._weights += self._by_cut(split_by, weights * shares[:, None])

        crosses = crossings(network, cuts, spans_of(objective))
        failures = objective.kept(
            "failures",
            lambda: np.array([link_failure(link, problem.objective) for link in problem.candidates]),
        )
        self.cover = Cover.of(crosses, failures)
        self.joins_parts = crosses[:, cuts.elements[:, 0] < 0].any(axis=1)  # by candidate

    @property
    def floor(self) -> float:
        """The loss from terminals that are themselves down."""
        return self._worst_floor if self._of_worst else self._floor

    def sums(self, design: Design, cutoff: float = math.inf) -> list[CutSum]:
        """Limits for the design and what is added to it. Each holds alone, and the first is the main one."""
        uncrossed = np.ones(len(self._weights))
        for candidate in set(design.added).difference(self.anchor.added):
            uncrossed[self.cover.crossed_by(candidate)] *= self.cover.failure[candidate]
        if not self._of_worst:
            return [CutSum(self._floor, self._weights * uncrossed)]
        floors, split_by, weights = self._pairs
        weights = weights * uncrossed[split_by]
        losses = floors + weights.sum(axis=1)
        worst = np.argsort(-losses, kind="stable")

        def mean_of(pairs: Ints) -> CutSum:
            return CutSum(
                float(floors[pairs].mean()), self._by_cut(split_by[pairs], weights[pairs]) / len(pairs)
            )

        # The worst pair loses at least the mean of any pairs.
        too_bad = worst[losses[worst] > cutoff]
        singly = [mean_of(worst[place : place + 1]) for place in range(min(len(worst), _WORST_PAIRS_SINGLY))]
        return [mean_of(too_bad), *singly] if len(too_bad) > 1 else singly

    def with_each(self, design: Design, candidates: Ints) -> Floats:
        """A lower limit on the design's loss with each one of these candidates added."""
        limits = np.zeros(len(candidates))
        for floor, weights in self.sums(design):
            constant, gains = at_full_price(self.cover, candidates, weights)
            limits = np.maximum(limits, floor * (1 - 1e-13) + constant - gains)
        return limits

    def _by_cut(self, split_by: Ints, weights: Floats) -> Floats:
        return np.bincount(split_by.ravel(), weights.ravel(), len(self._weights)).astype(np.float64)


def cut_bound(objective: Objective, anchor: Design) -> CutBound | None:
    """The bound from this design's cuts, or None where no bound is valid for the objective."""
    if not objective.kept("groups", lambda: groups_of(objective.problem)):
        return None
    return objective.latest("cut bound", anchor, lambda: CutBound(objective, anchor))


def least_loss(sums: Iterable[CutSum]) -> float:
    """With nothing more added."""
    return max((floor + float(weights.sum()) for floor, weights in sums), default=0.0) * (1 - 1e-13)


def spans_of(objective: Objective) -> Spans:
    return objective.kept("spans", lambda: Spans.of(objective.problem.candidates))


def _chances(network: Network, objective: str, factors: list[Groups]) -> Floats:
    structure = network.structure
    links = [link_failure(link, objective) for link in network.links]
    chance = np.concatenate((1 - structure.node_up, links, structure.risk_down))
    if len(factors) == len(factors[0].members) == 1:
        chance[factors[0].members[0]] = 0  # their failures are the floor, so cuts through them are no use
    return chance


def _floors(network: Network, groups: Groups) -> Floats:
    return np.array([connectivity.terminal_floor(network, members) for members in groups.members.tolist()])


def _work(objective: Objective, anchor: Design) -> int:
    """Effort in proportion to the number of designs that the bound serves."""
    problem = objective.problem
    size = len(problem.network.nodes) + 2 * len(problem.network.links)
    designs = math.comb(len(problem.candidates), min(problem.most_links, len(problem.candidates) // 2, 6))
    most = _MOST_WORK if anchor == Design() and not problem.remove else max(_WORK_WHEN_REBUILT, 20 * size)
    return min(most, _SEARCHES_PER_DESIGN * size * max(designs, 10))
