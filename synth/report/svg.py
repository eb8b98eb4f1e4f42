"""Shapes as SVG. Text stays text, so the viewer's fonts draw every script."""

from collections.abc import Iterable
from html import escape

from .shapes import PAPER, Label, Line, Marker, Pen, Picture, Point, Shape
from .text import visible

_FONTS = "Arial, Helvetica, 'Liberation Sans', sans-serif"


def svg_document(picture: Picture) -> str:
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{svg_picture(picture, PAPER)}\n'


def svg_picture(picture: Picture, background: str | None = None) -> str:
    paper = f'<rect width="100%" height="100%" fill="{background}"/>' if background else ""
    return svg_frame(picture, paper + _content(picture))


def svg_frame(picture: Picture, content: str) -> str:
    width, height = _number(picture.width), _number(picture.height)
    role = f'role="img" aria-label="{_text(picture.title)}"' if picture.title else 'aria-hidden="true"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" {role} font-family="{_FONTS}" fill="none" '
        f'stroke-linejoin="round" text-rendering="geometricPrecision">{content}</svg>'
    )


def svg_shapes(shapes: Iterable[Shape]) -> str:
    return "\n".join(_shape(shape) for shape in shapes)


def _content(picture: Picture) -> str:
    insets = (f'<g transform="translate({_point(at)})">{_content(inset)}</g>' for at, inset in picture.insets)
    return svg_shapes(picture.shapes) + "".join(insets)


def _shape(shape: Shape) -> str:
    if isinstance(shape, Line):
        fill = f' fill="{shape.fill}"' if shape.fill else ""
        return f'<path d="M{_points(shape.points)}"{fill}{_stroke(shape.pen)}>{_hint(shape.hint)}</path>'
    return _marker(shape) if isinstance(shape, Marker) else _label(shape)


def _marker(marker: Marker) -> str:
    anchor = marker.anchor or marker.at
    x, y = marker.at[0] - anchor[0], marker.at[1] - anchor[1]
    paint = f' fill="{marker.fill or "none"}"{_stroke(marker.edge)}'
    if marker.shape == "circle":
        centre = f' cx="{_number(x)}" cy="{_number(y)}"' if x or y else ""
        body = f'<circle{centre} r="{_number(marker.radius)}"{paint}/>'
    else:
        body = f'<polygon points="{_points(marker.outline((x, y)))}"{paint}/>'
    if marker.text:
        body += _label(marker.inscription((x, y)))
    return f'<g class="marker" transform="translate({_point(anchor)})">{_hint(marker.hint)}{body}</g>'


def _label(label: Label) -> str:
    style = f'font-size="{_number(label.size)}" fill="{label.colour}"'
    if label.anchor != "start":
        style += f' text-anchor="{label.anchor}"'
    if label.bold:
        style += ' font-weight="bold"'
    if label.halo:
        style += f'{_stroke(Pen(PAPER, label.size / 4))} paint-order="stroke"'
    return f'<text x="{_number(label.at[0])}" y="{_number(label.at[1])}" {style}>{_text(label.text)}</text>'


def _stroke(pen: Pen | None) -> str:
    if pen is None:
        return ""
    dashes = f' stroke-dasharray="{" ".join(map(_number, pen.dashes))}"' if pen.dashes else ""
    return f' stroke="{pen.colour}" stroke-width="{_number(pen.width)}"{dashes}'


def _hint(hint: str) -> str:
    lines = "\n".join(_text(line) for line in hint.split("\n"))
    return f"<title>{lines}</title>" if hint else ""


def _text(text: str) -> str:
    return escape(visible(text))


def _points(points: Iterable[Point]) -> str:
    return " ".join(map(_point, points))


def _point(point: Point) -> str:
    return f"{_number(point[0])},{_number(point[1])}"


def _number(value: float) -> str:
    return f"{round(value, 2) + 0.0:g}"
