"""Names beside their nodes, wherever there is room. No two overlap: a name with no room is left out."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ..shapes import INK, MUTED, Label, Line, Marker, Point, baseline
from ..text import text_width
from .frame import Frame

Box = tuple[float, float, float, float]  # left, top, right, bottom

_CELL = 2  # pixels to a side of the grids' cells
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1))
_ANCHORS: dict[int, Literal["start", "middle", "end"]] = {1: "start", 0: "middle", -1: "end"}
_MOST_LINES_AVOIDED = 6000


@dataclass(frozen=True)
class Name:
    node: int
    text: str
    essential: bool  # part of the answer, so it may cover ordinary nodes if it must


def marker_scale(zoom: float) -> float:
    """How markers are scaled in map units, so that on screen they change size far less than the map does."""
    return math.pow(zoom, -0.5 if zoom < 1 else -0.75)


class Lettering:
    """The free room on a map at one zoom, in screen pixels."""

    def __init__(self, frame: Frame, zoom: float, lines: Sequence[Line], markers: Iterable[Marker]) -> None:
        self._frame, self._zoom = frame, zoom
        self._dense = frame.is_dense
        self._size = 11.0 if self._dense or zoom < 1 else 12.0 if frame.radius < 6.7 else 14.0
        shape = (math.ceil(frame.height * zoom / _CELL), math.ceil(frame.width * zoom / _CELL))
        self._ink = np.zeros(shape, dtype=np.uint8)  # how much it matters to cover the line in each cell
        self._dots, self._taken = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
        self._x, self._y = np.array(frame.places).reshape(-1, 2).T * zoom
        self._reach: dict[Point, float] = {}
        if len(lines) <= _MOST_LINES_AVOIDED:
            for line in sorted(lines, key=lambda line: line.pen.width):
                self._trace(line)
        for marker in markers:
            self._cover(marker)

    def reserve(self, box: Box) -> None:
        self._taken[_cells(box)] = True

    def place(self, name: Name) -> Label | None:
        """Put a name on the side of its node where it covers least."""
        width = text_width(name.text, self._size, name.essential)
        best: tuple[float, int, Box] | None = None
        for preference, (side, box) in enumerate(self._boxes(name, width)):
            if (cost := self._cost(box, name)) is None:
                continue
            if best is None or cost + preference < best[0]:
                best = cost + preference, side, box
            if best[0] <= preference + 1:
                break
        if best is None:
            return None
        _, side, (left, top, right, bottom) = best
        spacing = 7 if self._dense and not name.essential else 1  # a crowded map needs air between its names
        self._taken[_cells((left - spacing - 2, top - spacing, right + spacing + 2, bottom + spacing))] = True
        x, y = (left + right - side * width) / 2, baseline((top + bottom) / 2, self._size)
        at, colour = (x / self._zoom, y / self._zoom), MUTED if self._dense else INK
        return Label(at, name.text, self._size / self._zoom, _ANCHORS[side], colour, halo=True)

    def _boxes(self, name: Name, width: float) -> Iterator[tuple[int, Box]]:
        place = self._frame.places[name.node]
        for gap in (3, 7, 12) if name.essential else (3,) if self._dense else (3, 7):
            for across, down in _SIDES:
                distance = (self._reach[place] + gap) * (0.85 if across and down else 1)
                x = place[0] * self._zoom + across * (distance + width / 2)
                y = place[1] * self._zoom + down * (distance + self._size / 2)
                yield across, (x - width / 2, y - self._size / 2, x + width / 2, y + self._size / 2)

    def _cost(self, box: Box, name: Name) -> float | None:
        left, top, right, bottom = box
        if min(left, top) < 1 or right > self._frame.width * self._zoom - 1:
            return None
        cells = _cells(box)
        if bottom > self._frame.height * self._zoom - 1 or self._taken[cells].any():
            return None
        dots = np.count_nonzero(self._dots[cells])
        if dots and not name.essential:
            return None
        return float(self._ink[cells].sum()) + 12 * int(dots) + 30 * self._rivals(box, name.node)

    def _rivals(self, box: Box, node: int) -> int:
        """How many other nodes are so near that the name could be taken for theirs."""
        left, top, right, bottom = box
        across = np.maximum(np.maximum(left - self._x, self._x - right), 0)
        down = np.maximum(np.maximum(top - self._y, self._y - bottom), 0)
        squares = across**2 + down**2
        return int(np.count_nonzero(squares < 4 * squares[node])) - 1

    def _trace(self, line: Line) -> None:
        rows, columns = self._ink.shape
        for start, end in pairwise(line.points):
            shares = np.linspace(0, 1, int(math.dist(start, end) * self._zoom / _CELL) + 2)[:, None]
            x, y = ((start + shares * np.subtract(end, start)) * self._zoom / _CELL).astype(int).T
            self._ink[y.clip(0, rows - 1), x.clip(0, columns - 1)] = 1 if line.pen.width < 4 else 4

    def _cover(self, marker: Marker) -> None:
        scale = self._zoom * marker_scale(self._zoom)
        anchor = marker.anchor or marker.at
        x, y = (
            fixed * self._zoom + (at - fixed) * scale for fixed, at in zip(anchor, marker.at, strict=True)
        )
        across, down = (value * scale for value in marker.reach)
        self._reach[marker.at] = max(across, self._reach.get(marker.at, 0))
        grid = self._taken if marker.text or marker.radius > self._frame.radius + 3 else self._dots
        grid[_cells((x - across + 1, y - down + 1, x + across - 1, y + down - 1))] = True


def _cells(box: Box) -> tuple[slice, slice]:
    left, top, right, bottom = (max(0, int(edge / _CELL)) for edge in box)
    return slice(top, bottom + 1), slice(left, right + 1)
