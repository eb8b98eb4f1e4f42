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

from ..jit import inlined, lean_subkernel
from ..model.structure import Ints
from .steps import ENTRY, GATE, LINK, Step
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
    """The wide constants of a step."""

    blank: int  # the state of an empty frontier
    lowest: int  # the lowest bit of every label
    highest: int
    others: int  # every label's bits but the highest
    ranks: int  # in each slot's label, how many of the others leave before it


class End(NamedTuple):
    slot: int
    shift: int  # of its label
    leaves: bool


class Move(NamedTuple):
    """One outcome of one step, decoded once for all the states of a layer."""

    near: End
    far: End
    joins: bool  # unless one of the `gates` is set
    gates: int
    sets: int  # a failed gate, or the entering node's marks
    clears: int
    colour: int  # of the entering node
    impossible: bool
    has_all_terminals: bool
    ends_part: bool


@lean_subkernel
def masks_of(layout: Layout, ranks: Ints, zero: int) -> Masks:
    """`ranks` orders the slots by leaving."""
    blank = lowest = packed = zero
    for slot in range(layout.slots):
        shift, earlier = layout.first_label + slot * layout.label_bits, 0
        for other in range(layout.slots):
            earlier += ranks[other] < ranks[slot]
        blank, lowest = blank | (zero | slot) << shift, lowest | (zero | 1) << shift
        packed = packed | (zero | earlier) << shift
    highest = lowest << layout.label_bits - 1
    return Masks(blank, lowest, highest, highest - lowest, packed)


@inlined
def move_of(step: Step, outcome: int, layout: Layout) -> Move:
    colour = outcome if step.kind == ENTRY else 0
    sets = step.gates if step.kind == GATE and outcome == DOWN else 0
    if colour:
        sets = 1 << _first_mark(colour, layout) + step.near
        sets |= _anchor(colour, layout) if step.terminal_enters or layout.any_node_anchors else 0
    elif step.terminal_enters and layout.first_label > layout.first_mark:
        sets = 1 << layout.first_mark + step.near
    return Move(
        End(step.near, layout.first_label + step.near * layout.label_bits, step.near_leaves),
        End(step.far, layout.first_label + step.far * layout.label_bits, step.far_leaves),
        step.kind == LINK and outcome == UP,
        step.gates,
        sets,
        step.spent_gates,
        colour,
        layout.colours > 0 and step.terminal_enters and colour == 0,
        step.has_all_terminals,
        step.ends_part,
    )


@inlined
def follow(state: int, move: Move, layout: Layout, masks: Masks) -> tuple[int, int]:
    """The fate of a state, and what it becomes if that is ALIVE.

    No branch or address depends on the state, so the compiler can follow several states at once.
    """
    before = low_word(state)
    flags = before | move.sets
    near, far = _label(state, move.near.shift, layout), _label(state, move.far.shift, layout)
    if move.joins:
        both = (near ^ far) * (flags & move.gates == 0)
        winner = near ^ both * _leaves_later(far, near, layout, masks)
        loser = winner ^ both
        state = _relabelled(state, loser, winner, layout, masks)
        moved = (flags & _all_marks(layout)) >> layout.first_mark + loser & 1
        flags = flags ^ moved << layout.first_mark + loser | moved << layout.first_mark + winner
        near, far = winner, far ^ near ^ winner ^ both
    fate = _terminal_fate(flags, near, far, move, layout)
    state = state ^ (before ^ flags & ~move.clears)
    return fate, _vacated(_vacated(state, move.far, far), move.near, near)


@inlined
def follow_colours(state: int, move: Move, layout: Layout, masks: Masks) -> tuple[int, int]:
    """Likewise, where the layout has colours."""
    before = low_word(state)
    flags = before | move.sets
    near, far = _label(state, move.near.shift, layout), _label(state, move.far.shift, layout)
    joins = move.joins and flags & move.gates == 0
    colour = _colour(flags, move.near.slot, layout)
    if _cannot_enter(before, move, layout) or (joins and colour != _colour(flags, move.far.slot, layout)):
        return FAILED, state
    if joins and colour:
        winner = near if _leaves_later(near, far, layout, masks) else far
        state = _relabelled(state, near ^ far ^ winner, winner, layout, masks)
        near = far = winner
    fate, flags = _colour_fate(flags, near, far, move, layout)
    state = state ^ (before ^ flags & ~move.clears)
    return fate, _vacated(_vacated(state, move.far, far), move.near, near)


@inlined
def _label(state: int, shift: int, layout: Layout) -> int:
    label: int = low_word(state >> shift) & (1 << layout.label_bits) - 1
    return label & 255  # known to be small, it is cheaper to multiply by


@inlined
def _leaves_later(slot: int, other: int, layout: Layout, masks: Masks) -> bool:
    ranks, bits = masks.ranks >> layout.first_label, layout.label_bits & 31
    return _label(ranks, slot * bits, layout) > _label(ranks, other * bits, layout)


@inlined
def _relabelled(state: int, old: int, new: int, layout: Layout, masks: Masks) -> int:
    difference = state ^ masks.lowest * old
    same = ((difference & masks.others) + masks.others | difference) & masks.highest ^ masks.highest
    return state ^ (same >> layout.label_bits - 1) * (old ^ new)


@inlined
def _vacated(state: int, end: End, label: int) -> int:
    return state ^ (state & 0 | (label ^ end.slot) * end.leaves) << end.shift


@inlined
def _all_marks(layout: Layout) -> int:
    return (1 << layout.first_label) - (1 << layout.first_mark)


@inlined
def _terminal_fate(flags: int, near: int, far: int, move: Move, layout: Layout) -> int:
    """JOINED once all the terminals share a block, and FAILED when a block closes on only some."""
    closing = (move.far.leaves & (far == move.far.slot)) << far
    closing |= (move.near.leaves & (near == move.near.slot)) << near
    if _all_marks(layout):
        marks = (flags & _all_marks(layout)) >> layout.first_mark
        joined, closing = move.has_all_terminals & (marks & marks - 1 == 0), marks & closing
    else:
        joined = move.ends_part & (near == far)
    return JOINED * joined | FAILED * ((closing != 0) > joined)


@inlined
def _first_mark(colour: int, layout: Layout) -> int:
    return layout.first_mark + (colour - 1) * layout.slots


@inlined
def _anchor(colour: int, layout: Layout) -> int:
    return 1 << layout.first_label - colour


@inlined
def _colour(flags: int, slot: int, layout: Layout) -> int:
    """1 or 2, or 0 for none."""
    marks = flags >> layout.first_mark + slot
    return marks & 1 | (marks >> layout.slots & layout.colours >> 1) << 1


@inlined
def _is_complete(flags: int, colour: int, layout: Layout) -> bool:
    """Whether the colour is anchored and has left the frontier."""
    on_frontier = flags >> _first_mark(colour, layout) & (1 << layout.slots) - 1
    return flags & _anchor(colour, layout) != 0 and on_frontier == 0


@inlined
def _cannot_enter(flags: int, move: Move, layout: Layout) -> bool:
    if not move.colour:
        return move.impossible
    return flags & move.gates != 0 or _is_complete(flags, move.colour, layout)


@inlined
def _colour_fate(flags: int, near: int, far: int, move: Move, layout: Layout) -> tuple[int, int]:
    """FAILED when a block closes without completing its colour, and JOINED when all end complete."""
    for end, label in ((move.far, far), (move.near, near)):
        colour = _colour(flags, end.slot, layout)
        if end.leaves and colour:
            flags ^= 1 << _first_mark(colour, layout) + end.slot
            if label == end.slot and not _is_complete(flags, colour, layout):
                return FAILED, flags
    if not move.ends_part:
        return ALIVE, flags
    complete = _is_complete(flags, 1, layout) and _is_complete(flags, layout.colours, layout)
    return JOINED if complete else FAILED, flags
