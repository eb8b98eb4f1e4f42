"""A coloured sweep as a diagram with one layer of arcs for each node.

A path through it gives each node a colour, or none. Its mass is the probability that each colour's
nodes are exactly one component of the working network. So any sum over components is a sum over paths.
"""

from typing import Any, NamedTuple

import numpy as np

from .. import watch
from ..jit import inlined, lean_kernel
from ..model.structure import Floats, Ints
from .graph import NONE
from .layers import chance
from .plan import Plan
from .rows import LANES
from .states import JOINED
from .steps import ENTRY
from .sweep import Swept, require_memory
from .trace import Trace, onward_from, target_of, trace_of

NO_COLOUR = 0
ARC = np.dtype([("source", np.uint32), ("target", np.uint32), ("colour", np.uint32), ("weight", np.float64)])

CELLS_PER_SLICE = 1_000_000_000  # arcs × columns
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

    def row_length(self, wanted: int, rows: int, memory: int) -> int:
        """How many columns a pass with that many rows can carry, inside the memory and a slice of time."""
        require_memory(self.nbytes + 8 * rows * LANES, memory)
        most = min((memory - self.nbytes) // (8 * rows), CELLS_PER_SLICE // (len(self.arcs) + 1))
        return min(wanted, max(1, most // LANES) * LANES)

    @property
    def nbytes(self) -> int:
        return int(self.arcs.nbytes + self.reach.nbytes + self.onward.nbytes)


class _Draft(NamedTuple):
    """Scratch for building a diagram. Layers, or steps, take turns with the pairs of rows."""

    first_steps: Ints  # of each layer, and the end
    swept_states: Ints  # two rows: the sweep's index for each of the diagram's states
    numbers: Ints  # the diagram's index for each of the sweep's states, in the layer being reached
    spread: Ints  # two rows: the states that one source has reached
    weights: Floats  # two rows: the chance of reaching each
    places: Ints  # of each state in `spread`, where it is there
    allowance: Floats  # one number: how much more mass may be left out


def diagram_of(plan: Plan, swept: Swept, memory: int, allowance: float = 0.0) -> Diagram:
    """Leaves out the arcs that lead nowhere, and the lightest others up to a mass of `allowance`."""
    trace = trace_of(plan.steps, swept, JOINED)
    first_steps = np.append(np.flatnonzero(plan.steps["kind"] == ENTRY), len(plan.steps))
    first_steps[0] = 0
    layers, widest = len(first_steps) - 1, int(swept.sizes.max()) + 1
    states = int(swept.sizes[first_steps].sum()) + 1
    held = swept.targets.nbytes + trace.onward.nbytes + 16 * states + 64 * widest
    require_memory(held + states * ARC.itemsize, memory)
    arcs = np.empty(min(4 * states, (memory - held) // ARC.itemsize), ARC)
    diagram = Diagram(
        arcs, np.zeros(layers + 1, np.int64), np.ones(layers + 2, np.int64), *np.empty((2, states))
    )
    diagram.state_start[0], diagram.reach[0], diagram.onward[0] = 0, 1.0, trace.onward[0]
    indices = np.zeros((6, widest), np.int64)
    draft = _Draft(
        first_steps,
        indices[:2],
        indices[2],
        indices[3:5],
        np.empty((2, widest)),
        indices[5],
        np.array([allowance]),
    )
    layer, negligible = 0, allowance / states
    while True:
        layer, full = _add_layers(diagram, trace, draft, plan.layout.colours, layer, negligible)
        if layer == layers:
            arcs.resize(diagram.arc_start[-1], refcheck=False)
            return diagram
        watch.check_time()
        if full:
            require_memory(held + arcs.nbytes * 3 // 2, memory)
            arcs.resize(len(arcs) * 3 // 2 + 1, refcheck=False)


@lean_kernel
def _add_layers(
    diagram: Diagram, trace: Trace, draft: _Draft, colours: int, start: int, negligible: float
) -> tuple[int, bool]:
    """Add a slice of the layers from `start`. Returns the next layer, and whether the arcs need more room."""
    arcs, reach, onward, numbers = diagram.arcs, diagram.reach, diagram.onward, draft.numbers
    for layer in range(start, len(draft.first_steps) - 1):
        first, stop = draft.first_steps[layer], draft.first_steps[layer + 1]
        first_source, first_target = diagram.state_start[layer], diagram.state_start[layer + 1]
        arc_count, target_count = diagram.arc_start[layer], 0
        if arc_count - diagram.arc_start[start] > _ARCS_PER_SLICE:
            return layer, False
        for state in range(trace.sizes[stop] + 1):
            numbers[state] = NONE
        for colour in range(colours + 1):
            for source in range(first_target - first_source):
                reached = _spread(trace, first, stop, draft.swept_states[layer & 1, source], colour, draft)
                for place in range(reached):
                    state, weight = draft.spread[stop & 1, place], draft.weights[stop & 1, place]
                    mass, beyond = reach[first_source + source] * weight, onward_from(trace, stop - 1, state)
                    if mass * beyond <= negligible and mass * beyond <= draft.allowance[0]:
                        draft.allowance[0] -= mass * beyond
                        continue
                    if arc_count == len(arcs):
                        return layer, True
                    state = 0 if state == JOINED else state
                    if numbers[state] == NONE:
                        numbers[state], draft.swept_states[~layer & 1, target_count] = target_count, state
                        reach[first_target + target_count], onward[first_target + target_count] = 0.0, beyond
                        target_count += 1
                    reach[first_target + numbers[state]] += mass
                    arc = arcs[arc_count]
                    arc.source, arc.target, arc.colour, arc.weight = source, numbers[state], colour, weight
                    arc_count += 1
        diagram.arc_start[layer + 1], diagram.state_start[layer + 2] = arc_count, first_target + target_count
    return len(draft.first_steps) - 1, False


@inlined
def _spread(trace: Trace, first: int, stop: int, state: int, colour: int, draft: _Draft) -> int:
    """Follow a state through the steps of one node that takes `colour`, and count the states reached."""
    states, weights, places = draft.spread, draft.weights, draft.places
    states[first & 1, 0], weights[first & 1, 0], count = state, 1.0, 1
    for index in range(first, stop):
        step, row, sources, count = trace.steps[index], index & 1, count, 0
        for source in range(sources):
            for outcome in range(colour, colour + 1) if step.kind == ENTRY else range(2):
                target = target_of(trace, index, outcome, states[row, source])
                if target < 0 and target != JOINED:
                    continue
                place = places[target] if target >= 0 else 0
                if place >= count or states[1 - row, place] != target:
                    place, count = count, count + 1
                    states[1 - row, place], weights[1 - row, place], places[target] = target, 0.0, place
                weights[1 - row, place] += weights[row, source] * chance(step, outcome)
    return count
