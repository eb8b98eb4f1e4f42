"""A network's failure states, from the likeliest down. They are states as `Readmitter` takes them."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from ..model import Network
from ..model.numbering import Elements
from ..model.structure import Floats

BYTES_A_STATE = 300
_LEAST_CHANCE = 1e-200  # of the likeliest state. Below it, all that could be listed is as nothing


def chances_down(network: Network) -> Floats:
    """By position. A link with independent directions has its chances in the positions of its two ways."""
    down = Elements(network).down
    ways = [0.0] * (2 * len(network.links))
    for index, link in enumerate(network.links):
        if link.independent_directions and not link.one_way:
            down[index] = 0.0
            ways[2 * index : 2 * index + 2] = 1 - link.availability, 1 - link.reverse_availability
    return np.array(down + ways)


def count_uncertain(down: Floats) -> int:
    return int(np.count_nonzero((down > 0) & (down < 1)))


class LikeliestStates:
    """Each state is the likeliest one with some elements switched, which are taken in order of their odds.

    A waiting state stands for all that switch the same elements but its last, then any from that one on.
    Those sets divide the unlisted states, so their chance is a sum of positive terms.
    """

    def __init__(self, down: Floats) -> None:
        rarer = np.minimum(down, 1 - down)
        order = np.argsort(-rarer, kind="stable")[: count_uncertain(down)]
        odds = rarer[order] / (1 - rarer[order])
        first = math.exp(math.fsum(np.log1p(-rarer)))
        self._positions: list[int] = order.tolist()
        self._odds: list[float] = odds.tolist()
        self._usually_down = set(np.flatnonzero(down > 0.5).tolist())
        self._is_hopeless = first < _LEAST_CHANCE
        with np.errstate(over="ignore"):
            self._spread: list[float] = (np.expm1(np.cumsum(np.log1p(odds[::-1]))[::-1]) / odds).tolist()
        self._waiting: list[tuple[float, tuple[int, ...]]] = [(-first, ())]

    @property
    def is_done(self) -> bool:
        return not self._waiting

    @property
    def next_chance(self) -> float:
        return -self._waiting[0][0] if self._waiting else 0.0

    @property
    def unlisted(self) -> float:
        """The chance of all the states that are not yet taken."""
        if self._is_hopeless or (self._waiting and not self._waiting[0][1]):
            return 1.0
        return math.fsum([-minus * self._spread[switched[-1]] for minus, switched in self._waiting])

    def take(self, count: int) -> tuple[list[Sequence[int]], Floats]:
        """The next states, and their chances."""
        waiting, odds, positions = self._waiting, self._odds, self._positions
        states: list[Sequence[int]] = []
        chances = []
        while waiting and len(states) < count:
            minus, switched = heapq.heappop(waiting)
            following = switched[-1] + 1 if switched else 0
            if following < len(odds):
                longer = minus * odds[following]
                heapq.heappush(waiting, (longer, (*switched, following)))
                if switched:
                    heapq.heappush(waiting, (longer / odds[following - 1], (*switched[:-1], following)))
            state = [positions[each] for each in switched]
            states.append(
                sorted(self._usually_down.symmetric_difference(state)) if self._usually_down else state
            )
            chances.append(-minus)
        return states, np.array(chances)
