"""A reduced ordered binary decision diagram of fixed size, over the elements.

A *condition* is the index of a node. Each node keeps the probability that its condition is false, summed
from the failing states. An element gets its level when it is first met.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import Records, RouteGraph, record_type
from .labels import ONE, ZERO

NEVER, ALWAYS = ZERO, ONE

_NODE = np.dtype([("level", np.int32), ("if_down", np.int32), ("if_up", np.int32), ("failure", float)], True)
_MEMO = np.dtype([(name, np.int32) for name in ("first", "second", "decisive", "result")])
_FRAME = record_type(ints="first second stage if_down")
_TALLY = record_type(ints="nodes levels steps", flags="full")

BYTES_FOR_A_NODE = _NODE.itemsize + _MEMO.itemsize + 8
_STEPS_FOR_A_NODE = 8  # the memo forgets, so the size alone does not limit the time


class Diagram(NamedTuple):
    tally: Records  # one record. Once it is `full`, every later condition is meaningless
    nodes: Records
    unique: Records  # a hash table of the nodes
    memo: Records
    stack: Records
    level: Ints  # of each element, or −1
    level_down: Floats


def new_diagram(graph: RouteGraph, size: int) -> Diagram:
    """An empty diagram with room for `size` nodes, a power of two."""
    elements = len(graph.down)
    nodes = np.empty(size, _NODE)
    nodes[:2] = [(elements, NEVER, NEVER, 1.0), (elements, ALWAYS, ALWAYS, 0.0)]
    return Diagram(
        np.array([(2, 0, 0, False)], _TALLY),
        nodes,
        np.zeros(2 * size, np.int32),
        np.zeros(size, _MEMO),
        np.empty(elements + 2, _FRAME),
        np.full(elements, -1, np.int64),
        np.empty(elements, np.float64),
    )


@lean_subkernel
def _hash(first: int, second: int, third: int, size: int) -> int:
    mixed = (first * 0x2545F4914F6CDD1D + second * 0x1B873593CC9E2D51 + third) * 0x5851F42D4C957F2D
    return (mixed >> 32) & (size - 1)


@lean_subkernel
def decide(diagram: Diagram, level: int, if_down: int, if_up: int) -> int:
    """The one node that tests this level and has these two children."""
    if if_down == if_up:
        return if_up
    nodes, unique, tally = diagram.nodes, diagram.unique, diagram.tally[0]
    slot = _hash(level, if_down, if_up, len(unique))
    while unique[slot]:
        node = nodes[unique[slot]]
        if node.level == level and node.if_down == if_down and node.if_up == if_up:
            return int(unique[slot])
        slot = (slot + 1) & (len(unique) - 1)
    if tally.nodes == len(nodes):
        tally.full = True
        return 0
    unique[slot] = tally.nodes
    node, down = nodes[tally.nodes], diagram.level_down[level]
    node.level, node.if_down, node.if_up = level, if_down, if_up
    node.failure = down * nodes[if_down].failure + (1.0 - down) * nodes[if_up].failure
    tally.nodes += 1
    return int(tally.nodes - 1)


@kernel
def combine(diagram: Diagram, decisive: int, first: int, second: int) -> int:
    """Both conditions, when NEVER is the decisive value; either of them, when it is ALWAYS."""
    nodes, stack, tally = diagram.nodes, diagram.stack, diagram.tally[0]
    stack[0].first, stack[0].second, stack[0].stage = first, second, 0
    depth, result = 0, decisive
    while depth >= 0 and not tally.full:
        frame = stack[depth]
        first, second = frame.first, frame.second
        if first > second:
            first, second = second, first
        memo = diagram.memo[_hash(first, second, decisive, len(diagram.memo))]
        level = ZERO + (
            nodes[first].level if nodes[first].level < nodes[second].level else nodes[second].level
        )
        depth -= 1
        if first <= ALWAYS or first == second:
            result = decisive if first == decisive else second
        elif frame.stage == 0 and memo.first == first and memo.second == second and memo.decisive == decisive:
            result = memo.result
        elif frame.stage == 2:
            result = decide(diagram, level, frame.if_down, result)
            memo.first, memo.second, memo.decisive, memo.result = first, second, decisive, result
            tally.steps += 1
            tally.full |= tally.steps > _STEPS_FOR_A_NODE * len(nodes)
        else:
            depth += 2
            stack[depth].first = _child(nodes, first, level, frame.stage)
            stack[depth].second = _child(nodes, second, level, frame.stage)
            stack[depth].stage = 0
            frame.if_down = result  # read only after stage 1 has set it
            frame.stage += 1
    return result


@lean_subkernel
def _child(nodes: Records, condition: int, level: int, up: int) -> int:
    node = nodes[condition]
    return int(condition if node.level != level else node.if_up if up else node.if_down)
