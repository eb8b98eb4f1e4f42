"""A presentation as terminal text. Users' names are never markup, and never control codes."""

import io
import re

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table as Grid
from rich.text import Text

from .presentation import Cell, Number, Presentation, Table

_CONTROL_CODES = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
WIDTH_WHEN_PIPED = 120


def printable(text: str) -> str:
    return _CONTROL_CODES.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def show(presentation: Presentation, console: Console) -> None:
    for warning in presentation.warnings:
        console.print(Text(f"Warning: {printable(warning)}", style="yellow"), soft_wrap=True)
    console.print(Text(printable(presentation.headline), style="bold"))
    for note in presentation.notes:
        console.print(Text(printable(note)))
    for table in presentation.tables:
        if table.rows and table.terminal_rows != 0:
            _show_table(table, console)
    for title, lines in (("Not exact", presentation.inexact), ("Assumed", presentation.assumptions)):
        if lines:
            bullets = Grid.grid(padding=(0, 1))
            bullets.add_column()
            bullets.add_column(overflow="fold")
            for line in lines:
                bullets.add_row("-", Text(printable(line)))
            console.print(Text(f"\n{title}", style="bold"), bullets)


def as_text(presentation: Presentation) -> str:
    text = io.StringIO()
    show(presentation, Console(file=text, width=WIDTH_WHEN_PIPED, force_terminal=False, force_jupyter=False))
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def _show_table(table: Table, console: Console) -> None:
    rows = table.rows[: table.terminal_rows]
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, column in enumerate(table.columns):
        numeric = any(isinstance(row[position], Number | int) for row in rows)
        grid.add_column(Text(printable(column)), justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(cell_text(cell))) for cell in row))
    console.print(Text(f"\n{printable(table.title)}", style="bold"), Padding.indent(grid, 1))
    more = len(table.rows) - len(rows)
    for note in (*([f"… and {more:,} more: see --csv or --report."] if more else []), *table.notes):
        console.print(Padding.indent(Text(printable(note), style="italic"), 1))


def cell_text(cell: Cell) -> str:
    return "" if cell is None else cell.text if isinstance(cell, Number) else str(cell)
