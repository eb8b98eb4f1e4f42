"""Greedy's rule for choosing one stage."""

import math
from dataclasses import dataclass

import numpy as np

from synth_evaluators.model.structure import Floats

from ..ranking import TIE, Scored, compare_designs, compare_losses, compare_values


@dataclass
class Contest:
    """The best design so far among those that improve on the origin."""

    origin: Scored
    per_cost: bool  # whether it goes by gain per cost, as under a budget or a target
    best: Scored | None = None

    def enter(self, rival: Scored | None) -> None:
        if rival is None or compare_losses(rival.loss, self.origin.loss) >= 0:
            return
        if self.best is None or self._displaces(rival, self.best):
            self.best = rival

    def merits(self, losses: Floats, costs: Floats) -> Floats:
        """Greater is better, and a design that cannot improve on the origin has none."""
        merits = -losses
        if self.per_cost:
            extra, merits = costs - self.origin.cost, np.full(len(losses), math.inf)
            np.divide(self.origin.loss.value - losses, extra, out=merits, where=extra > 0)
        return np.where(losses < self.origin.loss.low * (1 - TIE / 2), merits, -math.inf)

    @property
    def merit_to_pass(self) -> float:
        """A design with no more than this neither beats nor ties with the best."""
        if self.best is None:
            return -math.inf
        cost = self.origin.cost + (self.best.cost - self.origin.cost) * (1 + 2 * TIE)
        return math.nextafter(self._merit(self.best.loss.high * (1 + 2 * TIE), cost), -math.inf)

    def _displaces(self, rival: Scored, best: Scored) -> bool:
        if self._outearns(rival, best):
            return True
        return not self._outearns(best, rival) and compare_designs(rival, best, cheapest=False) < 0

    def _outearns(self, leader: Scored, other: Scored) -> bool:
        if not self.per_cost:
            return False
        return (
            compare_values(
                self._merit(leader.loss.high, leader.cost), self._merit(other.loss.low, other.cost)
            )
            > 0
        )

    def _merit(self, loss: float, cost: float) -> float:
        return float(self.merits(np.array([loss]), np.array([cost]))[0])
