"""Weak points: the elements that cut terminals off alone, and the likeliest minimal cuts of several."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import networkx as nx

from .. import watch
from ..connectivity.classical import Branch, Budget, CutSearch
from ..model import LimitError
from ..model.numbering import Element, Elements, bits

MAX_STEPS = 6_000_000  # nodes visited

_RARITY_SCALE = 2**40  # rarity is −log(probability) as an integer, so that equal products tie exactly


class SinglePoint(NamedTuple):
    element: Element
    probability: float  # that it is down
    cut_off: list[int]  # the terminals that are then down, or outside the largest group


def single_points(elements: Elements, terminals: Sequence[int]) -> list[SinglePoint]:
    """The likeliest first, among terminals that are joined while nothing has failed.

    Those taken never to fail are listed too. A terminal is not, when it takes only itself.
    """
    found = []
    for element in _suspects(elements):
        watch.check_time()
        failed = elements.bit(element)
        joined = set(next(iter(elements.parts(terminals, failed)), ()))
        cut_off = [terminal for terminal in terminals if terminal not in joined]
        if cut_off and (element.kind != "node" or cut_off != [element.number]):
            found.append(SinglePoint(element, elements.all_down(failed), cut_off))
    return sorted(found, key=lambda point: (-point.probability, -len(point.cut_off), point.element))


def _suspects(elements: Elements) -> list[Element]:
    """Each link is drawn as a vertex between its ends, so that parallel links make a cycle."""
    graph = nx.Graph()
    for index, link in enumerate(elements.network.links):
        nx.add_path(
            graph, [Element("node", link.source), Element("link", index), Element("node", link.target)]
        )
    risks = [Element("risk", index) for index in range(len(elements.network.risks))]
    return [*nx.articulation_points(graph), *risks]


class Cut(NamedTuple):
    members: tuple[Element, ...]
    probability: float  # that all of them are down


class LikeliestCuts(NamedTuple):
    cuts: list[Cut]
    unlisted_at_most: float  # no other cut of two or more is likelier than this; 0 when there is none
    stopped: bool  # at the limit, with fewer cuts than were asked for


def likeliest_minimal_cuts(
    elements: Elements, terminals: Sequence[int], count: int, cuts_alone: int = 0
) -> LikeliestCuts:
    """The likeliest minimal cuts of two or more elements. Naming those that cut alone saves time.

    Unlike `graph.cuts.likeliest_cuts`, this goes best first, to cuts of any size, and proves that it has
    missed none. It is too slow to use inside a search.
    """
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
