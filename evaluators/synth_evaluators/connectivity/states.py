"""The state of a frontier, and where each outcome of a step leads.

From its low end, a state holds the gate bits, the marks, and a label for each slot. A label is the lowest
slot of that block, and a free slot is its own label. So a partition has one spelling, and joining two blocks
or taking a slot out of one is a few word operations.

Without colours, a mark on a label's slot says that the block holds a terminal. Where every node is a
terminal, there are no marks. With colours, each node is guessed on entry to lie in the component of some
colour, or in none, and a wrong guess fails. There is then a mark for each colour and slot, and one for
each colour that is anchored: it has met a terminal, or any node where there are no terminals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined
from ..model.structure import Ints
from .steps import ENTRY, GATE, LINK, Layout, Step
from .wide import Words, load, low_word, store, trailing_zeros

Indices = NDArray[np.int32]

ALIVE, FAILED, JOINED, DROPPED = 0, -1, -2, -3
DOWN, UP = 0, 1


class Masks(NamedTuple):
    """The wide constants of a sweep."""

    blank: int  # the state of an empty frontier
    lowest: int  # the lowest bit of every label
    highest: int
    others: int  # every label's bits but the highest
    last: int  # the lowest bit of the last label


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
    sets: int  # a failed gate, or the entering node's colour
    marks: bool  # the block of the entering node
    clears: int
    colour: int  # of the entering node
    impossible: bool
    has_all_terminals: bool
    ends_part: bool


@inlined
def masks_of(layout: Layout, zero: int) -> Masks:
    blank = lowest = last = zero
    for slot in range(layout.slots):
        shift = layout.first_label + slot * layout.label_bits
        last = (zero | 1) << shift
        blank, lowest = blank | (zero | slot) << shift, lowest | last
    highest = lowest << layout.label_bits - 1
    return Masks(blank, lowest, highest, highest - lowest, last)


@inlined
def move_of(step: Step, outcome: int, layout: Layout) -> Move:
    colour = outcome if step.kind == ENTRY else 0
    sets = step.gates if step.kind == GATE and outcome == DOWN else 0
    if colour:
        sets = 1 << _first_mark(colour, layout) + step.near
        sets |= _anchor(colour, layout) if step.terminal_enters or layout.any_node_anchors else 0
    return Move(
        End(step.near, layout.first_label + step.near * layout.label_bits, step.near_leaves),
        End(step.far, layout.first_label + step.far * layout.label_bits, step.far_leaves),
        step.kind == LINK and outcome == UP,
        step.gates,
        sets,
        step.terminal_enters and layout.first_label > layout.first_mark,
        step.spent_gates,
        colour,
        layout.colours > 0 and step.terminal_enters and colour == 0,
        step.has_all_terminals,
        step.ends_part,
    )


@inlined
def follow(states: Ints, fates: Indices, move: Move, layout: Layout, words: Words, masks: Masks) -> None:
    """Turn each state into what it becomes, and each 0 in `fates` into its fate.

    A state has JOINED once all the terminals share a block, and FAILED when a block closes on only some.
    Each part of the move has a short loop of its own, which is several times quicker than one long loop.
    """
    marked, hands_over = layout.first_label > layout.first_mark, move.near.slot == move.far.slot
    if move.joins and not hands_over:
        for index in range(len(fates)):
            state = load(states, index, words)
            state, old, new = _joined(state, move, low_word(state) & move.gates == 0, layout, masks)
            store(states, index, _mark_moved(state, old, new, True, layout) if marked else state)
    may_stay = move.joins and hands_over
    if move.far.leaves and not (may_stay and move.gates == 0):
        _leave(states, fates, move.far, move.gates * may_stay, layout, words, masks)
    if move.marks:
        for index in range(len(fates)):
            state = load(states, index, words)
            store(
                states, index, state | 1 << (layout.first_mark + _label(state, move.near.shift, layout) & 63)
            )
    if move.near.leaves:
        _leave(states, fates, move.near, 0, layout, words, masks)
    may_join = move.has_all_terminals if marked else move.ends_part
    if may_join | move.near.leaves | move.far.leaves | (move.sets | move.clears != 0):
        for index in range(len(fates)):
            state, closed = load(states, index, words), fates[index]
            flags = low_word(state)
            marks = flags & (1 << layout.first_label) - (1 << layout.first_mark)
            joined = may_join & (closed + (marks != 0) + (marks & marks - 1 != 0) <= 1)
            fates[index] = JOINED * joined | FAILED * ((closed != 0) > joined)
            store(states, index, state ^ (flags ^ (flags | move.sets) & ~move.clears))


@inlined
def _leave(
    states: Ints, closed: Indices, end: End, gates: int, layout: Layout, words: Words, masks: Masks
) -> None:
    """Free a slot, and count the blocks with a terminal that this closes. Given `gates`, one must be set."""
    for index in range(len(closed)):
        state = load(states, index, words)
        if gates and low_word(state) & gates == 0:
            continue
        state, old, new, closes = _detached(state, end, layout, masks)
        if layout.first_label > layout.first_mark:
            closed[index] += low_word(state) >> (layout.first_mark + old & 63) & closes
            state = _mark_moved(state, old, new, not closes, layout)
        else:
            closed[index] += closes
        store(states, index, state)


@inlined
def follow_colours(state: int, move: Move, layout: Layout, masks: Masks) -> tuple[int, int]:
    """Likewise, where the layout has colours.

    It has FAILED when a block closes without completing its colour, and JOINED when all end complete.
    """
    before = low_word(state)
    flags = before | move.sets
    joins = move.joins and flags & move.gates == 0
    colour = _colour(flags, move.near.slot, layout)
    if _cannot_enter(before, move, layout) or (joins and colour != _colour(flags, move.far.slot, layout)):
        return FAILED, state
    if joins and colour:
        state = _joined(state, move, True, layout, masks)[0]
    for end in (move.far, move.near):
        colour = _colour(flags, end.slot, layout)
        if end.leaves and colour:
            flags ^= 1 << _first_mark(colour, layout) + end.slot
            state, _, _, closes = _detached(state, end, layout, masks)
            if closes and not _is_complete(flags, colour, layout):
                return FAILED, state
    if not move.ends_part:
        return ALIVE, state ^ (before ^ flags & ~move.clears)
    complete = _is_complete(flags, 1, layout) and _is_complete(flags, layout.colours, layout)
    return JOINED if complete else FAILED, state


@inlined
def _label(state: int, shift: int, layout: Layout) -> int:
    label: int = low_word(state >> shift) & (1 << layout.label_bits) - 1
    return label & 255  # known to be small, it is cheaper to multiply by


@inlined
def _members(state: int, label: int, layout: Layout, masks: Masks) -> int:
    """The lowest bit of each slot's label that is this one."""
    difference = state ^ masks.lowest * label
    same = ((difference & masks.others) + masks.others | difference) & masks.highest ^ masks.highest
    return same >> layout.label_bits - 1


@inlined
def _joined(state: int, move: Move, carries: bool, layout: Layout, masks: Masks) -> tuple[int, int, int]:
    """The state with the ends' blocks joined if the link `carries`, and the label replaced and its heir."""
    near, far = _label(state, move.near.shift, layout), _label(state, move.far.shift, layout)
    old = near if near > far else far
    change = (near ^ far) * carries
    return state ^ _members(state, old, layout, masks) * change, old, old ^ change


@inlined
def _detached(state: int, end: End, layout: Layout, masks: Masks) -> tuple[int, int, int, bool]:
    """The state with a slot freed, its block's label before and after, and whether that block closes."""
    old, own = _label(state, end.shift, layout), (state & 0 | 1) << end.shift
    rest = _members(state, old, layout, masks) ^ own
    new = _label(masks.blank, trailing_zeros(rest | masks.last), layout)
    return state ^ rest * (old ^ new) ^ (state & 0 | old ^ end.slot) << end.shift, old, new, rest == 0


@inlined
def _mark_moved(state: int, old: int, new: int, lasts: bool, layout: Layout) -> int:
    """The state with a label's mark taken from it, and put on its heir if the block `lasts`."""
    old, new = layout.first_mark + old & 63, layout.first_mark + new & 63
    mark: int = low_word(state) >> old & 1
    return state ^ mark << old | (mark & lasts) << new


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
