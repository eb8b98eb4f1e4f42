"""A coloured sweep as a diagram with one layer of arcs for each node.

A path through it gives each node a colour, or none. Its mass is the probability that each colour's
nodes are exactly one component of the working network. So any sum over components is a sum over paths.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import watch
from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import NONE, filled
from .layers import chance
from .plan import Plan
from .states import JOINED
from .steps import ENTRY
from .sweep import Swept, require_memory
from .trace import Trace, onward_from, target_of, trace_of

ARC = np.dtype([("source", np.uint32), ("target", np.uint32), ("colour", np.uint32), ("weight", np.float64)])

_ARCS_PER_SLICE = 5_000_000


class Diagram(NamedTuple):
    """Layer k's arcs colour the k-th node of the order. They number states within their own layers."""

    arcs: Any
    arc_start: Ints
    state_start: Ints
    reach: Floats  # the mass of the paths to each state
    onward: Floats  # the mass of the paths from it

    @property
    def widest(self) -> int:
        return int(np.diff(self.state_start).max())

    @property
    def nbytes(self) -> int:
        return int(self.arc_start[-1] * ARC.itemsize + self.state_start[-1] * 16)


class _Spread(NamedTuple):
    """Where one state's mass has gone, some steps later. The steps take turns with the two rows."""

    states: NDArray[np.int64]
    weights: Floats
    place: Ints  # of each state in the row being written, where it is there


def diagram_of(plan: Plan, swept: Swept, memory: int, allowance: float = 0.0) -> Diagram:
    """Arcs are left out when they lead nowhere, or for as long as their paths weigh under `allowance` in all."""
    trace = trace_of(plan.steps, swept, JOINED)
    first_steps = np.append(np.flatnonzero(plan.steps["kind"] == ENTRY), len(plan.steps))
    first_steps[0] = 0
    layers, widest = len(first_steps), int(swept.sizes.max())
    spread = _Spread(np.zeros((2, widest), np.int64), np.zeros((2, widest)), np.zeros(widest, np.int64))
    states = int(swept.sizes[first_steps].sum()) + 1
    diagram = Diagram(
        np.empty(2 * states, ARC),
        np.zeros(layers, np.int64),
        np.ones(layers + 1, np.int64),
        *np.zeros((2, states)),
    )
    diagram.state_start[0], diagram.reach[0], diagram.onward[0] = 0, 1.0, trace.onward[0]
    in_sweep = np.zeros((2, widest), np.int64)
    held = swept.targets.nbytes + trace.onward.nbytes + 16 * states + 64 * widest
    pruning, layer = np.array([allowance / len(swept.targets), allowance]), 0
    while True:
        layer, full = _add_layers(diagram, trace, first_steps, in_sweep, spread, layer, pruning)
        if layer == layers - 1:
            return diagram
        watch.check_time()
        if full:
            require_memory(held + diagram.arcs.nbytes * 3 // 2, memory)
            diagram.arcs.resize(len(diagram.arcs) * 3 // 2 + 1, refcheck=False)


@kernel
def _add_layers(
    diagram: Diagram,
    trace: Trace,
    first_steps: Ints,
    in_sweep: Ints,
    spread: _Spread,
    start: int,
    pruning: Floats,
) -> tuple[int, bool]:
    """Add a slice of the layers from `start`. Returns the next layer, and whether the arcs need more room.

    `pruning` holds the most that one arc left out may weigh, and what remains of the allowance.
    """
    arcs, reach, onward = diagram.arcs, diagram.reach, diagram.onward
    for layer in range(start, len(first_steps) - 1):
        first, stop = first_steps[layer], first_steps[layer + 1]
        sources, targets = diagram.state_start[layer], diagram.state_start[layer + 1]
        arc_count, target_count = diagram.arc_start[layer], 0
        if arc_count - diagram.arc_start[start] > _ARCS_PER_SLICE:
            return layer, False
        number = filled(trace.sizes[stop] + 1, NONE)
        for source in range(targets - sources):
            for colour in range(3):
                for place in range(_spread(trace, first, stop, in_sweep[layer & 1, source], colour, spread)):
                    state, weight = spread.states[stop & 1, place], spread.weights[stop & 1, place]
                    mass, beyond = reach[sources + source] * weight, onward_from(trace, stop - 1, state)
                    if mass * beyond <= pruning[0] and mass * beyond <= pruning[1]:
                        pruning[1] -= mass * beyond
                        continue
                    if arc_count == len(arcs):
                        return layer, True
                    state = 0 if state == JOINED else state
                    if number[state] == NONE:
                        number[state], in_sweep[~layer & 1, target_count] = target_count, state
                        reach[targets + target_count], onward[targets + target_count] = 0.0, beyond
                        target_count += 1
                    reach[targets + number[state]] += mass
                    arc = arcs[arc_count]
                    arc.source, arc.target, arc.colour, arc.weight = source, number[state], colour, weight
                    arc_count += 1
        diagram.arc_start[layer + 1], diagram.state_start[layer + 2] = arc_count, targets + target_count
    return len(first_steps) - 1, False


@lean_subkernel
def _spread(trace: Trace, first: int, stop: int, state: int, colour: int, spread: _Spread) -> int:
    """Follow a state through one node's steps, with that node in `colour`. Returns how many states it reaches."""
    states, weights, place = spread
    states[first & 1, 0], weights[first & 1, 0], count = state, 1.0, 1
    for index in range(first, stop):
        step, row, sources, count = trace.steps[index], index & 1, count, 0
        for outcome in range(step.outcomes):
            if step.kind == ENTRY and outcome != colour:
                continue
            for source in range(sources):
                target = target_of(trace, index, outcome, states[row, source])
                if onward_from(trace, index, target) == 0:
                    continue
                known = place[target] if target >= 0 else 0
                if known >= count or states[1 - row, known] != target:
                    known, count = count, count + 1
                    states[1 - row, known], weights[1 - row, known] = target, 0.0
                    place[target if target >= 0 else 0] = known
                weights[1 - row, known] += weights[row, source] * chance(step, outcome)
    return count
