"""Turning an order of the nodes into the steps of a sweep.

Each frontier node holds a slot from its first step to its last. One that enters by another's last link takes
over its slot, so that no state changes while that link is up. A gate is a node's own failure or a shared
risk: it holds one bit of the state, set when it has failed, for as long as some step needs it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel, lean_subkernel, subkernel
from ..model.structure import Floats, Ints
from .graph import NONE, Graph, filled, half_lists

GATE, ENTRY, LINK = 0, 1, 2
MAX_WORDS = 8
_MAX_FLAG_BITS = 62

STEP = np.dtype(
    [
        ("kind", np.int64),
        ("element", np.int64),  # the gate, the entering node or the link
        ("down", np.float64),
        ("up", np.float64),
        ("outcomes", np.int64),
        ("near", np.int64),  # the slot of the newest node
        ("far", np.int64),  # the slot of the link's other end; otherwise `near` again
        ("gates", np.int64),  # the bit that a GATE sets, or the bits that take a node or link down
        ("spent_gates", np.int64),  # the bits that no later step needs
        ("widening", np.int64),  # the nodes that enter, less those that leave
        ("risks_opened", np.int64),  # likewise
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


class _Places(NamedTuple):
    """Slots or gate bits, each held by one element at a time."""

    of_element: Ints  # NONE until it has claimed one
    taken: Ints  # for each place


class Layout(NamedTuple):
    """Where a state keeps its parts: see `states`."""

    slots: int
    label_bits: int
    first_mark: int
    first_label: int
    colours: int
    any_node_anchors: int
    words: int  # that a state needs; more than MAX_WORDS when none will do


@kernel
def schedule(graph: Graph, order: Ints, gated: Floats, colours: int, in_parts: bool) -> tuple[Steps, Layout]:
    """The steps that sweep each node's links to the nodes before it. Where `gated` is 0, there is no gate.

    With `colours`, every node has an ENTRY step. With `in_parts`, each component is a problem of its own.
    """
    nodes = len(graph.terminal)
    visits = _visits(graph.ends, nodes, order, colours > 0)
    needs, last_visit = filled(len(graph.risks) + 2, NONE), filled(len(graph.down), NONE)
    step_count = len(visits)
    for index, visit in enumerate(visits):
        for element in needs[: _list_needs(graph, visit, needs)]:
            step_count += gated[element] > 0 and last_visit[element] == NONE
            last_visit[element] = index

    steps: Any = np.zeros(step_count, STEP)
    slots = _Places(filled(nodes, NONE), filled(nodes, 0))
    bits = _Places(filled(len(graph.down), NONE), filled(step_count, 0))
    count = 0
    for index, visit in enumerate(visits):
        needed = needs[: _list_needs(graph, visit, needs)]
        for element in needed:
            if gated[element] and bits.of_element[element] == NONE:
                gate = steps[count]
                gate.kind, gate.element, gate.outcomes = GATE, element, 2
                gate.gates, gate.risks_opened = 1 << (_claim(bits, element) & 63), element >= nodes
                count += 1

        step, near, far = steps[count], needed[0], needed[1]
        count += 1
        if visit < 0:
            step.kind, step.element, step.outcomes = ENTRY, near, 1 + colours
        else:
            step.kind, step.element, step.outcomes = LINK, nodes + (visit >> 1), 2
        near_leaves, far_leaves = last_visit[near] == index, last_visit[far] == index and far != near
        if slots.of_element[near] == NONE:
            step.widening, step.terminal_enters = 1, graph.terminal[near]
            if far_leaves and not near_leaves:
                slots.of_element[near] = slots.of_element[far]
            else:
                _claim(slots, near)
        step.near, step.far = slots.of_element[near], slots.of_element[far]
        step.near_leaves, step.far_leaves = near_leaves, far_leaves
        slots.taken[step.far] = not far_leaves
        slots.taken[step.near] = not near_leaves
        step.widening -= step.near_leaves + step.far_leaves
        for element in needed:
            bit = 1 << (bits.of_element[element] & 63) if gated[element] else 0
            step.gates |= bit
            if bit and last_visit[element] == index and _release(bits, element):
                step.spent_gates |= bit
                step.risks_opened -= element >= nodes

    _finish(steps, graph, in_parts)
    return steps, _layout(graph, order, _places_used(slots), _places_used(bits), colours)


@lean_subkernel
def _layout(graph: Graph, order: Ints, slots: int, gate_bits: int, colours: int) -> Layout:
    terminals, label_bits = 0, 1
    for node in order:
        terminals += graph.terminal[node]
    while 1 << label_bits < slots:
        label_bits += 1
    marks = colours * (slots + 1) if colours else slots * (terminals < len(order))
    any_node_anchors = 1 if colours and not terminals else 0
    first_label = gate_bits + marks
    words = (first_label + slots * label_bits + 63) // 64 if first_label <= _MAX_FLAG_BITS else MAX_WORDS + 1
    return Layout(slots, label_bits, gate_bits, first_label, colours, any_node_anchors, words)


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
def _finish(steps: Any, graph: Graph, in_parts: bool) -> None:
    """Fill in each step's chances, and where it lies in its part."""
    width, terminals_to_come = 0, False
    for index in range(len(steps) - 1, -1, -1):
        step = steps[index]
        step.down, step.up = graph.down[step.element], 1 - graph.down[step.element]
        step.ends_part = index == len(steps) - 1 or (in_parts and width == 0 and step.kind != GATE)
        steps[(index + 1) % len(steps)].starts_part = step.ends_part
        step.has_all_terminals = step.ends_part or not terminals_to_come
        terminals_to_come = step.terminal_enters or not step.has_all_terminals
        width -= step.widening


@lean_subkernel
def _claim(places: _Places, element: int) -> int:
    """Give an element the lowest free place."""
    place = 0
    while places.taken[place]:
        place += 1
    places.taken[place], places.of_element[element] = 1, place
    return place


@lean_subkernel
def _release(places: _Places, element: int) -> bool:
    """Free an element's place, and say whether it was still taken."""
    was_taken = places.taken[places.of_element[element]] > 0
    places.taken[places.of_element[element]] = 0
    return bool(was_taken)


@lean_subkernel
def _places_used(places: _Places) -> int:
    count = 0
    for place in places.of_element:
        count = place + 1 if place >= count else count
    return count
