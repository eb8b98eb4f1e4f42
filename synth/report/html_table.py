"""A table's rows as HTML. They are built here because a template is slow for many thousands."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

from markupsafe import Markup

from ..presentation import Cell, Number, Table
from ..terminal import cell_text
from .text import text_width, visible

ROWS_AT_FIRST = 15
_LONGEST_UNFOLDED = 25
_LONGEST_UNBROKEN = 24  # characters in a cell that is kept on one line
_PAGE_EMS, _PAGE_EMS_IN_SMALL_TYPE = 58, 74
_PROSE_EMS = 11


@dataclass(frozen=True)
class HtmlTable:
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
