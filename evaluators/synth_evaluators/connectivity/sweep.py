"""Running a plan in slices, inside a memory limit."""

import math
import sys
from typing import NamedTuple

import numpy as np

from .. import watch
from ..memory import format_bytes
from ..model import LimitError
from ..model.structure import Floats, Ints
from .layers import LARGE_LAYER, LEAST_MASS, Layers, advance
from .plan import Plan
from .states import DROPPED, FAILED, JOINED, Indices

EVERY_STATE = sys.maxsize

_FIRST_ROOM = 4096
_MAX_ROOM = 2**30  # the table holds 32-bit indices
_BYTES_PER_TARGET = 10  # its index, room to grow, and its share of the backward values
_FORECAST_FROM = 100_000  # a layer this large shows how the estimates compare with the truth
_ESTIMATE_SLACK = 30  # before that, they are trusted only to this factor
_PRUNING_FLOOR = 1e-200  # a higher floor drops enough states to upset the estimates
_RISKS_TO_BLAME = 3
_PROGRESS_FROM = 10_000_000  # states


class TooWide(LimitError):
    """The sweep does not fit in memory."""


class Swept(NamedTuple):
    failed: float
    dropped: float
    sizes: Ints
    targets: Indices


def sweep(
    plan: Plan, memory: int, *, keep: int = EVERY_STATE, floor: float = LEAST_MASS, traced: bool = False
) -> Swept:
    """Sweep every step. Outcomes lighter than `floor`, and all but each layer's `keep` heaviest states, drop.

    Raises TooWide as soon as it is plain that the memory will not do.
    """
    try:
        return _sweep(plan, memory, keep, floor, traced)
    except TooWide as error:
        if (risks := plan.most_open_risks()) < _RISKS_TO_BLAME:
            raise
        problem = f"{error.problem}. It has {risks} shared risks open at once, and each doubles that"
    raise TooWide(problem, "Merge risks, leave out the rarest, or raise --memory-limit")


def _sweep(plan: Plan, memory: int, keep: int, floor: float, traced: bool) -> Swept:
    steps, state_bytes = plan.steps, _bytes_per_state(plan)
    whole = keep == EVERY_STATE and floor < _PRUNING_FLOOR
    if whole and plan.rough_states * state_bytes > memory:
        require_memory(_bytes_for(plan, plan.layer_estimates() / _ESTIMATE_SLACK, traced), memory)
    sizes, ended = np.zeros(len(steps) + 1, np.int64), np.zeros(3)
    ended[JOINED] = 1.0
    targets = np.empty(_FIRST_ROOM * traced, np.int32)
    room = min(_FIRST_ROOM, max(4, memory // state_bytes // 4))
    layers = Layers(*_rows(plan, room), sizes, ended, targets)
    index = written = 0
    while True:
        if sizes[index] >= LARGE_LAYER:
            from .shards import take_step

            written += take_step(plan, layers, index, written, floor)
            index += 1
        index, written = advance(steps, plan.layout, plan.words, layers, index, written, keep, floor)
        if index == len(steps):
            return Swept(ended.item(FAILED), ended.item(DROPPED), sizes, targets[:written])
        watch.check_time()
        size, row = int(sizes[index]), index & 1
        if size * len(steps) > _PROGRESS_FROM:
            watch.progress("Sweeping the network", index, len(steps))
        if size > keep:
            ended[DROPPED] += _drop_lightest(layers.masses[row, :size], keep)
        elif keep == EVERY_STATE and size > _FORECAST_FROM:
            require_memory(_bytes_for(plan, _forecast(plan, sizes[: index + 1], whole), traced), memory)

        most = size * int(steps[index]["outcomes"])
        trace_bytes = (written + most) * _BYTES_PER_TARGET * traced
        require_memory(trace_bytes + max(most, room) * state_bytes, memory)
        require_memory(most * state_bytes, _MAX_ROOM * state_bytes)
        if traced and written + most > len(targets):
            targets.resize((written + most) * 3 // 2, refcheck=False)
        if most > room:
            states, masses = (
                layers.states[row, : size * len(plan.words)].copy(),
                layers.masses[row, :size].copy(),
            )
            del layers  # the old rows go before the new ones come
            spare = (memory - trace_bytes) // state_bytes - most
            room = min(most + min(most, spare // 4), _MAX_ROOM)
            layers = Layers(*_rows(plan, room), sizes, ended, targets)
            layers.states[row, : len(states)], layers.masses[row, :size] = states, masses
            del states, masses


def most_states_kept(plan: Plan, memory: int, traced: bool) -> int:
    """The largest `keep` that surely fits. Raises TooWide when none does."""
    outcomes = 4  # of two steps: a layer is cut down only once it is made
    each = outcomes * (2 * _bytes_per_state(plan) + traced * len(plan.steps) * 3 * _BYTES_PER_TARGET)
    require_memory(each, memory)
    return min(memory // each, _MAX_ROOM // outcomes)


def require_memory(needed: float, memory: int) -> None:
    if needed > memory:
        raise TooWide(
            f"the sweep would need {format_bytes(needed)} or more, and the limit is {format_bytes(memory)}",
            "Raise --memory-limit",
        )


def _bytes_per_state(plan: Plan) -> int:
    """For each state that a layer has room for: two rows, half a row in transit, and the tables."""
    return 20 * (len(plan.words) + 1) + 20


def _bytes_for(plan: Plan, sizes: Floats, traced: bool) -> float:
    """A step needs room for both outcomes of every state."""
    return 2 * float(sizes.max(initial=0) * _bytes_per_state(plan) + traced * sizes.sum() * _BYTES_PER_TARGET)


def _rows(plan: Plan, room: int) -> tuple[Ints, Floats, Indices, Indices]:
    table = np.empty(max(16, 1 << (2 * min(room, 4 * LARGE_LAYER) - 1).bit_length()), np.int32)
    return (
        np.empty((2, room * len(plan.words)), np.int64),
        np.empty((2, room)),
        table,
        np.empty(room, np.int32),
    )


def _drop_lightest(masses: Floats, keep: int) -> float:
    """The next step passes over states with no mass."""
    lightest = np.argpartition(masses, len(masses) - keep)[:-keep]
    dropped = float(masses[lightest].sum())
    masses[lightest] = 0.0
    return dropped


def _forecast(plan: Plan, sizes: Ints, whole: bool) -> Floats:
    """The sizes of all the layers, from the estimates as corrected by the first few. It errs low."""
    estimates = plan.layer_estimates()
    past, future = estimates[: len(sizes) - 1].max(initial=2), estimates[len(sizes) - 1 :]
    # Where the layers have grown more slowly than the estimates, they will go on doing so.
    pace = min(1.0, math.log(sizes.max()) / math.log(past)) if whole else 0.0
    growth = np.where(future > past, (future / past) ** pace, future / past)
    return np.concatenate((sizes, sizes.max() * growth / 2))
