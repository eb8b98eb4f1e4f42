"""The report, and the plainer fragment that a notebook shows."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from importlib.resources import files
from itertools import accumulate, takewhile
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ..presentation import Cell, Number, Presentation, Scene, Table
from ..terminal import cell_text
from ..version import __version__
from .chart import chart
from .map import Sheet, View, atlas
from .map.labels import marker_scale
from .shapes import Picture, Shape
from .svg import svg_frame, svg_picture, svg_shapes
from .text import text_width, visible

MOST_ROWS = 20_000
_NOTEBOOK_ROWS = 20
ROWS_AT_FIRST = 15
_LONGEST_UNFOLDED = 25
_LONGEST_UNBROKEN = 24  # characters in a cell that is kept on one line
_PAGE_EMS, _PAGE_EMS_IN_SMALL_TYPE = 58, 74
_PROSE_EMS = 11
MOST_SCENES = 40
MOST_ELEMENTS = 120_000  # nodes and links, over all scenes
_TERMS = {  # explained to the reader wherever a table has such a column
    "Value": "The score, from 0 to 1. Higher is better.",
    "Nines": "How many nines the score starts with: 0.999 is 3. One more is a tenth of the downtime.",
    "Downtime a year": "The time lost in an average year. A score of 0.999 loses 8.76 hours.",
    "Change in loss": "The change in 1 − the score: −50% halves the downtime.",
}


def report_html(presentation: Presentation, command: str) -> str:
    parts = [part for table in presentation.tables if table.rows for part in page_wide_parts(table)]
    tables = [html_table(part, MOST_ROWS) for part in parts]
    is_priced = any(curve.steps for curve in presentation.curves)  # such a curve is part of the answer
    leading = list(takewhile(lambda table: not table.is_long, tables))[: 1 if is_priced else 2]
    columns = {name for table in tables for name, _ in table.columns}
    script = _asset("report.js")
    return _rendered(
        "report.html",
        presentation,
        command=command,
        version=__version__,
        map=switchable_map(presentation.scenes),
        leading_tables=leading,
        other_tables=tables[len(leading) :],
        terms={term: meaning for term, meaning in _TERMS.items() if term in columns},
        rows_at_first=ROWS_AT_FIRST,
        style=_asset("report.css"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def fragment_html(presentation: Presentation) -> str:
    """With no script, no id and no style sheet, so that it cannot disturb the page around it."""
    tables = [html_table(table, _NOTEBOOK_ROWS) for table in presentation.tables if table.rows]
    return _rendered("notebook.html", presentation, sheets=atlas(presentation.scenes[:1]), tables=tables)


def _rendered(template: str, presentation: Presentation, **parts: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["svg"] = lambda picture: Markup(svg_picture(picture))
    environment.filters["thousands"] = "{:,}".format
    charts = [chart(curve) for curve in presentation.curves if curve.points]
    return environment.get_template(template).render(result=presentation, charts=charts, **parts)


def _asset(name: str) -> Markup:
    return Markup((files(__package__) / "templates" / name).read_text(encoding="utf-8"))


class HtmlTable(NamedTuple):
    title: str
    columns: list[tuple[str, bool]]  # each name, and whether it holds numbers
    body: Markup
    held: int  # rows
    left_out: int
    notes: tuple[str, ...]
    is_wide: bool

    @property
    def is_long(self) -> bool:
        return self.held > _LONGEST_UNFOLDED


def html_table(table: Table, most_rows: int) -> HtmlTable:
    """A table with its rows as HTML, which a template is slow to build for many thousands."""
    rows = table.rows[:most_rows]
    numeric = [any(isinstance(cell, Number | int) for cell in column) for column in zip(*rows, strict=True)]
    body = Markup("\n".join(f"<tr>{''.join(map(_cell, row, numeric))}</tr>" for row in rows))
    columns = list(zip(table.columns, numeric, strict=True))
    is_wide = sum(_column_ems(table)) > _PAGE_EMS
    return HtmlTable(table.title, columns, body, len(rows), len(table.rows) - len(rows), table.notes, is_wide)


def page_wide_parts(table: Table) -> list[Table]:
    """A table without its empty columns, split where it is too wide for a page.

    Each part repeats the first column, so only a table whose first column tells its rows apart is split.
    """
    widths = _column_ems(table)
    splits = len({row[0] for row in table.rows}) == len(table.rows)
    groups = [[0]]
    for position in range(1, len(widths)):
        if all(row[position] is None for row in table.rows):
            continue
        too_wide = sum(widths[at] for at in (*groups[-1], position)) > _PAGE_EMS_IN_SMALL_TYPE
        if splits and too_wide and len(groups[-1]) > 1:
            groups.append([0])
        groups[-1].append(position)
    return [
        replace(
            table,
            title=table.title if group is groups[0] else f"{table.title} (continued)",
            columns=tuple(table.columns[at] for at in group),
            rows=tuple(tuple(row[at] for at in group) for row in table.rows),
            notes=table.notes if group is groups[-1] else (),
        )
        for group in groups
    ]


def _column_ems(table: Table) -> list[float]:
    """About the least width of each column, judged by its first rows."""

    def ems(name: str, cells: Sequence[Cell]) -> float:
        texts = [*name.split(), *map(_text, cells)]
        return 1 + max(_PROSE_EMS if len(text) > _LONGEST_UNBROKEN else text_width(text, 1) for text in texts)

    return list(map(ems, table.columns, zip(*table.rows[:_LONGEST_UNFOLDED], strict=True)))


def _text(cell: Cell) -> str:
    return visible(cell_text(cell))


def _cell(cell: Cell, numeric: bool) -> str:
    text = _text(cell)
    kinds = ["number"] * numeric + ["prose"] * (len(text) > _LONGEST_UNBROKEN)
    attributes = f' class="{" ".join(kinds)}"' if kinds else ""
    if isinstance(cell, Number | int):
        value = float(cell.value if isinstance(cell, Number) else cell)
        attributes += f' data-value="{repr(value).replace("inf", "Infinity")}"'
    return f"<td{attributes}>{escape(text)}</td>"


class HtmlSheet(NamedTuple):
    scenes: str  # the positions of those that it shows
    svg: Markup
    width: float
    levels: list[tuple[float, float]]  # each zoom, with the scale of its markers; the first is for phones
    caption: str


class HtmlMap(NamedTuple):
    sheets: list[HtmlSheet]
    views: list[View]
    left_out: int


def switchable_map(scenes: Sequence[Scene]) -> HtmlMap:
    """The report's map. What scenes share is drawn once, and the style sheet shows the chosen scene."""
    sizes = accumulate(len(scene.network.nodes) + len(scene.network.links) for scene in scenes[:MOST_SCENES])
    shown = scenes[: max(1, sum(size <= MOST_ELEMENTS for size in sizes))]
    sheets = atlas(shown, zoomable=True)
    views = sorted((view for sheet in sheets for view in sheet.views), key=lambda view: view.position)
    return HtmlMap([_html_sheet(sheet) for sheet in sheets], views, len(scenes) - len(shown))


def _html_sheet(sheet: Sheet) -> HtmlSheet:
    views = sheet.views
    positions = [str(view.position) for view in views]
    layers = [_merged(layer, positions) for layer in zip(*(view.layers for view in views), strict=True)]
    for level, zoom in enumerate(views[0].names):
        names = _merged([view.names[zoom] for view in views], positions)
        layers.append(f'<g class="names level-{level}">{names}</g>')
    svg = svg_frame(Picture(sheet.width, sheet.height, "Map of the network"), "\n".join(layers))
    levels = [(round(zoom, 4), round(marker_scale(zoom), 4)) for zoom in views[0].names]
    return HtmlSheet(" ".join(positions), Markup(svg), sheet.width, levels, sheet.caption)


def _merged(layers: Sequence[Sequence[Shape]], positions: list[str]) -> str:
    """One layer of every scene: first the shapes that they all have, then each one's own."""
    shared = set(layers[0]).intersection(*layers[1:])
    own = (
        f'<g data-scenes="{position}">{svg_shapes(shape for shape in layer if shape not in shared)}</g>'
        for position, layer in zip(positions, layers, strict=True)
    )
    return svg_shapes(shape for shape in layers[0] if shape in shared) + "".join(own)
