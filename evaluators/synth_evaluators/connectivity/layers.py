"""The inner loop of a sweep: from one layer of states and their masses to the next."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, lean_kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import NONE
from .states import ALIVE, DOWN, DROPPED, JOINED, Layout, follow, follow_colours, masks_of, move_of
from .steps import ENTRY, GATE, LINK, Step, Steps
from .wide import Words, digest, load, store, zero

Indices = NDArray[np.int32]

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
    ranks: Ints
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
    all_states, all_masses, table, places, sizes, ranks, ended, all_targets = layers
    swept = bits = 0
    for index in range(start, len(steps)):
        step = steps[index]
        before = Row(all_states[index & 1], all_masses[index & 1])
        after = Row(all_states[~index & 1], all_masses[~index & 1])
        if step.starts_part and ended[JOINED] > 0:
            store(before.states, 0, masks_of(layout, ranks, zero(words)).blank)
            sizes[index], before.masses[0], ended[JOINED] = 1, ended[JOINED], 0.0
        if step.kind != GATE:
            ranks[step.near] = step.rank
        size = sizes[index]
        most = size * step.outcomes
        crowded = most > len(after.masses) or 0 < len(all_targets) < traced + most
        if crowded or size >= LARGE_LAYER or swept > _STATES_PER_SLICE or (size > keep and index > start):
            return index, traced
        targets = all_targets[traced : traced + most] if len(all_targets) else places[:most]
        # Where a link's failure changes no state, the states keep their places, and the table holds.
        count = size * (2 * most <= 1 << bits and floor == LEAST_MASS and _leaves_states_alone(step, layout))
        for source in range(count):
            store(after.states, source, load(before.states, source, words))
            after.masses[source], targets[source] = before.masses[source] * step.down, source
        if not count:
            bits = clear_table(table, most)
        list_outcomes(step, int(count > 0), layout, words, ranks, before, 0, size, floor, after, targets)
        for listed in range(count, most):
            mass, fate = after.masses[listed], targets[listed]
            if fate == ALIVE:
                state = load(after.states, listed, words)
                targets[listed], count = merge(state, mass, words, table, bits, 0, after, count)
            else:
                ended[fate] += mass
        sizes[index + 1] = count
        traced, swept = traced + most * (len(all_targets) > 0), swept + size + 1
    return len(steps), traced


@inlined
def _leaves_states_alone(step: Step, layout: Layout) -> bool:
    marks = step.terminal_enters & (layout.first_label > layout.first_mark)
    changes = marks | step.near_leaves | step.far_leaves | (step.spent_gates != 0) | step.starts_part
    return bool((step.kind == LINK) & (step.down > 0) > changes)


@lean_subkernel
def list_outcomes(
    step: Step,
    first_outcome: int,
    layout: Layout,
    words: Words,
    ranks: Ints,
    before: Row,
    first: int,
    stop: int,
    floor: float,
    listed: Row,
    fates: Indices,
) -> None:
    """List what becomes of a range of states, one outcome after another."""
    masks, sources = masks_of(layout, ranks, zero(words)), before.masses[first:stop]
    for outcome in range(first_outcome, step.outcomes):
        weight, move, start = chance(step, outcome), move_of(step, outcome, layout), outcome * len(sources)
        masses, its_fates = listed.masses[start:], fates[start:]
        if layout.colours:
            for index in range(len(sources)):
                state = load(before.states, first + index, words)
                its_fates[index], state = follow_colours(state, move, layout, masks)
                store(listed.states, start + index, state)
        else:
            for index in range(len(sources)):
                its_fates[index], state = follow(
                    load(before.states, first + index, words), move, layout, masks
                )
                store(listed.states, start + index, state)
        for index in range(len(sources)):
            masses[index] = mass = sources[index] * weight
            its_fates[index] |= DROPPED * ((mass < floor) & (its_fates[index] == ALIVE))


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
