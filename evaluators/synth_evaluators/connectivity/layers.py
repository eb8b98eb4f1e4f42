"""The inner loop of a sweep: from one layer of states and their masses to the next."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import inlined, lean_kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import NONE
from .states import (
    ALIVE,
    DOWN,
    DROPPED,
    JOINED,
    UP,
    Indices,
    Masks,
    follow,
    follow_colours,
    masks_of,
    move_of,
)
from .steps import ENTRY, GATE, Layout, Step, Steps
from .wide import Words, digest, load, store, zero

LEAST_MASS = math.ulp(0.0)  # a floor that drops only what cannot happen
LARGE_LAYER = 1 << 17  # from here its table misses the cache, and `shards` takes the step

_STATES_PER_SLICE = 4_000_000


class Row(NamedTuple):
    states: Ints
    masses: Floats


class Layers(NamedTuple):
    """Step i reads row i % 2 of `states` and `masses`, and writes the other."""

    states: Ints
    masses: Floats
    table: Indices  # open addressing, into the row being written
    places: Indices  # each outcome's fate, and then its place in the next layer
    sizes: Ints  # the number of states before each step, and after the last
    ended: Floats  # the mass that has FAILED, JOINED and been DROPPED, at those indices
    targets: Indices  # where each outcome of each state went, step after step; empty when not traced


@inlined
def chance(step: Step, outcome: int) -> float:
    if step.kind == ENTRY:
        return 1.0
    return float(step.down if outcome == DOWN else step.up)


@lean_kernel
def advance(
    steps: Steps,
    layout: Layout,
    words: Words,
    layers: Layers,
    start: int,
    traced: int,
    keep: int,
    floor: float,
) -> tuple[int, int]:
    """Sweep a slice of the steps from `start`, dropping each outcome that is lighter than `floor`.

    It pauses when a layer is large, has more than `keep` states or needs more room.
    Returns the next step, and how many targets are then `traced`.
    """
    all_states, all_masses, table, places, sizes, ended, all_targets = layers
    masks, swept, bits = masks_of(layout, zero(words)), 0, 0
    for index in range(start, len(steps)):
        step = steps[index]
        before = Row(all_states[index & 1], all_masses[index & 1])
        after = Row(all_states[~index & 1], all_masses[~index & 1])
        if step.starts_part and ended[JOINED] > 0:
            store(before.states, 0, masks.blank)
            sizes[index], before.masses[0], ended[JOINED] = 1, ended[JOINED], 0.0
        size = sizes[index]
        most = size * step.outcomes
        crowded = most > len(after.masses) or 0 < len(all_targets) < traced + most
        if crowded or size >= LARGE_LAYER or swept > _STATES_PER_SLICE or (size > keep and index > start):
            return index, traced
        targets = all_targets[traced : traced + most] if len(all_targets) else places[:most]
        # Where an outcome changes no state, the states keep their places, and the table holds.
        idle = _idle_outcome(step, layout) if 2 * most <= 1 << bits and floor == LEAST_MASS else NONE
        if idle == NONE:
            count, bits = 0, clear_table(table, most)
        else:
            count, weight, its_targets = size, chance(step, idle), targets[idle * size :]
            for source in range(size):
                store(after.states, source, load(before.states, source, words))
                after.masses[source], its_targets[source] = before.masses[source] * weight, source
        for outcome in range(step.outcomes):
            if outcome != idle:
                listed = Row(after.states[count * len(words) :], after.masses[count:])
                fates = targets[outcome * size : (outcome + 1) * size]
                list_outcome(step, outcome, layout, words, masks, before, 0, floor, listed, fates)
                count = _merge_listed(listed, fates, words, table, bits, after, count, ended)
        sizes[index + 1] = count
        traced, swept = traced + most * (len(all_targets) > 0), swept + size + 1
    return len(steps), traced


@inlined
def _idle_outcome(step: Step, layout: Layout) -> int:
    """The outcome that changes no state, or NONE."""
    marks = step.terminal_enters & (layout.first_label > layout.first_mark)
    if marks | step.near_leaves | (step.spent_gates != 0) | step.starts_part:
        return NONE
    hands_over = step.far_leaves & (step.near == step.far) & (step.gates == 0)
    outcome = UP if hands_over | (step.kind == GATE) else NONE if step.far_leaves else DOWN
    return outcome if chance(step, outcome) > 0 else NONE


@lean_subkernel
def list_outcome(
    step: Step,
    outcome: int,
    layout: Layout,
    words: Words,
    masks: Masks,
    before: Row,
    first: int,
    floor: float,
    listed: Row,
    fates: Indices,
) -> None:
    """List what one outcome makes of as many states, from `first` on, as there are `fates`."""
    weight, move, sources = chance(step, outcome), move_of(step, outcome, layout), before.masses[first:]
    if layout.colours:
        for index in range(len(fates)):
            state = load(before.states, first + index, words)
            fates[index], state = follow_colours(state, move, layout, masks)
            store(listed.states, index, state)
    else:
        for index in range(len(fates)):
            store(listed.states, index, load(before.states, first + index, words))
            fates[index] = 0
        follow(listed.states, fates, move, layout, words, masks)
    for index in range(len(fates)):
        listed.masses[index] = mass = sources[index] * weight
        fates[index] |= DROPPED * ((mass < floor) & (fates[index] == ALIVE))


@inlined
def _merge_listed(
    listed: Row, fates: Indices, words: Words, table: Indices, bits: int, row: Row, count: int, ended: Floats
) -> int:
    """Add the living outcomes to a row of `count` states, and the rest to `ended`. Returns its count."""
    for index in range(len(fates)):
        mass, fate = listed.masses[index], fates[index]
        if fate == ALIVE:
            fates[index], count = merge(
                load(listed.states, index, words), mass, words, table, bits, 0, row, count
            )
        else:
            ended[fate] += mass
    return count


@inlined
def clear_table(table: Indices, count: int) -> int:
    """Make room for that many states, and return the bits of a cell's number."""
    bits = 4
    while 1 << bits < 4 * count and 2 << bits <= len(table):
        bits += 1
    for cell in range(1 << bits):
        table[cell] = NONE
    return bits


@inlined
def merge(
    state: int, mass: float, words: Words, table: Indices, bits: int, shard_bits: int, row: Row, count: int
) -> tuple[int, int]:
    """Add a state's mass to a row of `count` states. Returns its place there, and the new count."""
    cell = digest(state, words, bits + shard_bits)
    while True:
        cell &= (1 << bits) - 1
        place = table[np.uint64(cell)]
        if place < 0:
            store(row.states, count, state)
            table[np.uint64(cell)], row.masses[np.uint64(count)] = count, mass
            return count, count + 1
        if load(row.states, place, words) == state:
            row.masses[np.uint64(place)] += mass
            return place, count
        cell += 1
