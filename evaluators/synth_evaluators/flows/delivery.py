"""The demands' weight that finds no route when all flows are admitted again in each failure state."""

import math
from collections.abc import Sequence
from queue import Empty, SimpleQueue

import numpy as np

from .. import cores
from ..model import Loss, Network, Settings
from ..model.structure import Floats
from .failure_sweep import NO_ROUTE
from .likeliest import LikeliestStates, chances_down
from .readmission import Readmitter, States

_CELLS_IN_A_TASK = 100_000
_ROUNDING = 1e-12


class StateLosses:
    """The share of the demands' weight that each state loses, worked out on every core."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self._network, self._settings = network, settings
        first = Readmitter(network, settings)
        first.admit([()])  # if that compiles, this thread can say so
        self.cells = first.cells
        self._idle: SimpleQueue[Readmitter] = SimpleQueue()
        self._idle.put(first)

    def of(self, states: States) -> tuple[Floats, Floats]:
        """All that is lost, and the part of it whose ends are joined."""
        lost, joined = np.empty((2, len(states)))

        def work(start: int, stop: int) -> None:
            try:
                readmitter = self._idle.get_nowait()
            except Empty:
                readmitter = Readmitter(self._network, self._settings)
            found, weights = readmitter.admit(states[start:stop]), readmitter.demand_weights
            demands = slice(readmitter.management_count, None)
            lost[start:stop] = (found.lost[:, demands] * weights).sum(axis=1) / weights.sum()
            joined[start:stop] = ((found.fate[:, demands] == NO_ROUTE) * weights).sum(axis=1) / weights.sum()
            self._idle.put(readmitter)

        tasks = len(states) * self.cells // _CELLS_IN_A_TASK
        if tasks > 1:
            cores.share(work, len(states), tasks)
        else:
            work(0, len(states))
        return lost, joined


class Delivery:
    """Proved limits on 1 − `delivered`, which close as more states are listed.

    `apart` is a lower limit on the weight whose ends are apart, which no routing delivers.
    """

    def __init__(self, network: Network, settings: Settings, apart: float = 0.0) -> None:
        self._losses, self._states = StateLosses(network, settings), LikeliestStates(chances_down(network))
        self._apart, self._lost, self._lost_though_joined = apart, 0.0, 0.0
        self.cells = self._losses.cells
        self.listed = 0
        self.limits = Loss(apart, 1.0)

    @property
    def next_chance(self) -> float:
        return self._states.next_chance

    def list_more(self, count: int) -> tuple[Sequence[Sequence[int]], Floats]:
        """Returns the states, and what each loses though its ends are joined.

        If this is cut short, the limits still hold, but nothing more may be listed.
        """
        states, chances = self._states.take(count)
        lost, joined = self._losses.of(states)
        self._lost += math.fsum(chances * lost)
        self._lost_though_joined += math.fsum(chances * joined)
        self.listed += len(states)
        if self._states.is_done:
            self.limits = Loss.exactly(min(1.0, self._lost))
        else:
            low = max(self._lost, self._apart + self._lost_though_joined) * (1 - _ROUNDING)
            self.limits = Loss(low, min(1.0, (self._lost + self._states.unlisted) * (1 + _ROUNDING)))
        return states, joined
