"""Small dense blocks, by a recursion over their sets of nodes. It takes 3ⁿ steps, whatever the links.

A set is apart when its lowest node's component is some smaller set T. So P(S is apart) is the sum over T of
P(T is joined) × P(every link between T and S ∖ T is down). Every term is positive, so a small loss keeps its
digits. A set is the bits of an integer. Shared risks are taken case by case.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from .. import watch
from ..jit import inlined, lean_kernel
from ..model.structure import Floats, Ints
from .block_choice import Block
from .graph import Graph

_STEPS_PER_SLICE = 30_000_000
_LOW_BITS = 8  # the subsets of so many nodes are listed once, and make the inner loop


class _Sets(NamedTuple):
    """A block in one case of its risks."""

    between: Floats  # [u, v]: the chance that every link between two nodes is down
    node_down: Floats
    apart: Floats  # for each set whose nodes are up, the chance that its own links do not join it
    border: Floats  # for each set, the chance that its nodes are up, and no other that is up is linked to it


class _Subsets(NamedTuple):
    """Scratch. The subsets of some nodes, in two lists: a subset is the union of one from each."""

    cut: Floats  # for each node, the chance that all its links to the present set are down
    members: Ints  # [list, subset]
    chance: Floats  # that all their links to the present set are down


def terminal_loss(graph: Graph, block: Block) -> float:
    """The chance that the block's terminals are not all joined. Its first node must be one."""
    terminals, loss = _set_of(graph.terminal[block.nodes]), 0.0
    for chance, sets in _cases(graph, block, stride=2):
        splits = np.arange(1, len(sets.apart), 2) & terminals != terminals
        loss += chance * float(((1 - sets.apart[1::2]) * sets.border[1::2]).sum(where=splits))
    return min(max(loss, 0.0), 1.0)


def pair_losses(graph: Graph, block: Block) -> Floats:
    """[s, t]: the chance that s is down, or lies in a component without t."""
    count = len(block.nodes)
    losses = np.zeros((count, count))
    for chance, sets in _cases(graph, block, stride=1):
        in_case = np.repeat(sets.node_down, count).reshape(count, count)
        _in_slices(lambda first: _add_splits(sets, in_case, first), sets)  # noqa: B023
        losses += chance * in_case
    return losses.clip(0.0, 1.0)


def joining_gains(graph: Graph, block: Block, traffic: Floats) -> Floats:
    """[u, v]: the mean traffic between u's component and v's, where they differ and hold every terminal.

    `traffic` is symmetric. More than 1 between two components counts as 1.
    """
    count, terminals = len(block.nodes), _set_of(graph.terminal[block.nodes])
    gains = np.zeros((count, count))
    for chance, sets in _cases(graph, block, stride=1):
        sets.border[np.arange(len(sets.border)) & terminals != terminals] = 0.0
        in_case, subsets = np.zeros_like(gains), _subsets(count)
        sums = np.empty((2, *subsets.chance.shape))
        _in_slices(lambda first: _add_gains(sets, traffic, subsets, sums, in_case, first), sets)  # noqa: B023
        gains += chance * (in_case + in_case.T)
    return gains


def _set_of(flags: np.ndarray) -> int:
    return sum(1 << node for node in np.flatnonzero(flags).tolist())


def _subsets(count: int) -> _Subsets:
    room = 1 << max(_LOW_BITS, count - _LOW_BITS)
    return _Subsets(np.empty(count), np.empty((2, room), np.int64), np.empty((2, room)))


def _cases(graph: Graph, block: Block, stride: int) -> Iterator[tuple[float, _Sets]]:
    """Each case's chance and tables. A stride of 2 fills only the sets that hold the first node."""
    count, risks = len(block.nodes), graph.down[block.risks].tolist()
    elements = np.concatenate((block.nodes, len(graph.terminal) + block.links))
    named = np.zeros((len(risks), len(graph.down)), np.bool_)
    if risks:
        owners = np.repeat(np.arange(len(graph.risk_start) - 1), np.diff(graph.risk_start))
        for row, risk in zip(named, block.risks, strict=True):
            row[owners[graph.risks == risk]] = True
    named, subsets = named[:, elements], _subsets(count)
    sets = _Sets(np.empty((count, count)), np.empty(count), np.empty(1 << count), np.empty(1 << count))
    for struck in product((False, True), repeat=len(risks)):
        chance, down = 1.0, graph.down[elements]
        for risk, members, strikes in zip(risks, named, struck, strict=True):
            chance *= risk if strikes else 1 - risk
            down[members & strikes] = 1.0
        sets.node_down[:], sets.between[:], sets.apart[:] = down[:count], 1.0, 0.0
        np.multiply.at(sets.between, (block.ends[::2], block.ends[1::2]), down[count:])
        sets.between[:] *= sets.between.T.copy()
        _in_slices(lambda first: _fill(sets, subsets, stride, first), sets)
        yield chance, sets


def _in_slices(work: Callable[[int], int], sets: _Sets) -> None:
    """`work` goes on from a set, and returns the next."""
    first = 1
    while (first := work(first)) < len(sets.apart):
        watch.progress("Summing over sets of nodes", first, len(sets.apart))
        watch.check_time()
    watch.check_time()


@inlined
def _fill_cut(between: Floats, inside: int, cut: Floats) -> None:
    for other in range(len(cut)):
        cut[other] = 1.0
    for node in range(len(cut)):
        if inside >> node & 1:
            for other in range(len(cut)):
                cut[other] *= between[node, other]


@inlined
def _list_subsets(subsets: _Subsets, inside: int) -> tuple[int, int]:
    """List the subsets of the nodes that are outside, and above the lowest inside. Returns both lengths."""
    cut, members, chance = subsets
    members[0, 0] = members[1, 0] = 0
    chance[0, 0] = chance[1, 0] = 1.0
    low = high = 1
    for node in range(len(cut)):
        if inside >> node & 1 == 0 and inside & (1 << node) - 1:
            row = int(low == 1 << _LOW_BITS)
            length = high if row else low
            for index in range(length):
                members[row, length + index] = members[row, index] | 1 << node
                chance[row, length + index] = chance[row, index] * cut[node]
            low, high = low << 1 - row, high << row
    return low, high


@lean_kernel
def _fill(sets: _Sets, subsets: _Subsets, stride: int, first: int) -> int:
    """Each set in turn is complete, and adds its terms to the larger ones with the same lowest node."""
    apart, (cut, members, chance), steps = sets.apart, subsets, 0
    for inside in range(first, len(apart), stride):
        if steps > _STEPS_PER_SLICE:
            return inside
        _fill_cut(sets.between, inside, cut)
        border = 1.0
        for node in range(len(cut)):
            down = sets.node_down[node]
            border *= 1 - down if inside >> node & 1 else down + (1 - down) * cut[node]
        sets.border[inside] = border
        low, high = _list_subsets(subsets, inside)
        for outer in range(high):
            weight, larger = (1 - apart[inside]) * chance[1, outer], inside | members[1, outer]
            for inner in range(outer == 0, low if weight else 0):
                apart[np.uint64(larger | members[0, np.uint64(inner)])] += (
                    weight * chance[0, np.uint64(inner)]
                )
        steps += low * high + 200
    return len(apart)


@lean_kernel
def _add_splits(sets: _Sets, losses: Floats, first: int) -> int:
    count = len(losses)
    stop = min(len(sets.apart), first + _STEPS_PER_SLICE // (count * count))
    for inside in range(first, stop):
        mass = (1 - sets.apart[inside]) * sets.border[inside]
        for node in range(count):
            if inside >> node & 1:
                for other in range(count):
                    losses[node, other] += mass * (~inside >> other & 1)
    return stop


@lean_kernel
def _add_gains(
    sets: _Sets, traffic: Floats, subsets: _Subsets, sums: Floats, gains: Floats, first: int
) -> int:
    """Sum over each two components: the one `inside`, which has the lower lowest node, and one outside."""
    apart, border, (cut, members, chance), steps = sets.apart, sets.border, subsets, 0
    # For each listed subset: its traffic with the inside, and the gain of the components that it is part of.
    offered, gained = sums[0], sums[1]
    for inside in range(first, len(apart)):
        if steps > _STEPS_PER_SLICE // 4:
            return inside
        _fill_cut(sets.between, inside, cut)
        low, high = _list_subsets(subsets, inside)
        for row in range(2):
            offered[row, 0] = gained[row, 0] = 0.0
            length = 1
            while length < (high if row else low):
                other, own = _lowest(members[row, length]), 0.0
                for node in range(len(cut)):
                    own += traffic[other, node] * (inside >> node & 1)
                for index in range(length):
                    offered[row, length + index], gained[row, length + index] = offered[row, index] + own, 0.0
                length *= 2
        for outer in range(high):
            weight, part, total = (1 - apart[inside]) * chance[1, outer], members[1, outer], 0.0
            for inner in range(low if weight else 0):
                outside = np.uint64(part | members[0, inner])
                mass = weight * chance[0, inner] * (1 - apart[outside]) * border[outside | np.uint64(inside)]
                gain = mass * min(1.0, offered[1, outer] + offered[0, inner])
                gained[0, inner] += gain
                total += gain
            gained[1, outer] = total
        for row in range(2):  # the upper half of a list holds its last node; fold it into the lower
            length = (high if row else low) >> 1
            while length:
                other, total = _lowest(members[row, length]), 0.0
                for index in range(length):
                    total += gained[row, length + index]
                    gained[row, index] += gained[row, length + index]
                for node in range(len(cut)):
                    gains[other, node] += total * (inside >> node & 1)
                length >>= 1
        steps += low * high + 400
    return len(apart)


@inlined
def _lowest(members: int) -> int:
    node = 0
    while members >> node & 1 == 0:
        node += 1
    return node
