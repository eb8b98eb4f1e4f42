"""Minimal cuts: sets of links, nodes and risks that part the terminals, and have no member to spare."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model.numbering import Elements, bits, union
from .limits import MAX_SEARCH_STEPS, Budget


class Branch(NamedTuple):
    """The minimal cuts that hold all of `failed`, and otherwise only members of `free`."""

    failed: int
    free: int


class CutSearch:
    """Splits a branch on a tree that each of its cuts must break.

    One such tree joins the terminals. Another joins the nodes around any element that has failed: if they
    stayed joined, the cut could spare that element. For a link this is a short detour, so the search is
    narrow even where a spanning tree is large.
    """

    def __init__(self, elements: Elements, terminals: Sequence[int], budget: Budget) -> None:
        self._elements, self._terminals, self._budget = elements, terminals, budget
        self._around: list[set[int]] = [set() for _ in elements.down]
        for index, link in enumerate(elements.network.links):
            ends = (link.source, link.target)
            for position in bits(elements.needs(ends, [index])):
                self._around[position].update(ends)

    def tree(self, ends: Sequence[int], branch: Branch) -> int | None:
        """The free elements of a working tree that joins the ends, or None when there is no such tree."""
        ways = self._reach(ends[0], branch, ends)
        if not all(end in ways for end in ends):
            return None
        return union(ways[end] for end in ends) & branch.free

    def is_minimal(self, cut: int) -> bool:
        lesser = (Branch(cut ^ (1 << position), 0) for position in bits(cut))
        return all(self.tree(self._terminals, branch) is not None for branch in lesser)

    def trees_to_break(self, branch: Branch) -> list[tuple[int, Sequence[int]]] | None:
        """Trees with their ends, the smallest first, or None when the branch's failures are a cut already.

        An empty tree cannot be broken: the branch then holds no minimal cut.
        """
        ways = self._reach(self._terminals[0], branch)
        if not all(terminal in ways for terminal in self._terminals):
            return None
        trees = [(union(ways[terminal] for terminal in self._terminals) & branch.free, self._terminals)]
        for position in bits(branch.failed):
            if not trees[-1][0]:
                break
            ends = [node for node in self._around[position] if node in ways]
            trees.append(((self.tree(ends, branch) or 0) if len(ends) > 1 else 0, ends))
        return sorted(trees, key=lambda found: found[0].bit_count())

    def split(self, branch: Branch, positions: Sequence[int]) -> Iterator[Branch]:
        """One branch for each of these elements being the first of them that fails."""
        free = branch.free
        for position in positions:
            free ^= 1 << position
            # A link is spare in any cut that also takes down one of its ends.
            ends = self._around[position] if position < self._elements.first_node else ()
            yield Branch(branch.failed | 1 << position, free & ~self._elements.needs(ends))

    def _reach(self, start: int, branch: Branch, until: Sequence[int] = ()) -> dict[int, int]:
        ways = self._elements.reach(start, branch.failed, branch.free, until)
        self._budget.spend(1 + len(ways))
        return ways


def minimal_cuts(elements: Elements, terminals: Sequence[int]) -> Iterator[int]:
    """Each minimal cut of elements that can fail, once. Terminals that are apart have only the empty one."""
    if not terminals:
        return
    budget = Budget("Listing minimal cuts", MAX_SEARCH_STEPS, "steps of search")
    search = CutSearch(elements, terminals, budget)
    branches = [Branch(0, elements.fallible)]
    while branches:
        branch = branches.pop()
        trees = search.trees_to_break(branch)
        if trees is not None:
            # Risks and nodes go first: those that are cuts by themselves then leave every other branch.
            branches += search.split(branch, list(bits(trees[0][0]))[::-1])
        elif search.is_minimal(branch.failed):
            yield branch.failed
