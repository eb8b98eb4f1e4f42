"""A table's rows as HTML. They are built here because a template is slow for many thousands."""

from dataclasses import dataclass
from html import escape

from markupsafe import Markup

from ..presentation import Cell, Number, Table
from .text import visible

ROWS_AT_FIRST = 15
_LONGEST_UNFOLDED = 25
_LONGEST_UNBROKEN = 24  # characters in a cell that is kept on one line


@dataclass(frozen=True)
class HtmlTable:
    title: str
    columns: list[tuple[str, bool]]  # each name, and whether it holds numbers
    body: Markup
    held: int  # rows
    left_out: int
    notes: tuple[str, ...]

    @property
    def is_long(self) -> bool:
        return self.held > _LONGEST_UNFOLDED


def html_table(table: Table, most_rows: int) -> HtmlTable:
    rows = table.rows[:most_rows]
    numeric = [any(isinstance(cell, Number | int) for cell in column) for column in zip(*rows, strict=True)]
    body = "\n".join(f"<tr>{''.join(map(_cell, row, numeric))}</tr>" for row in rows)
    columns = list(zip(table.columns, numeric, strict=True))
    return HtmlTable(table.title, columns, Markup(body), len(rows), len(table.rows) - len(rows), table.notes)


def _cell(cell: Cell, numeric: bool) -> str:
    if cell is None:
        return "<td></td>"
    text = visible(cell.text if isinstance(cell, Number) else str(cell))
    kinds = ["number"] * numeric + ["prose"] * (len(text) > _LONGEST_UNBROKEN)
    attributes = f' class="{" ".join(kinds)}"' if kinds else ""
    if not isinstance(cell, str):
        value = float(cell.value if isinstance(cell, Number) else cell)
        attributes += f' data-value="{repr(value).replace("inf", "Infinity")}"'
    return f"<td{attributes}>{escape(text)}</td>"
