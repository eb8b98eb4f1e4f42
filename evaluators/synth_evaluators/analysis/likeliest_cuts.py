"""The likeliest minimal cuts, found best first, without listing the rest."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..connectivity.classical.cuts import Branch, CutSearch
from ..connectivity.classical.limits import Budget
from ..model import LimitError
from ..model.numbering import Element, Elements, bits

MAX_STEPS = 6_000_000  # nodes visited

_RARITY_SCALE = 2**40  # rarity is −log(probability) as an integer, so that equal products tie exactly


class Cut(NamedTuple):
    members: tuple[Element, ...]
    probability: float  # that all of them are down


class LikeliestCuts(NamedTuple):
    cuts: list[Cut]
    unlisted_at_most: float  # no other cut of two or more is likelier than this; 0 when there is none
    stopped: bool  # at the limit, with fewer cuts than were asked for


def likeliest_cuts(
    elements: Elements, terminals: Sequence[int], count: int, cuts_alone: int = 0
) -> LikeliestCuts:
    """The likeliest minimal cuts of two or more elements. Naming those that cut alone saves time."""
    if len(terminals) < 2:
        return LikeliestCuts([], 0.0, False)
    search = CutSearch(elements, terminals, Budget("Finding the likeliest cuts", MAX_STEPS, "steps"))
    rarity = [round(-math.log(down) * _RARITY_SCALE) if down else 0 for down in elements.down]

    def rarity_of(failed: int) -> int:
        return sum(rarity[position] for position in bits(failed))

    def least_to_break(ends: Sequence[int], branch: Branch) -> float:
        """A cut takes a member from each of any trees that share none."""
        total = 0
        while tree := search.tree(ends, branch):
            total += min(rarity[position] for position in bits(tree))
            branch = Branch(branch.failed | tree, branch.free)
        return total if tree is None else math.inf

    # Among many terminals a second tree seldom exists, so looking for one does not pay.
    few_terminals = [tuple(terminals)] if 2 * len(terminals) <= len(elements.steps) else []
    cuts: list[Cut] = []
    # Each branch comes with the least rarity of any cut in it. Among equals, the deepest goes first.
    queue = [(0.0, 0, Branch(0, elements.fallible & ~cuts_alone & ~elements.needs(terminals)))]
    least, stopped = 0.0, True
    with suppress(LimitError):
        while queue and len(cuts) < count:
            least, depth, branch = heapq.heappop(queue)
            trees = search.trees_to_break(branch)
            if trees is None:
                if branch.failed.bit_count() > 1 and search.is_minimal(branch.failed):
                    cuts.append(Cut(elements.members(branch.failed), elements.all_down(branch.failed)))
            elif trees[0][0]:
                smallest, ends = trees[0]
                more = max(least_to_break(group, branch) for group in {tuple(ends), *few_terminals})
                bound = max(least, rarity_of(branch.failed) + more)
                if bound < math.inf:
                    for child in search.split(branch, sorted(bits(smallest), key=rarity.__getitem__)):
                        heapq.heappush(queue, (max(bound, rarity_of(child.failed)), depth - 1, child))
        least, stopped = queue[0][0] if queue else math.inf, False
    return LikeliestCuts(cuts, math.exp(-least / _RARITY_SCALE), stopped)
