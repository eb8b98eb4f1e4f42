"""One page that stands alone: the answer, the first map with its legend, and the curves."""

from itertools import accumulate

from ..presentation import Presentation
from . import chart
from .map import Sheet, atlas
from .map.legend import SAMPLE_HEIGHT, SAMPLE_WIDTH, Legend
from .shapes import INK, MUTED, Label, Picture
from .text import visible, wrapped

_MARGIN = 28
_LEGEND_WIDTH = 270
_LEAST_WIDTH = 640


def poster(presentation: Presentation) -> Picture:
    charts = [
        _column([_paragraph(curve.title, 15, chart.WIDTH, bold=True, above=14), chart.chart(curve)], 8)
        for curve in presentation.curves
    ]
    rows = []
    for sheet in atlas(presentation.scenes[:1]):
        side = _key(sheet, chart.WIDTH if charts else _LEGEND_WIDTH)
        while charts and side.height + charts[0].height < sheet.height + 120:
            side = _column([side, charts.pop(0)], 8)
        rows.append(_row([sheet.picture(sheet.views[0]), side], _MARGIN))
    abreast = 3 if rows and rows[0].width > 3 * chart.WIDTH else 2
    rows += [_row(charts[first : first + abreast], _MARGIN) for first in range(0, len(charts), abreast)]
    body = _column(rows, 8)
    width = max(body.width, _LEAST_WIDTH)
    page = _column(
        [
            _paragraph(presentation.title, 13, width, MUTED),
            *(_paragraph(f"Warning: {line}", 12, width, bold=True) for line in presentation.warnings),
            _paragraph(presentation.headline, 21, width, bold=True),
            body,
            *(_paragraph(note, 12, width, MUTED) for note in presentation.notes),
            *(_paragraph(f"Not exact: {line}", 12, width) for line in presentation.inexact),
        ],
        10,
    )
    title = visible(presentation.title)
    return Picture(
        round(width + 2 * _MARGIN), round(page.height + 2 * _MARGIN), title, (), (((_MARGIN, _MARGIN), page),)
    )


def _key(sheet: Sheet, width: float) -> Picture:
    view = sheet.views[0]
    heading = _paragraph(view.label, 15, width, bold=True, above=24)
    return _column([heading, _legend(view.legend, width), _paragraph(sheet.caption, 11.5, width, MUTED)], 8)


def _paragraph(
    text: str, size: float, width: float, colour: str = INK, bold: bool = False, above: float = 0
) -> Picture:
    lines = wrapped(text, size, width, bold)
    labels = [
        Label((0, above + size * (1.05 + 1.35 * row)), line, size, colour=colour, bold=bold)
        for row, line in enumerate(lines)
    ]
    return Picture(width, above + size * 1.35 * len(lines), "", tuple(labels))


def _legend(legend: Legend, width: float) -> Picture:
    size = 13
    above = (SAMPLE_HEIGHT - 1.4 * size) / 2
    rows = [
        _row([sample, _paragraph(meaning, size, width - SAMPLE_WIDTH - 8, above=above)], 8)
        for meaning, sample in legend.items()
    ]
    return _column(rows, 1)


def _column(pictures: list[Picture], gap: float) -> Picture:
    *tops, end = accumulate((each.height + gap for each in pictures), initial=0.0)
    insets = tuple(((0, top), each) for top, each in zip(tops, pictures, strict=True))
    return Picture(max((each.width for each in pictures), default=0), max(end - gap, 0), "", (), insets)


def _row(pictures: list[Picture], gap: float) -> Picture:
    *lefts, end = accumulate((each.width + gap for each in pictures), initial=0.0)
    insets = tuple(((left, 0), each) for left, each in zip(lefts, pictures, strict=True))
    return Picture(end - gap, max(each.height for each in pictures), "", (), insets)
