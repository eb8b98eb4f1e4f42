"""The cuts that matter to the designs met so far, and what they say of any other design."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators import watch
from synth_evaluators.graph.cut_kernel import MOST_ELEMENTS, Cuts
from synth_evaluators.graph.cuts import crossings, likeliest_cuts
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags, Floats, Ints

from ...needs import needs_of
from ...problem import Problem, kept
from ...quotas import Quota, quotas
from ..bounds.cut_bound import CutSum, chances_of, cut_bound, disjoint_events, factors_of, failures_of
from ..bounds.prices import Cover
from ..bounds.weights import splitting, weigh_cuts

MOST_ANCHORS = 24
_LISTING_WORK = 12_000_000
_MOST_CUTS = 5000
_MOST_CELLS = 60_000_000  # of a table of cuts by candidates, or by groups
_NEGLIGIBLE = 1e-4  # of a design's sum, for all of its cuts that are left out
_WORST_PAIRS = 96


class Sums(NamedTuple):
    """The greatest of floor + Σ weight × the failures of the new links across the cut. Mostly just one."""

    floors: Floats
    weights: Floats  # [sum, cut]
    failures: Floats  # by candidate
    crosses: NDArray[np.bool_]  # [cut, candidate]

    def unmended(self, added: Sequence[int] | Ints) -> Floats:
        links = np.asarray(added, np.int64)
        left: Floats = np.where(self.crosses[:, links], self.failures[links], 1.0).prod(axis=1)
        return left

    def total(self, added: Sequence[int] | Ints) -> float:
        return float((self.floors + self.weights @ self.unmended(added)).max())


class Limit(NamedTuple):
    """Sums that no design's loss lies below."""

    sums: Sums
    form: CutSum  # turns a total into a loss

    def loss(self, added: Sequence[int]) -> float:
        return float(self.form.loss(self.sums.total(added)))


class CutModel:
    """From the likeliest cuts of each anchor: designs that add plain links alone, the one to trust last."""

    def __init__(self, problem: Problem, anchors: tuple[Design, ...]) -> None:
        self.problem, self.anchors = problem, anchors
        self._factors = factors_of(problem)
        self._chance = chances_of(problem.network, problem.score, self._factors)
        self._cuts = _pooled(problem, anchors)
        watch.check_time()
        self._crosses = np.ascontiguousarray(crossings(problem.network, self._cuts, problem.spans).T)

    @cached_property
    def estimate(self) -> Sums:
        """For finding designs. It takes each cut's whole chance, so that no cut hides behind another."""
        if self.problem.score.is_worst_pair:
            groups, floors = self._factors[0]
            splits = splitting(self._cuts, groups.members[self._worst_pairs])
            return self._sums(floors[self._worst_pairs], splits * self._cuts.chance)
        return self._sums(np.zeros(1), (self._cuts.chance * _split_shares(self.problem, self._cuts))[None])

    @property
    def floor(self) -> float:
        """The part of a loss that the estimate leaves out, because no link changes it."""
        if self.problem.score.is_worst_pair:
            return 0.0
        return 1 - math.prod(1 - float(floors @ groups.shares) for groups, floors in self._factors)

    @cached_property
    def limit(self) -> Limit:
        """For bounds: of the valid forms, the one that sees most of the last anchor's loss."""
        nothing = Cover.of(np.zeros((0, 0), np.bool_), np.zeros(0))
        if self.problem.score.is_worst_pair:
            groups, floors = self._factors[0]
            pairs = self._worst_pairs
            cuts, found = weigh_cuts(self._cuts, self._chance, groups.members[pairs], largest_first=True)
            weights = np.zeros((len(pairs), len(self._cuts.chance)))
            np.add.at(weights, (np.arange(len(pairs))[:, None], cuts), found * (1 - floors[pairs, None]))
            return Limit(self._sums(floors[pairs], weights), CutSum(0.0, np.zeros(0), nothing))
        form = disjoint_events(self._cuts, self._chance, self._factors, nothing, largest_first=True)
        pooled = Limit(self._sums(np.zeros(1), form.weights[None]), form)
        bound = cut_bound(self.problem, Design())
        assert bound is not None
        first, last = bound.sums(Design())[0], self.anchors[-1]
        if bound.sums(last)[0].loss(float(bound.sums(last)[0].weights.sum())) <= pooled.loss(last.added):
            return pooled
        crosses = np.zeros((len(first.weights), len(self.problem.candidates)), np.bool_)
        crosses[first.cover.cuts, np.repeat(np.arange(crosses.shape[1]), np.diff(first.cover.start))] = True
        return Limit(Sums(np.zeros(1), first.weights[None], first.cover.failure, crosses), first)

    @cached_property
    def needs(self) -> tuple[NDArray[np.bool_], Floats]:
        """[need, candidate], and how many of those any design must have to meet the request."""
        found = {
            (crosses.tobytes(), links): crosses
            for anchor in self.anchors
            for crosses, links in _needs_beyond(self.problem, anchor)
        }
        rows = np.array(list(found.values()), np.bool_).reshape(len(found), len(self.problem.candidates))
        return rows, np.array([links for _, links in found], np.float64)

    @cached_property
    def _worst_pairs(self) -> Ints:
        """Those that lose most in the last anchor, and then in any."""
        groups, floors = self._factors[0]
        splits, sums = splitting(self._cuts, groups.members), self._sums(floors, np.zeros(0))
        losses = np.array(
            [
                floors + np.einsum("gc,c->g", splits, self._cuts.chance * sums.unmended(anchor.added))
                for anchor in self.anchors
            ]
        )
        places = np.argsort(np.argsort(-losses, axis=1, kind="stable"), axis=1) + 1.0
        places[-1] /= 4
        return np.argsort(places.min(axis=0), kind="stable")[:_WORST_PAIRS]

    def _sums(self, floors: Floats, weights: Floats) -> Sums:
        return Sums(floors, weights, failures_of(self.problem), self._crosses)


@kept()
def cut_model(problem: Problem, anchors: tuple[Design, ...]) -> CutModel:
    return CutModel(problem, anchors)


@kept()
def usable(problem: Problem) -> Flags:
    """By candidate: whether it builds a link that some design may have."""
    return problem.builds_link & problem.still_open(Design())


def quotas_in_force(problem: Problem) -> list[Quota]:
    return quotas(problem) if any(each.option == "choices" for each in problem.constraints) else []


def _pooled(problem: Problem, anchors: tuple[Design, ...]) -> Cuts:
    """Each anchor's cuts once: the last one's first, by what they lose there, and then the others'."""
    lists = [_cuts_of(problem, anchor) for anchor in reversed(anchors)]
    cuts = Cuts(*(np.concatenate(parts) for parts in zip(*(cuts for cuts, _ in lists), strict=True)))
    priority = np.concatenate([shares + (place == 0) for place, (_, shares) in enumerate(lists)])
    first_seen: dict[tuple[bytes, bytes], int] = {}
    # A cut's two sides may have either name.
    mirrored = cuts.sides[np.arange(len(priority)), (cuts.sides >= 0).argmax(axis=1)]
    sides = np.where(cuts.sides >= 0, cuts.sides ^ mirrored[:, None], -1)
    for cut in np.argsort(-priority, kind="stable").tolist():
        first_seen.setdefault((cuts.elements[cut].tobytes(), sides[cut].tobytes()), cut)
    widest = max(len(problem.candidates), *(len(groups.shares) for groups in problem.groups))
    chosen = list(first_seen.values())[: min(_MOST_CUTS, _MOST_CELLS // widest)]
    return Cuts(cuts.elements[chosen], cuts.sides[chosen], cuts.chance[chosen])


@kept(MOST_ANCHORS + 2)
def _cuts_of(problem: Problem, design: Design) -> tuple[Cuts, Floats]:
    """A design's likeliest cuts without their new links, and each one's share of what they lose together."""
    watch.check_time()
    network, factors = problem.build(design), factors_of(problem)
    wanted = np.concatenate([groups.members.ravel() for groups, _ in factors])
    down = chances_of(network, problem.score, factors)
    cuts = likeliest_cuts(network, wanted, down=down, work=_LISTING_WORK, candidates=len(problem.candidates))
    losses = cuts.chance * _split_shares(problem, cuts)
    order = np.argsort(-losses, kind="stable")
    shares = losses[order] / (losses.sum() or 1.0)
    if design.added and not problem.score.is_worst_pair:
        order = order[shares.cumsum() - shares < 1 - _NEGLIGIBLE]

    old, new = len(problem.network.links), len(design.added)
    elements = cuts.elements[order]
    elements = np.where(elements < old, elements, np.where(elements < old + new, -1, elements - new))
    elements = -np.sort(-elements, axis=1).reshape(-1, MOST_ELEMENTS)
    chance = np.append(chances_of(problem.network, problem.score, factors), 1.0)[elements].prod(axis=1)
    return Cuts(elements, cuts.sides[order], chance), shares[: len(order)]


def _split_shares(problem: Problem, cuts: Cuts) -> Floats:
    """By cut: the share of the score that it takes away."""
    shares = np.zeros(len(cuts.chance))
    for groups in problem.groups:
        shares += np.einsum("gc,g->c", splitting(cuts, groups.members), groups.shares)
    return shares


@kept(MOST_ANCHORS + 2)
def _needs_beyond(problem: Problem, design: Design) -> list[tuple[Flags, float]]:
    """A design that meets a monotone constraint still does with this one's links, so these hold for all."""
    found = [each.needs(problem, design) for each in problem.requirements if each.monotone]
    if problem.score.uses_terminals and problem.most_loss < 1:
        found.append(needs_of(problem.build(design), problem.spans, problem.terminals, None))
    others = np.ones(len(problem.candidates), np.bool_)
    others[list(design.added)] = False
    return [
        (crosses & others, float(links))
        for needs in found
        if needs is not None
        for crosses, links in zip(needs.crosses.T, needs.links, strict=True)
    ]
