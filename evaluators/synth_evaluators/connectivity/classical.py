"""The classical methods: minimal paths or minimal cuts, turned into a sum of disjoint products.

Each is the other's dual, with up and down swapped. Their work grows exponentially, so they count it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from .. import watch
from ..model import LimitError, Loss, Network, Settings
from ..model.numbering import Elements, any_happens, bits, union

MAX_SETS = 10_000
MAX_SEARCH_STEPS = 3_000_000  # nodes visited while listing the sets
MAX_TERMS = 10_000
MAX_PRODUCTS = 20_000_000  # a term multiplied by a set

_STEPS_BETWEEN_CHECKS = 50_000

_COST_OF_NEW_TERM = 20  # in multiplications that leave a term as it is


def past_limit(limit: int, what: str) -> LimitError:
    return LimitError(
        f"the paths and cuts methods stop at {limit:,} {what}, and this network needs more",
        "Use --method frontier, which gives the same exact value",
    )


def _all_of(sets: Iterable[int], what: str) -> list[int]:
    found = list(islice(sets, MAX_SETS + 1))
    if len(found) > MAX_SETS:
        raise past_limit(MAX_SETS, what)
    return found


class Budget:
    """Counts work up to a limit, and looks at the clock as it goes."""

    def __init__(self, task: str, limit: int, unit: str) -> None:
        self._task, self._limit, self._unit = task, limit, unit
        self._spent = 0
        self._next_check = _STEPS_BETWEEN_CHECKS

    def spend(self, steps: int) -> None:
        self._spent += steps
        if self._spent > self._limit:
            raise past_limit(self._limit, self._unit)
        if self._spent >= self._next_check:
            self._next_check = self._spent + _STEPS_BETWEEN_CHECKS
            watch.progress(self._task)
            watch.check_time()


def minimal_paths(elements: Elements, terminals: Sequence[int]) -> Iterator[int]:
    """Each tree that holds the terminals and has no other leaf, once, with its nodes and risks.

    A tree grows by a walk from the first terminal that it lacks, which ends where it meets the tree.
    No walk enters a dead end, so the work follows the number of trees.
    """
    if len(elements.parts(terminals)) > 1:
        return
    budget = Budget("Listing minimal paths", MAX_SEARCH_STEPS, "steps of search")
    node_bit = [1 << (elements.first_node + node) for node in range(len(elements.steps))]

    def leads_to(tree: int, start: int, walk: int) -> bool:
        seen, stack = walk | node_bit[start], [start]
        while stack:
            budget.spend(1)
            for neighbour, _ in elements.steps[stack.pop()]:
                if tree & node_bit[neighbour]:
                    return True
                if not seen & node_bit[neighbour]:
                    seen |= node_bit[neighbour]
                    stack.append(neighbour)
        return False

    def walks(tree: int, start: int) -> Iterator[int]:
        stack = [(start, elements.node_needs[start])]
        while stack:
            head, walk = stack.pop()
            for neighbour, needs in elements.steps[head]:
                if tree & node_bit[neighbour]:
                    yield walk | needs
                elif not walk & node_bit[neighbour] and leads_to(tree, neighbour, walk):
                    stack.append((neighbour, walk | needs))

    # Each entry is a tree, the terminal that it was grown for, and the walks not yet tried for that one.
    growing = [(0, 0, iter([elements.needs(terminals[:1])]))]
    while growing:
        before, joined, untried = growing[-1]
        walk = next(untried, None)
        if walk is None:
            growing.pop()
            continue
        tree = before | walk
        while joined < len(terminals) and tree & node_bit[terminals[joined]]:
            budget.spend(1)
            joined += 1
        if joined == len(terminals):
            yield tree
        else:
            growing.append((tree, joined, walks(tree, terminals[joined])))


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


class Term(NamedTuple):
    """Every element of `held` holds, and in each group not all do. No element appears twice."""

    held: int
    groups: tuple[int, ...]


class Products(NamedTuple):
    terms: list[Term]  # disjoint, and together "no set holds"
    probabilities: list[float]  # of each term
    some_set_holds: float  # summed by itself, so that it is accurate when it is small


def disjoint_products(sets: Sequence[int], holds: Sequence[float], fails: Sequence[float]) -> Products:
    """Multiply out ¬(set) over the sets by multi-variable inversion, with each element's two chances."""
    budget = Budget("Multiplying out disjoint products", MAX_PRODUCTS, "multiplications of a term")
    probability = _term_probability(holds, fails)
    terms = [Term(0, ())]
    some_set_holds = 0.0
    for members in sets:
        budget.spend(len(terms))
        kept, made = [], []
        for term in terms:
            rest = members & ~term.held
            outside = ~rest
            for group in term.groups:
                if not group & outside:  # the term already says that this set does not hold
                    kept.append(term)
                    break
            else:
                *without_set, with_set = _split(term, rest)
                made += without_set
                some_set_holds += probability(with_set)
        terms = kept + made
        budget.spend(len(made) * _COST_OF_NEW_TERM)
        if len(terms) > MAX_TERMS:
            raise past_limit(MAX_TERMS, "disjoint terms")
    return Products(terms, [probability(term) for term in terms], some_set_holds)


def _split(term: Term, rest: int) -> Iterator[Term]:
    """The parts of a term in which `rest` does not all hold, and last the part in which it does.

    Each group that meets it is split by ¬(a·b)·¬(a·c) = ¬(a) + a·¬(b)·¬(c).
    """
    held, groups = term.held, list(term.groups)
    for place, group in enumerate(term.groups):
        if shared := group & rest:
            groups[place] = shared
            yield Term(held, tuple(groups))
            groups[place] = group ^ shared
            held |= shared
            rest ^= shared
    if rest:
        yield Term(held, (*groups, rest))
    yield Term(held | rest, tuple(groups))


def _term_probability(holds: Sequence[float], fails: Sequence[float]) -> Callable[[Term], float]:
    @lru_cache(maxsize=MAX_TERMS)
    def not_all(group: int) -> float:
        return any_happens(fails[position] for position in bits(group))

    def probability(term: Term) -> float:
        held = math.prod([holds[position] for position in bits(term.held)])
        return held * math.prod(map(not_all, term.groups))

    return probability


class Expansion(NamedTuple):
    sets: list[int]
    products: Products


def expand_paths(elements: Elements, terminals: Sequence[int]) -> Expansion:
    """The minimal path sets, and terms that add up to the unavailability. To hold is to be up.

    A set names all its links, and those of its nodes and risks that can fail.
    """
    named = elements.fallible | (1 << elements.first_node) - 1
    sets = _in_order(tree & named for tree in _all_of(minimal_paths(elements, terminals), "minimal paths"))
    uncertain = _in_order({members & elements.fallible for members in sets})
    return Expansion(sets, disjoint_products(uncertain, elements.up, elements.down))


def expand_cuts(elements: Elements, terminals: Sequence[int]) -> Expansion:
    """The minimal cuts, and terms that add up to the connectivity. To hold is to be down."""
    sets = _in_order(_all_of(minimal_cuts(elements, terminals), "minimal cuts"))
    return Expansion(sets, disjoint_products(sets, elements.down, elements.up))


def paths_loss(network: Network, terminals: Sequence[int], settings: Settings) -> Loss:
    products = expand_paths(Elements(network), terminals).products
    return Loss.exactly(min(1.0, math.fsum(products.probabilities)))


def cuts_loss(network: Network, terminals: Sequence[int], settings: Settings) -> Loss:
    return Loss.exactly(min(1.0, expand_cuts(Elements(network), terminals).products.some_set_holds))


def _in_order(sets: Iterable[int]) -> list[int]:
    """Small sets first, and like ones together: that keeps the terms few."""
    return sorted(sets, key=lambda members: (members.bit_count(), list(bits(members))))
