"""Paths as chains of labels, their ranking, and a heap in that order.

A label is the end of a path: it names its last arc, and the label of the path before that arc.
"""

from typing import Any, cast

import numpy as np

from ..jit import lean_subkernel
from ..model.structure import Ints
from .graph import Records, record_type

# `estimate` is a lower bound on the weight of any whole route that begins with the path.
LABEL = record_type(ints="parent arc node hops branch pin", floats="weight estimate latency")

# numba compiles a callee once more for each plain int constant that it is passed.
NONE, ZERO, ONE = cast(list[int], [np.int64(-1), np.int64(0), np.int64(1)])

_WEIGHT_RESOLUTION = 1e-9
_ROUNDING = 1e-14


def is_heavier(weight: float, other: float) -> bool:
    """Whether a weight is the greater, at the resolution at which weights are compared."""
    return weight > other + _WEIGHT_RESOLUTION / 2 + _ROUNDING * other


outweighs = lean_subkernel(is_heavier)


@lean_subkernel
def is_too_slow(flow: Any, latency: float) -> bool:
    return bool(flow.max_latency > 0.0 and outweighs(latency, flow.max_latency))


@lean_subkernel
def precedes(labels: Records, first: int, second: int) -> bool:
    """Rank by weight, then hops, then node indices, then link indices."""
    one, other = labels[first], labels[second]
    if outweighs(other.estimate, one.estimate):
        return True
    if outweighs(one.estimate, other.estimate):
        return False
    if one.hops != other.hops:
        return bool(one.hops < other.hops)
    if one.node != other.node or one.hops <= 0:
        return bool(one.node < other.node)
    by_nodes = by_links = 0
    while first != second:  # backwards, so the difference nearest the source is the one that stays
        one, other = labels[first], labels[second]
        if one.node != other.node:
            by_nodes = one.node - other.node
        if one.arc != other.arc:
            by_links = one.arc - other.arc
        first, second = one.parent, other.parent
    return by_nodes < 0 if by_nodes else by_links < 0


@lean_subkernel
def push(labels: Records, heap: Ints, label: int) -> None:
    """Add a label to a heap, which keeps its size in heap[0]."""
    heap[0] += 1
    place = heap[0]
    while place > 1 and precedes(labels, label, heap[place >> 1]):
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = label


@lean_subkernel
def pop(labels: Records, heap: Ints) -> int:
    best: int = heap[1]
    last = heap[heap[0]]
    heap[0] -= 1
    place, child = 1, 2
    while child <= heap[0]:
        if child < heap[0] and precedes(labels, heap[child + 1], heap[child]):
            child += 1
        if not precedes(labels, heap[child], last):
            break
        heap[place] = heap[child]
        place, child = child, 2 * child
    heap[place] = last
    return best
