"""Running a plan in slices, inside a memory limit."""

import math
import sys
from typing import NamedTuple

import numpy as np

from .. import watch
from ..memory import format_bytes
from ..model import LimitError
from ..model.structure import Ints
from .layers import Indices, Layers, advance
from .plan import Plan
from .states import DROPPED, FAILED, JOINED

LEAST_MASS = math.ulp(0.0)  # a floor that drops only what cannot happen

_FIRST_ROOM = 4096
_MAX_ROOM = 2**30  # the table holds 32-bit indices
_BYTES_PER_TARGET = 10  # its index, room to grow, and its share of the backward values
_FORECAST_FROM = 100_000  # a layer this large shows how the estimates compare with the truth
_ESTIMATE_SLACK = 30


class TooWide(LimitError):
    """The sweep does not fit in memory."""

    def __init__(self, needed: float, memory: int) -> None:
        super().__init__(
            f"an exact sweep would need {format_bytes(needed)} or more, and the limit is {format_bytes(memory)}",
            "Raise --memory-limit, or accept a proved interval with --tolerance",
        )


class Swept(NamedTuple):
    failed: float
    dropped: float
    sizes: Ints
    targets: Indices


def sweep(
    plan: Plan, memory: int, *, keep: int = sys.maxsize, floor: float = LEAST_MASS, traced: bool = False
) -> Swept:
    """Sweep every step. Outcomes lighter than `floor`, and all but each layer's `keep` heaviest states, drop.

    Raises TooWide as soon as it is plain that the memory will not do.
    """
    steps, whole = plan.steps, keep == sys.maxsize and floor <= LEAST_MASS
    if whole and plan.rough_states * bytes_per_state(plan) > memory:
        require_memory(_forecast(plan, np.ones(1, np.int64), traced) / _ESTIMATE_SLACK, memory)
    sizes, ended = np.zeros(len(steps) + 1, np.int64), np.zeros(3)
    ended[JOINED] = 1.0
    ranks, targets = np.empty(plan.layout.slots, np.int64), np.empty(_FIRST_ROOM * traced, np.int32)
    layers = Layers(
        *_room_for(plan, min(_FIRST_ROOM, 4 + memory // bytes_per_state(plan))), sizes, ranks, ended, targets
    )
    index = written = 0
    while True:
        index, written = advance(steps, plan.layout, plan.words, layers, index, written, keep, floor)
        if index == len(steps):
            return Swept(float(ended[FAILED]), float(ended[DROPPED]), sizes, targets[:written])
        watch.check_time()
        size = int(sizes[index])
        if size * len(steps) > _FORECAST_FROM * 100:
            watch.progress("Sweeping the network", index, len(steps))
        if size > keep:
            _drop_lightest(layers, index, keep)
        elif whole and size > _FORECAST_FROM:
            require_memory(_forecast(plan, sizes[: index + 1], traced), memory)
        most = size * int(steps[index]["outcomes"])
        trace_bytes = (written + most) * _BYTES_PER_TARGET * traced
        require_memory(trace_bytes + max(most, layers.masses.shape[1]) * bytes_per_state(plan), memory)
        if traced and written + most > len(targets):
            targets.resize((written + most) * 3 // 2, refcheck=False)
        if most > layers.masses.shape[1]:
            room = min(2 * most, (memory - trace_bytes) // bytes_per_state(plan), _MAX_ROOM)
            if room < most:
                raise TooWide(most * bytes_per_state(plan), room * bytes_per_state(plan))
            states = layers.states[index & 1, : size * len(plan.words)].copy()
            masses = layers.masses[index & 1, :size].copy()
            del layers  # the old rows go before the new ones come
            layers = Layers(*_room_for(plan, room), sizes, ranks, ended, targets)
            layers.states[index & 1, : len(states)], layers.masses[index & 1, :size] = states, masses
            del states, masses


def bytes_per_state(plan: Plan) -> int:
    """For each state that a layer has room for: two rows, half a row in transit, and the table."""
    return 20 * (len(plan.words) + 1) + 16


def most_states_kept(plan: Plan, memory: int, traced: bool) -> int:
    """The largest `keep` that surely fits."""
    outcomes = max(2, 1 + plan.layout.colours)
    each = outcomes**2 * (bytes_per_state(plan) + traced * len(plan.steps) * _BYTES_PER_TARGET)
    return min(memory // each, _MAX_ROOM // outcomes**2)


def _room_for(plan: Plan, room: int) -> tuple[Ints, np.ndarray, Indices]:
    table = np.empty(max(16, 1 << (2 * room - 1).bit_length()), np.int32)
    return np.empty((2, room * len(plan.words)), np.int64), np.empty((2, room)), table


def _drop_lightest(layers: Layers, index: int, keep: int) -> None:
    masses = layers.masses[index & 1, : layers.sizes[index]]
    lightest = np.argpartition(masses, len(masses) - keep)[:-keep]
    layers.ended[DROPPED] += masses[lightest].sum()
    masses[lightest] = 0.0


def _forecast(plan: Plan, sizes: Ints, traced: bool) -> float:
    """The bytes that the whole sweep needs, from the estimates as corrected by the layers seen so far."""
    estimates = plan.layer_estimates()
    estimates *= sizes.max() / estimates[: len(sizes) - 1].max(initial=1)
    return float(estimates.max() * bytes_per_state(plan) + traced * estimates.sum() * _BYTES_PER_TARGET)


def require_memory(needed: float, memory: int) -> None:
    if needed > memory:
        raise TooWide(needed, memory)
