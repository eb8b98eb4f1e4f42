"""The backward pass over a traced sweep."""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, lean_kernel
from ..model.structure import Floats, Ints
from .layers import chance
from .states import Indices
from .steps import Steps
from .sweep import Swept


class Trace(NamedTuple):
    steps: Steps
    sizes: Ints
    state_start: Ints  # of each step's layer, in `onward`
    target_start: Ints
    targets: Indices
    goal: int  # FAILED or JOINED
    onward: Floats  # from each state, the mass of the ways to the goal


def trace_of(steps: Steps, swept: Swept, goal: int) -> Trace:
    state_start, target_start = np.zeros(len(steps) + 1, np.int64), np.zeros(len(steps) + 1, np.int64)
    np.cumsum(swept.sizes[:-1], out=state_start[1:])
    np.cumsum(swept.sizes[:-1] * steps["outcomes"], out=target_start[1:])
    trace = Trace(
        steps, swept.sizes, state_start, target_start, swept.targets, goal, np.zeros(state_start[-1])
    )
    _fill_onward(trace)
    return trace


@inlined
def target_of(trace: Trace, index: int, outcome: int, source: int) -> int:
    """Where an outcome of step `index` leads: a state of the next layer, or a fate."""
    return int(trace.targets[trace.target_start[index] + outcome * trace.sizes[index] + source])


@inlined
def onward_from(trace: Trace, index: int, target: int) -> float:
    """The mass of the ways to the goal from a target of step `index`."""
    if target < 0:
        return 1.0 if target == trace.goal else 0.0
    return float(trace.onward[trace.state_start[index + 1] + target])


@lean_kernel
def _fill_onward(trace: Trace) -> None:
    for index in range(len(trace.steps) - 1, -1, -1):
        step, first = trace.steps[index], trace.state_start[index]
        for outcome in range(step.outcomes):
            weight = chance(step, outcome)
            for source in range(trace.sizes[index]):
                target = target_of(trace, index, outcome, source)
                trace.onward[first + source] += weight * onward_from(trace, index, target)
