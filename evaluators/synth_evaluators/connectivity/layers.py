"""The inner loop of a sweep: from one layer of states and their masses to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, lean_kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import NONE
from .states import DOWN, DROPPED, FAILED, JOINED, Layout, Masks, Move, follow, masks_of, move_of
from .steps import ENTRY, GATE, Step, Steps
from .wide import Words, digest, load, prefetch, store, zero

Indices = NDArray[np.int32]

_STATES_PER_SLICE = 4_000_000
_CACHED_TABLE_BITS = 18  # a larger table misses the cache, so each cell is asked for ahead of its use
_LOOKAHEAD = 128


class Layers(NamedTuple):
    """Step i reads row i % 2 of `states` and `masses`, and writes the other."""

    states: Ints
    masses: Floats
    table: Indices  # open addressing, into the row being written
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

    It pauses when a layer has more than `keep` states or needs more room.
    Returns the next step, and how many targets are then `traced`.
    """
    masks, sizes, ended = masks_of(layout, zero(words)), layers.sizes, layers.ended
    swept = 0
    for index in range(start, len(steps)):
        step, row = steps[index], index & 1
        if step.starts_part and ended[JOINED] > 0:
            store(layers.states[row], 0, masks.blank)
            sizes[index], layers.masses[row, 0], ended[JOINED] = 1, ended[JOINED], 0.0
        most = sizes[index] * step.outcomes
        crowded = most > layers.masses.shape[1] or 0 < len(layers.targets) < traced + most
        if crowded or swept > _STATES_PER_SLICE or (sizes[index] > keep and index > start):
            return index, traced
        if step.kind != GATE:
            layers.ranks[step.near] = step.rank
        targets = layers.targets[traced:]
        sizes[index + 1] = _next_layer(step, layout, masks, words, layers, row, sizes[index], targets, floor)
        traced += most if len(layers.targets) else 0
        swept += sizes[index] + 1
    return len(steps), traced


@inlined
def _next_layer(
    step: Step,
    layout: Layout,
    masks: Masks,
    words: Words,
    layers: Layers,
    row: int,
    size: int,
    targets: Indices,
    floor: float,
) -> int:
    """Write the layer that follows the `size` states of a row, and return its size."""
    states, masses, table, ranks = layers.states[row], layers.masses[row], layers.table, layers.ranks
    next_states, next_masses = layers.states[1 - row], layers.masses[1 - row]
    table_bits = 4
    while 1 << table_bits < 2 * size * step.outcomes:
        table_bits += 1
    for cell in range(1 << table_bits):
        table[cell] = NONE

    count, failed, joined, dropped = 0, 0.0, 0.0, 0.0
    for outcome in range(step.outcomes):
        weight, move = chance(step, outcome), move_of(step, outcome, layout)
        for source in range(size):
            if table_bits > _CACHED_TABLE_BITS and source % _LOOKAHEAD == 0 and source + _LOOKAHEAD < size:
                _prefetch_cells(states, source, move, layout, masks, ranks, words, table, table_bits)
            mass = masses[source] * weight
            target, state = follow(load(states, source, words), move, layout, masks, ranks)
            if target == FAILED:
                failed += mass
            elif target == JOINED:
                joined += mass
            elif mass < floor:
                target, dropped = DROPPED, dropped + mass
            else:
                cell = _find(table, table_bits, next_states, state, words)
                target = table[cell]
                if target >= 0:
                    next_masses[target] += mass
                else:
                    store(next_states, count, state)
                    table[cell], next_masses[count], target = count, mass, count
                    count += 1
            if len(targets):
                targets[outcome * size + source] = target
    layers.ended[FAILED] += failed
    layers.ended[JOINED] += joined
    layers.ended[DROPPED] += dropped
    return count


@lean_subkernel
def _prefetch_cells(
    states: Ints,
    first: int,
    move: Move,
    layout: Layout,
    masks: Masks,
    ranks: Ints,
    words: Words,
    table: Indices,
    table_bits: int,
) -> None:
    for source in range(first, first + _LOOKAHEAD):
        _, state = follow(load(states, source, words), move, layout, masks, ranks)
        prefetch(table, digest(state, words, table_bits))


@inlined
def _find(table: Indices, table_bits: int, states: Ints, state: int, words: Words) -> int:
    """The cell that points to the state, or else the empty one that should."""
    cell = digest(state, words, table_bits)
    while table[cell] >= 0:
        if load(states, table[cell], words) == state:
            break
        cell = cell + 1 & (1 << table_bits) - 1
    return cell
