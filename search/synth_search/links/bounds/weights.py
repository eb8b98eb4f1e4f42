"""Turns overlapping cuts into disjoint events: "this cut is down, and no earlier one is".

Given cut X down, "the rest of cut Y is not all down" can only become truer as elements come up. By Harris's
inequality, such events hold together with at least the product of their probabilities.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.graph.cut_kernel import DOWN, INSIDE, MOST_ELEMENTS, Cuts
from synth_evaluators.jit import kernel, lean_subkernel
from synth_evaluators.model.structure import Floats, Ints

_MOST_COMPARISONS = 20_000_000


class CutWeights(NamedTuple):
    """For each group of terminals, the cuts that split it and a lower limit on each one's event."""

    cuts: Ints  # [group, position]
    weights: Floats  # likewise, and 0 past the group's last cut


def weigh_cuts(
    cuts: Cuts, chance: Floats, groups: Ints, *, conditional: bool = False, largest_first: bool = False
) -> CutWeights:
    """The weights given that a group's terminals, a row of `groups`, are themselves up.

    A conditional weight is also given that no earlier cut is down. Only cuts that overlap it then lower it.
    With `largest_first`, a cut is earlier than those with fewer elements, so it has a weight if it holds one.
    """
    width = min(len(cuts.chance), math.isqrt(_MOST_COMPARISONS // len(groups)))
    found = CutWeights(np.zeros((len(groups), width), np.int64), np.zeros((len(groups), width)))
    tiers = (cuts.elements >= 0).sum(axis=1) * largest_first
    _weigh(cuts, chance, groups, conditional, tiers, found, np.zeros((2, len(chance)), np.int64))
    return found


def splitting(cuts: Cuts, groups: Ints) -> NDArray[np.bool_]:
    """[group, cut]: whether the cut leaves the group's terminals up, and on both sides."""
    splits = np.empty((len(groups), len(cuts.chance)), np.bool_)
    _mark_splits(cuts, groups, splits)
    return splits


@kernel
def _mark_splits(cuts: Cuts, groups: Ints, splits: NDArray[np.bool_]) -> None:
    for cut in range(len(cuts.chance)):
        for group in range(len(groups)):
            splits[group, cut] = _splits(cuts, cut, groups, group)


@kernel
def _weigh(
    cuts: Cuts, chance: Floats, groups: Ints, conditional: bool, tiers: Ints, found: CutWeights, marks: Ints
) -> None:
    in_cut, known_up = marks[0], marks[1]
    stamp = 0
    for group in range(len(groups)):
        count = 0
        for cut in range(len(cuts.chance)):
            if count == found.cuts.shape[1]:
                break
            if _splits(cuts, cut, groups, group):
                found.cuts[group, count] = cut
                count += 1
        for place in range(count):
            cut = found.cuts[group, place]
            stamp += 1
            for element in cuts.elements[cut]:
                if element >= 0:
                    in_cut[element] = stamp
            weight = cuts.chance[cut]
            for earlier in range(count):
                other = found.cuts[group, earlier]
                is_earlier = tiers[other] > tiers[cut] or (tiers[other] == tiers[cut] and earlier < place)
                if is_earlier and (not conditional or _overlaps(cuts, other, in_cut, stamp)):
                    weight *= _stays_up(cuts, other, chance, in_cut, known_up, stamp)
            found.weights[group, place] = weight


@lean_subkernel
def _splits(cuts: Cuts, cut: int, groups: Ints, group: int) -> bool:
    inside = 0
    for member in range(groups.shape[1]):
        side = cuts.sides[cut, groups[group, member]]
        if side == DOWN:
            return False
        inside += side == INSIDE
    return bool(0 < inside < groups.shape[1])


@lean_subkernel
def _overlaps(cuts: Cuts, earlier: int, in_cut: Ints, stamp: int) -> bool:
    for position in range(MOST_ELEMENTS):
        element = cuts.elements[earlier, position]
        if element >= 0 and in_cut[element] == stamp:
            return True
    return False


@lean_subkernel
def _stays_up(cuts: Cuts, earlier: int, chance: Floats, in_cut: Ints, known_up: Ints, stamp: int) -> float:
    """The chance that an earlier cut is not down too. It is 1 if an element is known to be up."""
    rest, left, last = 1.0, 0, -1
    for position in range(MOST_ELEMENTS):
        element = cuts.elements[earlier, position]
        if element < 0:
            break
        if known_up[element] == stamp:
            return 1.0
        if in_cut[element] != stamp:
            rest *= chance[element]
            left += 1
            last = element
    if left == 1:
        known_up[last] = stamp
    return 1 - rest
