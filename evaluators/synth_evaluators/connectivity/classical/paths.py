"""Minimal path sets: the paths, Steiner trees or spanning trees that join the terminals."""

from collections.abc import Iterator, Sequence

from ...model.numbering import Elements
from .limits import MAX_SEARCH_STEPS, Budget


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
