"""The report, and the plainer fragment that a notebook shows."""

import base64
import hashlib
from importlib.resources import files
from itertools import takewhile
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .. import __version__
from ..presentation import Presentation
from .chart import chart
from .html_map import switchable_map
from .html_table import ROWS_AT_FIRST, html_table, page_wide_parts
from .map import atlas
from .svg import svg_picture
from .text import visible

MOST_ROWS = 20_000
_NOTEBOOK_ROWS = 20
_TERMS = {  # explained to the reader wherever a table has such a column
    "Value": "The score, from 0 to 1. Higher is better.",
    "Nines": "How many nines the score starts with: 0.999 is 3. One more is a tenth of the downtime.",
    "Downtime a year": "The time lost in an average year. A score of 0.999 loses 8.76 hours.",
    "Loss": "The change in 1 − the score: −50% halves the downtime.",
}


def report_html(presentation: Presentation, command: str) -> str:
    parts = [part for table in presentation.tables if table.rows for part in page_wide_parts(table)]
    tables = [html_table(part, MOST_ROWS) for part in parts]
    leading = list(takewhile(lambda table: not table.is_long, tables))[:2]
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
