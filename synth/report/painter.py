"""Shapes as PNG or PDF, through matplotlib's objects alone: pyplot and rcParams are shared by threads."""

import io
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from synth_evaluators import watch

from .shapes import PAPER, Label, Line, Marker, Pen, Picture, Point, Shape

_PIXELS_AN_INCH = 96
_POINTS_A_PIXEL = 72 / _PIXELS_AN_INCH
_PNG_SHARPNESS = 2
_FONT_SCALE = 0.88  # matplotlib's own DejaVu Sans is wider than the text that the layout measured
_BOLD_FONT_SCALE = 0.84
_ALIGNMENTS: dict[str, Literal["left", "center", "right"]] = {
    "start": "left",
    "middle": "center",
    "end": "right",
}
_NO_EDGE = Pen("none", 0)
_BUNDLED = "DejaVu Sans"
_PLACEHOLDER_FONT = "Last Resort"  # claims every character, and draws a box for each


class Fonts(NamedTuple):
    families: list[str]
    missing: set[str]  # the characters that none of them has

    def drawable(self, text: str) -> str:
        return "".join("□" if character in self.missing else character for character in text)


def painted(picture: Picture, extension: str) -> bytes:
    parts = list(_parts(picture, (0, 0)))
    fonts = fonts_for("".join(s.text for _, shapes in parts for s in shapes if not isinstance(s, Line)))
    size = (picture.width / _PIXELS_AN_INCH, picture.height / _PIXELS_AN_INCH)
    figure = Figure(size, dpi=_PIXELS_AN_INCH * _PNG_SHARPNESS, facecolor=PAPER, frameon=True)
    for (x, y), shapes in parts:
        to_page = Affine2D().translate(x, y - picture.height).scale(1 / picture.width, -1 / picture.height)
        for artist in _artists(shapes, fonts):
            artist.set(transform=to_page + figure.transFigure, zorder=1, snap=False)
            figure.add_artist(artist)
    file = io.BytesIO()
    if extension == "pdf":
        FigureCanvasPdf(figure).print_pdf(file, metadata={"Title": picture.title, "CreationDate": None})  # type: ignore[no-untyped-call]
    else:
        FigureCanvasAgg(figure).print_png(file)  # type: ignore[no-untyped-call]
    return file.getvalue()


def _parts(picture: Picture, corner: Point) -> Iterator[tuple[Point, Sequence[Shape]]]:
    yield corner, picture.shapes
    for (x, y), inset in picture.insets:
        yield from _parts(inset, (corner[0] + x, corner[1] + y))


def _artists(shapes: Sequence[Shape], fonts: Fonts) -> Iterator[Artist]:
    """Runs of lines and of markers become one collection each, which keeps a large map quick."""
    for _, group in groupby(shapes, key=type):
        run = list(group)
        if lines := [shape for shape in run if isinstance(shape, Line)]:
            yield _lines(lines)
        if markers := [shape for shape in run if isinstance(shape, Marker)]:
            yield _markers(markers)
            yield from (_text(marker.inscription(marker.at), fonts) for marker in markers if marker.text)
        for label in (shape for shape in run if isinstance(shape, Label)):
            if label.halo:  # drawn as outlines, so it goes beneath a copy that stays text
                yield _halo(label, fonts)
            yield _text(label, fonts)


def _lines(lines: list[Line]) -> Artist:
    return LineCollection(
        [line.points for line in lines],
        colors=[line.pen.colour for line in lines],
        facecolors=[line.fill or "none" for line in lines],
        linewidths=[line.pen.width * _POINTS_A_PIXEL for line in lines],
        linestyles=[_dashes(line.pen) for line in lines],
        joinstyle="round",
    )


def _markers(markers: list[Marker]) -> Artist:
    edges = [marker.edge or _NO_EDGE for marker in markers]
    return PolyCollection(
        [marker.outline(marker.at) for marker in markers],
        facecolors=[marker.fill or "none" for marker in markers],
        edgecolors=[edge.colour for edge in edges],
        linewidths=[edge.width * _POINTS_A_PIXEL for edge in edges],
        linestyles=[_dashes(edge) for edge in edges],
        joinstyle="round",
    )


def _dashes(pen: Pen) -> str | tuple[float, tuple[float, ...]]:
    return (0, tuple(dash / pen.width for dash in pen.dashes)) if pen.dashes else "solid"


def _halo(label: Label, fonts: Fonts) -> Artist:
    halo = _text(label, fonts)
    halo.set_color(PAPER)
    halo.set_path_effects([patheffects.Stroke(linewidth=label.size / 4 * _POINTS_A_PIXEL, foreground=PAPER)])
    return halo


def _text(label: Label, fonts: Fonts) -> Text:
    size = label.size * _POINTS_A_PIXEL * (_BOLD_FONT_SCALE if label.bold else _FONT_SCALE)
    return Text(
        *label.at,
        fonts.drawable(label.text),
        color=label.colour,
        fontproperties=FontProperties(
            family=fonts.families, weight="bold" if label.bold else "normal", size=size
        ),
        horizontalalignment=_ALIGNMENTS[label.anchor],
        verticalalignment="baseline",
        parse_math=False,
        usetex=False,
    )


def fonts_for(text: str) -> Fonts:
    """matplotlib's own font, then whichever others have the characters that it lacks."""
    families = [_BUNDLED]
    missing = _lacking(font_manager.findfont(_BUNDLED), set(text))
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: (font.name, font.fname)):
        if missing and font.style == "normal" and not font.name.startswith((_PLACEHOLDER_FONT, *families)):
            still_missing = _lacking(font.fname, missing)
            if still_missing != missing:
                families.append(font.name)
                missing = still_missing
    if missing:
        watch.notice(
            f"No installed font has {' '.join(sorted(missing)[:5])}, so the picture shows boxes. "
            "Install a font for that script, or plot to .svg."
        )
    return Fonts(families, missing)


def _lacking(file: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(str(file))
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return characters
    return {character for character in characters if not font.get_char_index(ord(character))}
