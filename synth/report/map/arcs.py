"""The course of each link: its shape, or a line that bows only to clear a node or a parallel link."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby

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


@dataclass(frozen=True, slots=True)
class Course(Arc):
    """A link that follows its shape."""

    corners: tuple[Point, ...] = ()  # from its start to its end

    def at(self, share: float, aside: float = 0.0) -> Point:
        along = [0.0, *accumulate(map(math.dist, self.corners, self.corners[1:]))]
        leg = min(max(bisect(along, share * along[-1]), 1), len(along) - 1)
        part = (share * along[-1] - along[leg - 1]) / (along[leg] - along[leg - 1] or 1)
        return Arc(self.corners[leg - 1], self.corners[leg]).at(part, aside)

    def points(self) -> tuple[Point, ...]:
        return self.corners


def _course(start: Point, end: Point, shape: np.ndarray) -> Course:
    """A shape may be given from either end. Corners that no zoom could tell apart become one."""
    given: list[Point] = [(x, y) for x, y in shape.round(1).tolist()]
    first, last = given[0], given[-1]
    if math.dist(start, last) + math.dist(end, first) < math.dist(start, first) + math.dist(end, last):
        given.reverse()
    return Course(start, end, corners=(start, *(corner for corner, _ in groupby(given)), end))


def arcs_for(links: Sequence[Link], frame: Frame, changed: Container[int] = ()) -> list[Arc]:
    """A changed link keeps further from other nodes, so that no one mistakes where it ends."""
    pairs = [(min(link.source, link.target), max(link.source, link.target)) for link in links]
    parallel = Counter(
        pair for link, pair in zip(links, pairs, strict=True) if not (link.shape and frame.locate)
    )
    spots = np.array([complex(*place) for place in frame.places])
    drawn: Counter[tuple[int, int]] = Counter()
    arcs: list[Arc] = []
    for index, (link, pair) in enumerate(zip(links, pairs, strict=True)):
        ends = frame.places[link.source], frame.places[link.target]
        if link.shape and frame.locate:
            arcs.append(_course(*ends, frame.locate(np.array(link.shape))))
            continue
        bow = 0.0
        if not frame.is_dense:
            clearance = frame.radius + (9 if index in changed else 3)
            bow = _clearing_bow(np.delete(spots, pair), spots[pair[0]], spots[pair[1]], clearance)
        spacing = min(2.2 * frame.radius + 2, 70 / parallel[pair])
        bow += spacing * (drawn[pair] - (parallel[pair] - 1) / 2)
        drawn[pair] += 1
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
