"""The course of each link: straight, unless it must bow to clear a node or a parallel link."""

import math
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass

import numpy as np

from synth_evaluators.model import Link

from ..shapes import Point
from .frame import Frame

_SEGMENTS = 16


@dataclass(frozen=True, slots=True)
class Arc:
    start: Point
    end: Point
    bow: float = 0.0  # how far its middle lies to one side

    @property
    def length(self) -> float:
        return math.dist(self.start, self.end)

    def at(self, share: float, aside: float = 0.0) -> Point:
        (x, y), dx, dy = self.start, self.end[0] - self.start[0], self.end[1] - self.start[1]
        offset = (4 * self.bow * share * (1 - share) + aside) / (self.length or 1)
        return x + share * dx - offset * dy, y + share * dy + offset * dx

    def heading(self, share: float) -> float:
        (x, y), (next_x, next_y) = self.at(share - 0.01), self.at(share + 0.01)
        return math.degrees(math.atan2(next_y - y, next_x - x))

    def points(self) -> tuple[Point, ...]:
        if not self.bow:
            return self.start, self.end
        return tuple(self.at(step / _SEGMENTS) for step in range(_SEGMENTS + 1))


def arcs_for(links: Sequence[Link], frame: Frame, changed: Container[int] = ()) -> list[Arc]:
    """A changed link keeps further from other nodes, so that no one mistakes where it ends."""
    pairs = [(min(link.source, link.target), max(link.source, link.target)) for link in links]
    parallel = Counter(pairs)
    spots = np.array([complex(*place) for place in frame.places])
    drawn: Counter[tuple[int, int]] = Counter()
    arcs = []
    for index, (link, pair) in enumerate(zip(links, pairs, strict=True)):
        bow = 0.0
        if not frame.is_dense:
            clearance = frame.radius + (9 if index in changed else 3)
            bow = _clearing_bow(np.delete(spots, pair), spots[pair[0]], spots[pair[1]], clearance)
        spacing = min(2.2 * frame.radius + 2, 70 / parallel[pair])
        bow += spacing * (drawn[pair] - (parallel[pair] - 1) / 2)
        drawn[pair] += 1
        ends = frame.places[link.source], frame.places[link.target]
        arcs.append(Arc(*ends, bow if link.source == pair[0] else -bow))
    return arcs


def _clearing_bow(others: np.ndarray, start: complex, end: complex, clearance: float) -> float:
    """The least bow that keeps a link off the nodes that it does not join, or none if no bow does."""
    if start == end:
        return 0.0
    relative = (others - start) / (end - start)
    beside = relative[(relative.real > 0) & (relative.real < 1)]
    length, swing = abs(end - start), 4 * beside.real * (1 - beside.real)
    for bow in (0, 8, -8, 16, -16, 26, -26, 38, -38):
        room = clearance + 3 if bow else clearance
        if abs(bow) <= length / 4 and (abs(beside.imag * length - bow * swing) >= room).all():
            return bow
    return 0.0
