"""The shapes that maps and charts are made of. The unit is a CSS pixel, and y runs down."""

import math
from dataclasses import dataclass
from typing import Literal

from .text import text_width

Point = tuple[float, float]

INK = "#1c2733"
MUTED = "#566573"
RULE = "#dde3e9"
PAPER = "#ffffff"
ACCENT = "#0b63b0"

# The corners of each regular polygon, the angle of the first, and a radius that makes all look equally big.
_POLYGONS = {
    "circle": (32, 0, 1.0),
    "square": (4, 45, 1.27),
    "triangle": (3, -90, 1.45),
    "diamond": (4, 0, 1.3),
    "wedge": (3, 90, 1.45),
    "pentagon": (5, -90, 1.17),
}
_DENTED = {
    "star": [(1.0 if corner % 2 == 0 else 0.42, corner * 36 - 90) for corner in range(10)],
    "arrow": [(1.2, 0), (1.2, 140), (0.45, 180), (1.2, 220)],
}


@dataclass(frozen=True, slots=True)
class Pen:
    colour: str
    width: float
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class Line:
    points: tuple[Point, ...]
    pen: Pen
    hint: str = ""  # shown on hovering
    fill: str | None = None  # of what it encloses


@dataclass(frozen=True, slots=True)
class Marker:
    """A symbol at a point."""

    at: Point
    shape: str  # a polygon, "star", "arrow", or a "tag" that fits its text
    radius: float
    fill: str | None
    edge: Pen | None = None
    text: str = ""
    hint: str = ""
    angle: float = 0.0
    anchor: Point | None = None  # what it stays close to when the map is zoomed, if not its own centre

    @property
    def text_size(self) -> float:
        return self.radius * (1.4 if self.shape == "tag" else 1.75)

    @property
    def reach(self) -> Point:
        """Half its width and half its height."""
        if self.shape == "tag":
            return text_width(self.text, self.text_size, bold=True) / 2 + 3, self.radius
        radius = self.radius * (_POLYGONS[self.shape][2] if self.shape in _POLYGONS else 1)
        return radius, radius

    def inscription(self, centre: Point) -> "Label":
        at = centre[0], baseline(centre[1], self.text_size * 0.95)
        return Label(at, self.text, self.text_size, "middle", PAPER, bold=True)

    def outline(self, centre: Point) -> list[Point]:
        return [(centre[0] + x, centre[1] + y) for x, y in self._corners()]

    def _corners(self) -> list[Point]:
        x, y = self.reach
        if self.shape == "tag":
            return [(-x, -y), (x, -y), (x, y), (-x, y)]
        if self.shape in _DENTED:
            return [_polar(x * radius, angle + self.angle) for radius, angle in _DENTED[self.shape]]
        corners, first, _ = _POLYGONS[self.shape]
        return [_polar(x, first + corner * 360 / corners) for corner in range(corners)]


@dataclass(frozen=True, slots=True)
class Label:
    at: Point  # on the baseline
    text: str
    size: float
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    bold: bool = False
    halo: bool = False  # a rim of paper, for text that lies over lines


Shape = Line | Marker | Label


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    title: str  # for those who cannot see it
    shapes: tuple[Shape, ...] = ()
    insets: tuple[tuple[Point, "Picture"], ...] = ()  # each with its top left corner


def baseline(middle: float, size: float) -> float:
    """Where text stands so as to look centred on a height."""
    return middle + 0.35 * size


def _polar(radius: float, degrees: float) -> Point:
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))
