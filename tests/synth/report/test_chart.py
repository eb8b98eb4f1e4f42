import math

import pytest
from hypothesis import given, strategies

from synth.presentation import Curve
from synth.report.chart import chart, linear_axis
from synth.report.shapes import Label, Line, Marker

values = strategies.floats(-1e15, 1e15).filter(lambda value: value == 0 or abs(value) > 1e-200)


def shapes(kind, *points, **style):
    return [shape for shape in chart(Curve("", "x", "y", points, **style)).shapes if isinstance(shape, kind)]


@given(strategies.lists(strategies.tuples(values, values), min_size=1, max_size=6), strategies.booleans())
def test_every_point_lies_within_the_chart(points, log_y):
    picture = chart(Curve("", "x", "y", tuple(points), log_y))
    dots = [shape.at for shape in picture.shapes if isinstance(shape, Marker)]
    assert len(dots) == len(points)
    assert all(0 < x < picture.width and 0 < y < picture.height for x, y in dots)


@pytest.mark.parametrize(
    ("ends", "ticks"),
    [
        ([0, 3], "0 1 2 3"),
        ([0, 0.043], "0 0.01 0.02 0.03 0.04 0.05"),
        ([0.99991, 0.99995], "0.99991 0.99992 0.99993 0.99994 0.99995"),
        ([0, 31000], "0 10,000 20,000 30,000 40,000"),
    ],
)
def test_ticks_are_round_and_tell_each_other_apart(ends, ticks):
    assert list(linear_axis(ends).ticks.values()) == ticks.split()


def test_a_logarithmic_axis_spaces_equal_ratios_equally_and_says_so():
    points = ((0, 100), (1, 1), (2, 0.01))
    top, middle, bottom = (dot.at[1] for dot in shapes(Marker, *points, log_y=True))
    assert middle - top == pytest.approx(bottom - middle)
    assert "y, on a logarithmic scale" in [label.text for label in shapes(Label, *points, log_y=True)]


def test_a_step_holds_its_value_until_the_next_cost():
    start, corner, end = shapes(Line, (0, 9), (5, 4), steps=True)[-1].points
    assert corner == (end[0], start[1])


def test_an_infinite_point_is_left_out():
    assert len(shapes(Marker, (0, 1), (1, math.inf), (2, 3))) == 2
