"""Samples of a map's symbols, for its legend."""

from dataclasses import replace

from ..shapes import Line, Marker, Pen, Picture

Legend = dict[str, Picture]  # each meaning, with a sample of how it is drawn

SAMPLE_WIDTH, SAMPLE_HEIGHT = 44, 24


def sample(*parts: Pen | Marker) -> Picture:
    middle = SAMPLE_HEIGHT / 2
    shapes = [
        Line(((0, middle), (SAMPLE_WIDTH, middle)), part)
        if isinstance(part, Pen)
        else replace(part, at=(SAMPLE_WIDTH / 2, middle), hint="")
        for part in parts
    ]
    return Picture(SAMPLE_WIDTH, SAMPLE_HEIGHT, "", tuple(shapes))
