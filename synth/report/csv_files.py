"""Tables as CSV: one table to a file, with a header row and numbers in full."""

import csv
import io
import os
import re
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..presentation import Cell, Number, Presentation, Table

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")


class CsvFile(NamedTuple):
    title: str
    path: Path
    content: bytes


def csv_files(presentation: Presentation, path: Path) -> list[CsvFile]:
    """The first table goes to `path`, and the others beside it. A pipe takes only the first."""
    first, *others = _tables(presentation)
    files = [CsvFile(first.title, path, _content(first))]
    if path.is_file() or not path.exists():
        for table in others:
            content = _content(table)
            taken = {file.path for file in files}
            free = (name for name in _names(path, table.title) if name not in taken)
            files.append(CsvFile(table.title, next(n for n in free if _may_write(n, content)), content))
    return files


def _tables(presentation: Presentation) -> list[Table]:
    tables = [table for table in presentation.tables if table.rows]
    titles = {table.title for table in tables}
    for curve in presentation.curves:
        if curve.title not in titles:
            rows = tuple((Number(x, ""), Number(y, "")) for x, y in curve.points)
            tables.append(Table(curve.title, (curve.x_label, curve.y_label), rows))
    notes = [
        *(("warning", line) for line in presentation.warnings),
        ("answer", presentation.headline),
        *(("note", line) for line in presentation.notes),
        *(("note", f"{table.title}: {line}") for table in tables for line in table.notes),
        *(("not exact", line) for line in presentation.inexact),
        *(("assumed", line) for line in presentation.assumptions),
    ]
    return [*tables, Table("Notes", ("Kind", "Text"), tuple(notes))]


def _names(path: Path, title: str) -> Iterator[Path]:
    subject = re.sub(r"^(\w+),.*", r"\1", title.lower())  # "Flows, worst first" is just "flows"
    slug = "-".join(re.findall(r"[a-z0-9]+", subject))[:48].rstrip("-") or "table"
    yield path.with_name(f"{path.stem}.{slug}{path.suffix}")
    yield from (path.with_name(f"{path.stem}.{slug}-{number}{path.suffix}") for number in count(2))


def _may_write(path: Path, content: bytes) -> bool:
    """The user did not name this file, so it must be new, or an earlier copy of the same table."""
    header = content[: content.index(b"\n") + 1]
    try:
        if not path.is_file():
            return not path.exists() and not path.is_symlink()
        with path.open("rb") as file:
            return file.read(len(header)) == header
    except OSError:  # unreadable, or else a name that writing will refuse with the reason
        return not os.path.lexists(path)


def _content(table: Table) -> bytes:
    columns = [
        column
        for position, name in enumerate(table.columns)
        for column in _columns(name, [row[position] for row in table.rows])
    ]
    text = io.StringIO()
    csv.writer(text).writerows(zip(*columns, strict=True))
    return text.getvalue().encode(errors="backslashreplace")


def _columns(name: str, cells: Sequence[Cell]) -> Iterator[list[str]]:
    """A column with its unit in the header, then columns for what varies by row: the unit, and exactness."""
    numbers = [cell if isinstance(cell, Number) else None for cell in cells]
    units = {number.unit for number in numbers if number}
    unit = "".join(units) if len(units) == 1 else ""
    yield [_value(f"{name} ({unit})" if unit else name), *map(_value, cells)]
    if len(units) > 1:
        yield [_value(f"{name} (unit)"), *(number.unit if number else "" for number in numbers)]
    if not all(number.exact for number in numbers if number):
        yield [
            _value(f"{name} (exact)"),
            *(str(number.exact).lower() if number else "" for number in numbers),
        ]


def _value(cell: Cell) -> str:
    if isinstance(cell, Number):
        return repr(float(cell.value)).removesuffix(".0")
    if isinstance(cell, str):  # the apostrophe keeps a spreadsheet from running a name as a formula
        return f"'{cell}" if _FORMULA.match(cell) else cell
    return "" if cell is None else str(cell)
