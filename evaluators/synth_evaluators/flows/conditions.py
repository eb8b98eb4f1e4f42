"""Conditions on routes, built in a decision diagram."""

import numpy as np

from .. import watch
from ..jit import kernel, lean_subkernel
from ..model.structure import Ints
from .diagram import ALWAYS, NEVER, Diagram, combine, decide
from .graph import Records, RouteGraph, record_type
from .labels import ONE, ZERO
from .unions import UnionScratch, list_elements, next_route

# A trie of routes, each spelt as its rising levels. Siblings rise too.
# Entry 0 is the root; a link to 0 is none.
_TRIE = record_type(ints="level child sibling next_on_level condition", flags="ends_route")

_STEPS_IN_A_SLICE = 500_000


def any_route(diagram: Diagram, graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints) -> int:
    """The condition that some route in `store` is wholly up.

    It is built from the bottom of a trie, where equal sets of route ends give equal conditions. Joining
    the routes in rank order would take a hundred times the nodes.
    """
    trie, first_on_level = _build_trie(diagram, graph, scratch, source, store)
    while not _fold_slice(diagram, trie, first_on_level):
        watch.check_time()
    return int(ALWAYS if trie[0]["ends_route"] else trie[trie[0]["child"]]["condition"])


@kernel
def any_managed_route(
    diagram: Diagram, graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints, managed: Ints
) -> int:
    """The condition that some route in `store` is up, and that each node v on it meets `managed[v]`."""
    some, place = NEVER, ZERO
    while place < len(store):
        works = ALWAYS
        for index in range(_spell(diagram, graph, scratch, source, store, place) - 1, -1, -1):
            works = decide(diagram, scratch.elements[index], NEVER, works)
        works = combine(diagram, NEVER, works, managed[source])
        while store[place] >= 0:
            works = combine(diagram, NEVER, works, managed[graph.arcs[store[place]].head])
            place += 1
        some, place = combine(diagram, ALWAYS, some, works), place + 1
    return some


@kernel
def _build_trie(
    diagram: Diagram, graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints
) -> tuple[Records, Ints]:
    size, place = 1, ZERO
    while place < len(store):
        size += _spell(diagram, graph, scratch, source, store, place)
        place = next_route(store, place)
    trie, first_on_level = np.zeros(size, _TRIE), np.zeros(diagram.tally[0].levels, np.int64)
    used, place = ONE, ZERO
    while place < len(store):
        length = _spell(diagram, graph, scratch, source, store, place)
        used = _insert(trie, first_on_level, used, scratch.elements[:length])
        place = next_route(store, place)
    return trie, first_on_level


@kernel
def _fold_slice(diagram: Diagram, trie: Records, first_on_level: Ints) -> bool:
    """Give entries their conditions, deepest level first, and say whether all have one."""
    end_of_slice = diagram.tally[0].steps + _STEPS_IN_A_SLICE
    for level in range(len(first_on_level) - 1, -1, -1):
        while first_on_level[level]:
            if diagram.tally[0].steps > end_of_slice:
                return False
            entry = trie[first_on_level[level]]
            without = trie[entry.sibling].condition
            rest = ALWAYS if entry.ends_route else trie[entry.child].condition
            entry.condition = decide(diagram, level, without, combine(diagram, ALWAYS, without, rest))
            first_on_level[level] = entry.next_on_level
    return True


@lean_subkernel
def _spell(
    diagram: Diagram, graph: RouteGraph, scratch: UnionScratch, source: int, store: Ints, start: int
) -> int:
    """Put a route's rising levels in `scratch.elements`, and count them. New elements get new levels."""
    count, levels, tally = (
        list_elements(graph, scratch, source, store, start),
        scratch.elements,
        diagram.tally[0],
    )
    for index in range(count):
        element = levels[index]
        if diagram.level[element] < 0:
            diagram.level[element] = tally.levels
            diagram.level_down[tally.levels] = graph.down[element]
            tally.levels += 1
        place = index
        while place > 0 and levels[place - 1] > diagram.level[element]:
            levels[place] = levels[place - 1]
            place -= 1
        levels[place] = diagram.level[element]
    return count


@lean_subkernel
def _insert(trie: Records, first_on_level: Ints, used: int, levels: Ints) -> int:
    """Add a route to the trie, and return how many entries are then in use."""
    parent = 0
    for level in levels:
        elder, index = 0, trie[parent].child
        while index and trie[index].level < level:
            elder, index = index, trie[index].sibling
        if not index or trie[index].level != level:
            entry = trie[used]
            entry.level, entry.sibling, entry.next_on_level = level, index, first_on_level[level]
            index = first_on_level[level] = used
            used += 1
            if elder:
                trie[elder].sibling = index
            else:
                trie[parent].child = index
        parent = index
    trie[parent].ends_route = True
    return used
