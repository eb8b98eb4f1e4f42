"""A curve as shapes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from ..figures import amount
from ..presentation import Curve
from .shapes import ACCENT, MUTED, PAPER, RULE, Label, Line, Marker, Pen, Picture, Point, Shape, baseline
from .text import shortened, text_width

WIDTH, HEIGHT = 460, 290
_TOP, _BOTTOM, _RIGHT = 42, HEIGHT - 46, WIDTH - 40
_TEXT_SIZE = 12.5
_MOST_DOTS = 40
_MOST_FIGURES = 8


@dataclass(frozen=True)
class Axis:
    ticks: dict[float, str]  # rising; the first and the last are its ends
    logarithmic: bool = False

    def share(self, value: float) -> float:
        scale = math.log10 if self.logarithmic else float
        low, high = scale(min(self.ticks)), scale(max(self.ticks))
        return (scale(value) - low) / (high - low)


def chart(curve: Curve) -> Picture:
    points = [(x, y) for x, y in curve.points if math.isfinite(x) and math.isfinite(y)]
    across = linear_axis([x for x, _ in points] or [0])
    up = _upright_axis([y for _, y in points] or [0], curve.log_y)
    left = 12 + max(text_width(text, _TEXT_SIZE) for text in up.ticks.values())

    def x_of(value: float) -> float:
        return left + 10 + across.share(value) * (_RIGHT - left - 10)

    def y_of(value: float) -> float:
        return _BOTTOM - up.share(value) * (_BOTTOM - _TOP)

    shapes: list[Shape] = []
    for value, text in up.ticks.items():
        shapes.append(Line(((left, y_of(value)), (_RIGHT, y_of(value))), Pen(RULE, 1)))
        shapes.append(Label((left - 7, baseline(y_of(value), _TEXT_SIZE)), text, _TEXT_SIZE, "end", MUTED))
    for value, text in across.ticks.items():
        shapes.append(Line(((x_of(value), _BOTTOM), (x_of(value), _BOTTOM + 5)), Pen(MUTED, 1)))
        shapes.append(Label((x_of(value), _BOTTOM + 19), text, _TEXT_SIZE, "middle", MUTED))
    y_label = curve.y_label + (", on a logarithmic scale" if up.logarithmic else "")
    shapes += [
        Line(((left, _BOTTOM), (_RIGHT, _BOTTOM)), Pen(MUTED, 1)),
        Label((1, 15), shortened(y_label, _TEXT_SIZE, WIDTH), _TEXT_SIZE),
        Label((WIDTH / 2, HEIGHT - 6), shortened(curve.x_label, _TEXT_SIZE, WIDTH), _TEXT_SIZE, "middle"),
        *_trace(curve, points, [(x_of(x), y_of(y)) for x, y in points]),
    ]
    return Picture(WIDTH, HEIGHT, curve.title, tuple(shapes))


def linear_axis(values: list[float]) -> Axis:
    """Up to about six round ticks that enclose the values."""
    low, high = min(values), max(values)
    if high - low <= 1e-12 * abs(high):
        low, high = min(low, 0), max(high, 0) or 1
    step = round_number((high - low) / 6)
    if all(value == round(value) for value in values):
        step = max(step, 1)
    while True:
        counts = range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
        ticks = {count * step: _tick_text(count * step, step) for count in counts}
        if len(ticks) <= 3 or sum(text_width(text, _TEXT_SIZE) + 14 for text in ticks.values()) < WIDTH - 90:
            return Axis(ticks)
        step = round_number(step * 1.5)


def round_number(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, … that is no smaller."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least * (1 - 1e-9))


def _upright_axis(values: list[float], logarithmic: bool) -> Axis:
    low, high = min(values), max(values)
    if not logarithmic or low <= 0 or high < 20 * low:
        # Starting from zero keeps a gain in proportion, unless it would flatten the curve altogether.
        return linear_axis([0, *values] if 0 < low < 0.9 * high else values)
    first, last = max(math.floor(math.log10(low)), -323), math.ceil(math.log10(high))
    stride = math.ceil((last - first) / 7)
    powers = [10.0**power for power in range(first, last + stride, stride)]
    return Axis({power: _tick_text(power, power) for power in powers}, logarithmic=True)


def _tick_text(value: float, step: float) -> str:
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.12g}".replace("e-0", "e-") if abs(value) < 1 else f"{value:.6g}"
    return f"{value:,.{max(0, -math.floor(math.log10(step) + 1e-9))}f}"


def _trace(curve: Curve, values: list[Point], places: list[Point]) -> list[Shape]:
    path = [place for index, place in enumerate(places) if index not in curve.off_line]
    if curve.steps:
        path = path[:1] + [point for old, new in pairwise(path) for point in ((new[0], old[1]), new)]
    shapes: list[Shape] = [Line(tuple(path), Pen(ACCENT, 2.2))] if len(path) > 1 else []
    radius, edge = (4.2, Pen(PAPER, 1.2)) if len(places) <= _MOST_DOTS else (1.1, None)
    for index, ((x, y), place) in enumerate(zip(values, places, strict=True)):
        hint = f"{curve.x_label}: {amount(x).text}\n{curve.y_label}: {y:,.7g}"
        fill, rim = (PAPER, Pen(MUTED, 1.5)) if index in curve.off_line else (ACCENT, edge)
        shapes.append(Marker(place, "circle", radius, fill, rim, hint=hint))
    if curve.names:
        return [*shapes, *_names(curve, places)]
    return [*shapes, *_figures(values, places)] if len(places) <= _MOST_FIGURES else shapes


def _figures(values: list[Point], places: list[Point]) -> Iterator[Label]:
    """Each point's value above it, on the side that the line leaves clear, unless another is there."""
    taken: list[Point] = []
    for (_, value), (x, y) in zip(values, places, strict=True):
        text = f"{value:.3g}" if abs(value) < 100 else f"{value:,.0f}"
        width = text_width(text, 11.5, bold=True)
        left = x + 5 if values[-1][1] <= values[0][1] else max(x - 5 - width, places[0][0] - 8)
        left = min(left, WIDTH - width)
        crowded = any(abs(left - other[0]) < width + 12 and abs(y - other[1]) < 14 for other in taken)
        if not crowded:
            taken.append((left, y))
            yield Label((left, y - 7), text, 11.5, colour=ACCENT, bold=True, halo=True)


def _names(curve: Curve, places: list[Point]) -> Iterator[Label]:
    """Each point's name, at the first corner that no other has taken."""
    taken: list[tuple[float, float, float]] = []
    for index, (name, (x, y)) in enumerate(zip(curve.names, places, strict=True)):
        text = shortened(name, 11.5, 130)
        width, colour = text_width(text, 11.5, bold=True), MUTED if index in curve.off_line else ACCENT
        for left, foot in ((x + 6, y - 7), (x - 6 - width, y - 7), (x + 6, y + 15), (x - 6 - width, y + 15)):
            clear = all(left > end or left + width < start or abs(foot - at) > 13 for start, end, at in taken)
            if clear and 0 <= left <= WIDTH - width:
                taken.append((left, left + width, foot))
                yield Label((left, foot), text, 11.5, colour=colour, bold=True, halo=True)
                break
