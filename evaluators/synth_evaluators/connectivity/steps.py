"""Turning an order of the nodes into the steps of a sweep.

Each frontier node holds a slot from its first step to its last. A gate is a node's own failure or a
shared risk: it holds one bit of the state, set when it has failed, for as long as some step needs it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel, lean_subkernel, subkernel
from ..model.structure import Ints
from .graph import NONE, Flags, Graph, filled, half_lists

GATE, ENTRY, LINK = 0, 1, 2

STEP = np.dtype(
    [
        ("kind", np.int64),
        ("element", np.int64),  # the gate, the entering node or the link
        ("down", np.float64),
        ("up", np.float64),
        ("outcomes", np.int64),
        ("near", np.int64),  # the slot of the newest node
        ("far", np.int64),  # the slot of the link's other end; otherwise `near` again
        ("rank", np.int64),  # the newest node's place in the order of leaving
        ("gates", np.int64),  # the bit that a GATE sets, or the bits that take a node or link down
        ("spent_gates", np.int64),  # the bits that no later step needs
        ("width", np.int64),  # of the frontier, after the step
        ("open_risks", np.int64),
        ("terminal_enters", np.bool_),
        ("near_leaves", np.bool_),
        ("far_leaves", np.bool_),
        ("starts_part", np.bool_),
        ("ends_part", np.bool_),
        ("has_all_terminals", np.bool_),  # none of the part's is still to enter
    ],
    align=True,
)
Step = Any  # one record of that type
Steps = NDArray[np.void]


class Schedule(NamedTuple):
    steps: Steps
    slots: int
    gate_bits: int
    all_terminal: bool


@kernel
def schedule(graph: Graph, order: Ints, gated: Flags, colours: int, in_parts: bool) -> Schedule:
    """The steps that sweep each node's links to the nodes before it. `gated` marks the elements with gates.

    With `colours`, every node has an ENTRY step. With `in_parts`, each component is a problem of its own.
    """
    ends, nodes = graph.ends, len(graph.terminal)
    visits = _visits(ends, nodes, order, colours > 0)
    needs = filled(len(graph.risks) + 2, NONE)
    last_visit, holding = filled(len(graph.down), NONE), filled(len(graph.down), NONE)
    step_count = len(visits)
    for index, visit in enumerate(visits):
        for element in needs[: _list_needs(graph, visit, needs)]:
            step_count += gated[element] and last_visit[element] == NONE
            last_visit[element] = index

    steps: Any = np.zeros(step_count, STEP)
    slot_of, slot_users, bit_users = filled(nodes, NONE), filled(nodes + 1, 0), filled(step_count + 1, 0)
    count = slots = gate_bits = width = open_risks = 0
    all_terminal = True
    for index, visit in enumerate(visits):
        gates = spent_gates = 0
        needed = needs[: _list_needs(graph, visit, needs)]
        for element in needed:
            if gated[element] and holding[element] == NONE:
                holding[element] = _claim(bit_users)
                gate_bits += holding[element] == gate_bits
                open_risks += element >= nodes
                step = steps[count]
                step.kind, step.element, step.down, step.outcomes = GATE, element, graph.down[element], 2
                step.gates, step.width, step.open_risks = 1 << (holding[element] & 63), width, open_risks
                count += 1
            if gated[element]:
                gates |= 1 << (holding[element] & 63)
        for element in needed:
            if gated[element] and last_visit[element] == index and bit_users[holding[element]]:
                spent_gates |= 1 << (holding[element] & 63)
                bit_users[holding[element]] = 0
                open_risks -= element >= nodes

        step, near, far = steps[count], needed[0], needed[1]
        if visit < 0:
            step.kind, step.element, step.outcomes = ENTRY, near, 1 + colours
        else:
            step.kind, step.element, step.outcomes = LINK, nodes + (visit >> 1), 2
            step.down = graph.down[step.element]
        if slot_of[near] == NONE:
            slot_of[near] = _claim(slot_users)
            slots, width = slots + (slot_of[near] == slots), width + 1
            step.terminal_enters = graph.terminal[near]
            all_terminal &= graph.terminal[near]
        step.near, step.far, step.rank = slot_of[near], slot_of[far], 2 * last_visit[near]
        last = visits[last_visit[near]]
        step.rank += last < 0 or ends[last] == near
        step.near_leaves, step.far_leaves = (
            last_visit[near] == index,
            far != near and last_visit[far] == index,
        )
        slot_users[step.near] -= step.near_leaves
        slot_users[step.far] -= step.far_leaves
        width -= step.near_leaves + step.far_leaves
        step.gates, step.spent_gates, step.width, step.open_risks = gates, spent_gates, width, open_risks
        step.ends_part = width == 0 and (in_parts or index == len(visits) - 1)
        count += 1

    terminals_to_come = False
    for index in range(count - 1, -1, -1):
        step = steps[index]
        terminals_to_come &= not step.ends_part
        step.up = 1 - step.down
        step.has_all_terminals, step.starts_part = not terminals_to_come, steps[index - 1].ends_part
        terminals_to_come |= step.terminal_enters
    return Schedule(steps, slots, gate_bits, all_terminal)


@subkernel
def _visits(ends: Ints, nodes: int, order: Ints, every_entry: bool) -> Ints:
    """Each link as its half at the later node, and each entry that needs a step of its own as ~node."""
    first, following = half_lists(ends, nodes)
    visits, unswept, count = filled(len(order) + len(ends) // 2, NONE), filled(nodes, NONE), 0
    for node in order:
        visits[count], entry = ~node, count
        count += every_entry
        onward = 0
        # The links that let their far end leave go first, while the states are fewest.
        for freeing in (True, False):
            half = first[node]
            while half != NONE:
                far = ends[half ^ 1]
                if unswept[far] == 1 or (unswept[far] > 1 and not freeing):
                    visits[count] = half
                    count += 1
                    unswept[far] -= 1
                onward += freeing and unswept[far] == NONE and far != node
                half = following[half]
        unswept[node] = onward
        count += count == entry
    return visits[:count]


@lean_subkernel
def _list_needs(graph: Graph, visit: int, needs: Ints) -> int:
    """List a visit's near and far node, then every risk that they or its link name. Returns how many."""
    needs[0] = ~visit if visit < 0 else graph.ends[visit]
    needs[1] = ~visit if visit < 0 else graph.ends[visit ^ 1]
    count = 2
    for index in range(1 if visit < 0 else 3):
        element = needs[index] if index < 2 else len(graph.terminal) + (visit >> 1)
        for risk in graph.risks[graph.risk_start[element] : graph.risk_start[element + 1]]:
            needs[count] = risk
            count += 1
    return count


@lean_subkernel
def _claim(users: Ints) -> int:
    """Take the lowest free place."""
    place = 0
    while users[place]:
        place += 1
    users[place] = 1
    return place
