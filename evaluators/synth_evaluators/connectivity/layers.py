"""The inner loop of a sweep: from one layer of states and their masses to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, lean_kernel
from ..model.structure import Floats, Ints
from .states import ALIVE, DOWN, DROPPED, FAILED, JOINED, Layout, follow, masks_of, move_of
from .steps import ENTRY, GATE, Step, Steps
from .wide import Words, digest, load, store, zero

Indices = NDArray[np.int32]

_STATES_PER_SLICE = 4_000_000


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
    masks = masks_of(layout, zero(words))
    table, sizes, ranks, ended, targets = (
        layers.table,
        layers.sizes,
        layers.ranks,
        layers.ended,
        layers.targets,
    )
    swept = 0
    for index in range(start, len(steps)):
        step = steps[index]
        states, masses = layers.states[index & 1], layers.masses[index & 1]
        next_states, next_masses = layers.states[~index & 1], layers.masses[~index & 1]
        if step.starts_part and ended[JOINED] > 0:
            store(states, 0, masks.blank)
            sizes[index], masses[0], ended[JOINED] = 1, ended[JOINED], 0.0
        most = sizes[index] * step.outcomes
        crowded = most > len(masses) or 0 < len(targets) < traced + most
        if crowded or swept > _STATES_PER_SLICE or (sizes[index] > keep and index > start):
            return index, traced
        if step.kind != GATE:
            ranks[step.near] = step.rank

        table_bits = 4
        while 1 << table_bits < 2 * most:
            table_bits += 1
        last_cell = (1 << table_bits) - 1
        for cell in range(last_cell + 1):
            table[cell] = -1
        count, failed, joined, dropped = 0, 0.0, 0.0, 0.0
        for outcome in range(step.outcomes):
            weight, move = chance(step, outcome), move_of(step, outcome, layout)
            for source in range(sizes[index]):
                mass = masses[source] * weight
                target, state = follow(load(states, source, words), move, layout, masks, ranks)
                if target == FAILED:
                    failed += mass
                elif target != ALIVE:
                    joined += mass
                elif mass < floor:
                    target, dropped = DROPPED, dropped + mass
                else:
                    cell = digest(state, words) >> 64 - table_bits & last_cell
                    target = table[cell]
                    while target >= 0 and not load(next_states, target, words) == state:  # noqa: SIM201
                        cell = cell + 1 & last_cell
                        target = table[cell]
                    if target >= 0:
                        next_masses[target] += mass
                    else:
                        store(next_states, count, state)
                        table[cell], next_masses[count], target = count, mass, count
                        count += 1
                if len(targets):
                    targets[traced] = target
                    traced += 1
        ended[FAILED] += failed
        ended[JOINED] += joined
        ended[DROPPED] += dropped
        sizes[index + 1] = count
        swept += sizes[index] + 1
    return len(steps), traced
