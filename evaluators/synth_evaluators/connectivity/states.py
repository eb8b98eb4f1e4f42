"""The state of a frontier, and where each outcome of a step leads.

From its low end, a state holds the gate bits, the marks, and a label for each slot. A label is the slot
of the node that leaves that block last. So a partition has one spelling, a join is a few word operations,
and a block closes exactly when the node that leaves is its own label. A free slot is its own label too.

Without colours, a mark on a label's slot says that the block holds a terminal. Where every node is a
terminal, there are no marks. With colours, each node is guessed on entry to lie in the component of some
colour, or in none, and a wrong guess fails. There is then a mark for each colour and slot, and one for
each colour that is anchored: it has met a terminal, or any node where there are no terminals.
"""

from typing import NamedTuple

from ..jit import lean_subkernel
from ..model.structure import Ints
from .steps import ENTRY, GATE, Step
from .wide import low_word

ALIVE, FAILED, JOINED, DROPPED = 0, -1, -2, -3
DOWN, UP = 0, 1


class Layout(NamedTuple):
    slots: int
    label_bits: int
    first_mark: int
    first_label: int
    colours: int
    any_node_anchors: int


class Masks(NamedTuple):
    """Wide constants of a layout."""

    blank: int  # the state of an empty frontier
    lowest: int  # the lowest bit of every label
    highest: int
    others: int  # every label's bits but the highest


@lean_subkernel
def masks_of(layout: Layout, zero: int) -> Masks:
    blank = lowest = zero
    for slot in range(layout.slots):
        shift = layout.first_label + slot * layout.label_bits
        blank, lowest = blank | (zero | slot) << shift, lowest | (zero | 1) << shift
    highest = lowest << layout.label_bits - 1
    return Masks(blank, lowest, highest, lowest * ((1 << layout.label_bits - 1) - 1))


@lean_subkernel
def follow(
    state: int, outcome: int, step: Step, layout: Layout, masks: Masks, ranks: Ints
) -> tuple[int, int]:
    """The fate of a state under one outcome, and what it becomes if that is ALIVE.

    `ranks` holds each slot's place in the order of leaving.
    """
    if step.kind == GATE:
        return ALIVE, state | (step.gates if outcome == DOWN else 0)
    flags = low_word(state)
    state, marks = state ^ (flags & (1 << layout.first_label) - 1), flags >> layout.first_mark
    marks &= (1 << layout.first_label - layout.first_mark) - 1
    near_shift = layout.first_label + step.near * layout.label_bits
    far_shift = layout.first_label + step.far * layout.label_bits
    near = low_word(state >> near_shift) & (1 << layout.label_bits) - 1
    far = low_word(state >> far_shift) & (1 << layout.label_bits) - 1
    usable = flags & step.gates == 0
    joins = step.kind != ENTRY and outcome == UP and usable

    if layout.colours:
        if step.kind == ENTRY:
            marks = _coloured(marks, outcome, usable, step, layout)
        colour = _colour(marks, step.near, layout)
        if marks < 0 or (joins and colour != _colour(marks, step.far, layout)):
            return FAILED, state
        joins = joins and colour != 0
    elif layout.first_label > layout.first_mark:
        marks |= step.terminal_enters << step.near

    if joins:
        winner = near if ranks[near] > ranks[far] else far
        loser = near ^ far ^ winner
        unlike = state ^ masks.lowest * loser
        alike = ((unlike & masks.others) + masks.others | unlike) & masks.highest ^ masks.highest
        state = state ^ (alike >> layout.label_bits - 1) * (loser ^ winner)
        if not layout.colours:
            moved = marks >> loser & 1
            marks = marks ^ moved << loser | moved << winner
        near = far = winner

    far_closes, near_closes = step.far_leaves & (far == step.far), step.near_leaves & (near == step.near)
    if layout.colours:
        if step.far_leaves:
            marks = _uncoloured(marks, step.far, far_closes, layout)
        if step.near_leaves and marks >= 0:
            marks = _uncoloured(marks, step.near, near_closes, layout)
        if marks < 0:
            return FAILED, state
        if step.ends_part:
            return JOINED if marks >> layout.colours * layout.slots == (
                1 << layout.colours
            ) - 1 else FAILED, state
    elif layout.first_label > layout.first_mark:
        if step.has_all_terminals and marks & marks - 1 == 0:
            return JOINED, state
        if marks & (far_closes << step.far | near_closes << step.near):
            return FAILED, state
    elif step.ends_part and near == far:
        return JOINED, state
    elif far_closes | near_closes:
        return FAILED, state

    if step.far_leaves:
        state = state ^ (state & 0 | far ^ step.far) << far_shift
    if step.near_leaves:
        state = state ^ (state & 0 | near ^ step.near) << near_shift
    return ALIVE, state | marks << layout.first_mark | flags & (
        1 << layout.first_mark
    ) - 1 & ~step.spent_gates


@lean_subkernel
def _colour(marks: int, slot: int, layout: Layout) -> int:
    """1 or 2, or 0 for none."""
    return marks >> slot & 1 | (marks >> layout.slots + slot & layout.colours >> 1) << 1


@lean_subkernel
def _is_open(marks: int, colour: int, layout: Layout) -> bool:
    """Whether some frontier node has the colour."""
    return marks >> (colour - 1) * layout.slots & (1 << layout.slots) - 1 != 0


@lean_subkernel
def _coloured(marks: int, colour: int, usable: bool, step: Step, layout: Layout) -> int:
    """The marks once the entering node takes a colour, or FAILED where it cannot."""
    if colour == 0:
        return FAILED if step.terminal_enters else marks
    anchor = 1 << layout.colours * layout.slots + colour - 1
    if not usable or (marks & anchor and not _is_open(marks, colour, layout)):
        return FAILED
    if step.terminal_enters or layout.any_node_anchors:
        marks |= anchor
    return marks | 1 << (colour - 1) * layout.slots + int(step.near)


@lean_subkernel
def _uncoloured(marks: int, slot: int, closes: bool, layout: Layout) -> int:
    """The marks once a node leaves, or FAILED when it closes a block that is not all of an anchored colour."""
    colour = _colour(marks, slot, layout)
    if colour == 0:
        return marks
    marks ^= 1 << (colour - 1) * layout.slots + slot
    anchored = marks >> layout.colours * layout.slots + colour - 1 & 1
    return FAILED if closes and (_is_open(marks, colour, layout) or not anchored) else marks
