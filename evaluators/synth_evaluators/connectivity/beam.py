"""A beam search for an order of the nodes that keeps the frontier narrow."""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, kernel, lean_subkernel
from ..model.structure import Flags, Floats, Ints
from .graph import NONE, filled, half_lists

MAX_WIDTH = 70
STATES_BY_WIDTH = 3.0 ** np.arange(MAX_WIDTH + 1)  # roughly

_LOOKAHEAD = 4.0  # an order is judged as if its frontier lasted this many nodes for each link leading on
_MAX_CUT = 6  # links for each frontier node that count so; a hub would otherwise be put off
_MAX_SCAN = 64  # of a hub's neighbours, so that a step does not cost its degree

# A partial order is a row of integers. Each frontier node has three: itself, its number of unplaced
# neighbours, and where the first of those is listed. A bit for each placed node ends the row.
_WIDTH, _CUT, _DIGEST, _FRONTIER = 0, 1, 2, 3
_PLACED = _FRONTIER + 3 * (MAX_WIDTH + 1)
_NODE = (1 << 32) - 1


class _Component(NamedTuple):
    """Connected nodes, numbered breadth first from one extreme."""

    start: Ints  # node v's neighbours are neighbours[start[v] : start[v + 1]]
    neighbours: Ints
    touching: Ints  # scratch: how many frontier nodes each node adjoins
    freeing: Ints  # scratch: how many of those wait for it alone
    options: Ints  # scratch: the nodes that adjoin the frontier


class _Shortlist(NamedTuple):
    """The best ways found to lengthen the partial orders by one node."""

    score: Floats
    cost: Floats
    digest: Ints  # of the set of placed nodes: orders of one set have the same future
    move: Ints  # the partial order in the high half, and the node in the low


@kernel
def beam_order(ends: Ints, wanted: Flags, beam: int) -> tuple[Ints, float]:
    """The linked and the `wanted` nodes, one component after another, and a rough count of the states.

    The count is infinite, and the order of no use, when the frontier passes MAX_WIDTH.
    """
    first, following = half_lists(ends, len(wanted))
    order, number = filled(len(wanted), NONE), filled(len(wanted), NONE)
    placed, cost = 0, 0.0
    for root in range(len(wanted)):
        if number[root] != NONE or not (wanted[root] or first[root] != NONE):
            continue
        nodes = order[placed:]
        nodes[0], size, half_count = root, 1, 0
        for _ in range(2):
            for index in range(size):
                number[nodes[index]] = NONE
            nodes[0] = nodes[size - 1]
            size, half_count = _breadth_first(ends, first, following, nodes, number)
        if size > 3:
            scratch = filled(size, 0), filled(size, 0), filled(size, 0)
            component = _Component(filled(size + 1, 0), filled(half_count, NONE), *scratch)
            _list_neighbours(ends, first, following, nodes, number, component)
            rows = np.empty((2, beam, _PLACED + (size >> 6) + 1), np.int64)
            shortlist = _Shortlist(np.empty(beam), np.empty(beam), filled(beam, 0), filled(size * beam, 0))
            cost += _search(component, nodes, rows, shortlist, np.empty(beam))
        placed += size
    return order[:placed], cost


@lean_subkernel
def _breadth_first(ends: Ints, first: Ints, following: Ints, nodes: Ints, number: Ints) -> tuple[int, int]:
    """List and number what `nodes[0]` reaches. Returns how many nodes and halves that is."""
    number[nodes[0]], size, visited, half_count = 0, 1, 0, 0
    while visited < size:
        half = first[nodes[visited]]
        while half != NONE:
            if number[ends[half ^ 1]] == NONE:
                number[ends[half ^ 1]], nodes[size] = size, ends[half ^ 1]
                size += 1
            half, half_count = following[half], half_count + 1
        visited += 1
    return size, half_count


@lean_subkernel
def _list_neighbours(
    ends: Ints, first: Ints, following: Ints, nodes: Ints, number: Ints, component: _Component
) -> None:
    listed_until, count = component.options, 0
    for node in range(len(listed_until)):
        half = first[nodes[node]]
        while half != NONE:
            far = number[ends[half ^ 1]]
            if far != node and listed_until[far] <= component.start[node]:
                component.neighbours[count], listed_until[far] = far, count + 1
                count += 1
            half = following[half]
        component.start[node + 1] = count


@lean_subkernel
def _search(component: _Component, nodes: Ints, rows: Ints, shortlist: _Shortlist, costs: Floats) -> float:
    """Put the component's `nodes` in the best order found, and return its cost."""
    size, beam, moves = len(component.options), len(costs), shortlist.move
    for column in range(rows.shape[2]):
        rows[0, 0, column] = 0
    count = beam if beam < size else size
    for index in range(count):
        moves[index], shortlist.cost[index] = index * (size - 1) // (count - 1), 0.0

    for position in range(size):
        shorter, longer = rows[position & 1], rows[~position & 1]
        for index in range(count):
            move, costs[index] = shortlist.move[index], shortlist.cost[index]
            _place(component, move & _NODE, shorter[move >> 32], longer[index])
        if position + 1 < size:
            shortlist = _Shortlist(*shortlist[:3], moves[(position + 1) * beam :])
            parents, count = count, 0
            for parent in range(parents):
                count = _offer_moves(component, longer[parent], parent, costs[parent], shortlist, count)
            if count == 0:
                return np.inf

    index, chosen = 0, component.options
    for position in range(size - 1, -1, -1):
        move = moves[position * beam + index]
        index, chosen[position] = move >> 32, nodes[move & _NODE]
    for position in range(size):
        nodes[position] = chosen[position]
    return float(costs[0])


@inlined
def _is_placed(row: Ints, node: int) -> bool:
    return bool(row[np.uint64(_PLACED + (node >> 6))] >> (node & 63) & 1)


@inlined
def _scrambled(node: int) -> int:
    mixed = (node + 1) * 0x2545F4914F6CDD1D
    return (mixed ^ mixed >> 29) * 0x369DEA0F31A53F85


@inlined
def _place(component: _Component, node: int, row: Ints, longer: Ints) -> None:
    """Write into `longer` the partial order `row` followed by `node`."""
    start, neighbours, touching = component.start, component.neighbours, component.touching
    for column in range(_PLACED, _PLACED + (len(touching) >> 6) + 1):
        longer[column] = row[column]
    longer[_PLACED + (node >> 6)] |= 1 << (node & 63)
    unplaced = 0
    for index in range(start[node], start[node + 1]):
        touching[neighbours[index]] = _is_placed(row, neighbours[index])
        unplaced += 1 - touching[neighbours[index]]

    width = cut = 0
    for place in range(row[_WIDTH] + 1):
        if place < row[_WIDTH]:
            column = _FRONTIER + 3 * place
            member, waiting, cursor = row[column], row[column + 1] - touching[row[column]], row[column + 2]
        else:
            member, waiting, cursor = node, unplaced, start[node]
        if waiting:
            while _is_placed(longer, neighbours[cursor]):
                cursor += 1
            column = _FRONTIER + 3 * width
            longer[column], longer[column + 1], longer[column + 2] = member, waiting, cursor
            width, cut = width + 1, cut + waiting
    longer[_WIDTH], longer[_CUT], longer[_DIGEST] = width, cut, row[_DIGEST] + _scrambled(node)
    for index in range(start[node], start[node + 1]):
        touching[neighbours[index]] = 0


@inlined
def _offer_moves(
    component: _Component, row: Ints, parent: int, cost: float, shortlist: _Shortlist, count: int
) -> int:
    """Offer each neighbour of the frontier to a shortlist of `count` moves. Returns its new count."""
    start, neighbours, touching, freeing, options = component
    option_count = 0
    for column in range(_FRONTIER, _FRONTIER + 3 * row[_WIDTH], 3):
        cursor, stop = row[column + 2], start[row[column] + 1]
        freeing[neighbours[cursor]] += row[column + 1] == 1
        for index in range(cursor, stop if stop < cursor + _MAX_SCAN else cursor + _MAX_SCAN):
            node = neighbours[index]
            if not _is_placed(row, node):
                if touching[node] == 0:
                    options[option_count] = node
                    option_count += 1
                touching[node] += 1

    for node in options[:option_count]:
        onward = start[node + 1] - start[node] - touching[node]
        width = row[_WIDTH] + (onward > 0) - freeing[node]
        cut = row[_CUT] + onward - touching[node]
        touching[node] = freeing[node] = 0
        if width <= MAX_WIDTH:
            states = STATES_BY_WIDTH[width]
            score = cost + states * (1 + _LOOKAHEAD * (cut if cut < _MAX_CUT * width else _MAX_CUT * width))
            if count < len(shortlist.score) or score < shortlist.score[count - 1]:
                digest, move = row[_DIGEST] + _scrambled(node), parent << 32 | node
                count = _enlist(shortlist, count, score, cost + states, digest, move)
    return count


@inlined
def _enlist(shortlist: _Shortlist, count: int, score: float, cost: float, digest: int, move: int) -> int:
    """Insert by rising score, in place of a worse order of the same nodes, or else of the worst."""
    place = 0
    while place < count and shortlist.digest[place] != digest:
        place += 1
    if place < count and shortlist.score[place] <= score:
        return count
    if place == len(shortlist.score):
        place -= 1
    count += place == count
    while place > 0 and shortlist.score[place - 1] > score:
        shortlist.score[place], shortlist.cost[place] = shortlist.score[place - 1], shortlist.cost[place - 1]
        shortlist.digest[place], shortlist.move[place] = (
            shortlist.digest[place - 1],
            shortlist.move[place - 1],
        )
        place -= 1
    shortlist.score[place], shortlist.cost[place] = score, cost
    shortlist.digest[place], shortlist.move[place] = digest, move
    return count
