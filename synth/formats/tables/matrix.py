"""One table with a row and a column for each node."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from synth_evaluators.model import InputError

from .. import values
from ..document import Document, shown
from ..headers import Header
from .blocks import Block
from .cells import Row, Sheet, as_id, is_comment, is_total
from .lists import NO_VALUE, require_percentages
from .numerals import Numerals

_LAYOUT = "Put the node ids along the first row and down the first column"


class Entry(NamedTuple):
    text: str
    sheet: Sheet
    row: int
    column: int

    @property
    def is_zero(self) -> bool:
        try:
            quantity = values.split_quantity(self.text)
        except values.BadValue:
            return False
        return quantity is not None and quantity[0] == 0

    @property
    def is_nothing(self) -> bool:
        return self.is_zero or values.is_infinite(self.text)

    def error(self, problem: str, remedy: str) -> InputError:
        return self.sheet.error(self.row, self.column, problem, remedy)


@dataclass(frozen=True)
class Matrix:
    rows: dict[str, Entry]  # each label, with the cell that it is in
    columns: dict[str, Entry]
    entries: dict[tuple[str, str], Entry]  # the cells that are not empty


def read_matrix(document: Document, block: Block, kind: str, decimal: str | None) -> Matrix:
    sheet, rows = block.sheet, _body(document, block)
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    row_labels, column_labels = _labels(sheet, rows, used)
    labelled = {entry.row for entry in row_labels}, {entry.column for entry in column_labels}
    names = {entry.row: entry.text for entry in row_labels if not is_total(entry.text)}
    heads = {entry.column: entry.text for entry in column_labels if not is_total(entry.text)}
    if (len(names), len(heads)) != (len(row_labels), len(column_labels)):
        document.notes.append(f"Skipped the totals of the {kind} matrix in {sheet.title}.")
    cells: list[Entry] = []
    for row in (row for row in rows if row.number in labelled[0]):
        for column, cell in enumerate(row.cells):
            if cell and column not in labelled[1] and column != used[0]:
                raise sheet.error(row.number, column, f"{shown(cell)} stands under no node", _LAYOUT)
            if cell and row.number in names and column in heads:
                sheet.require_readable(cell, row.number, column)
                cells.append(Entry("0" if cell.casefold() in NO_VALUE else cell, sheet, row.number, column))
    quantity = "rate" if kind == "demands" else kind
    unit = Header(kind, quantity, block.unit, 0).cell_unit
    if kind == "availability" and unit:
        require_percentages(sheet, rows[0].number, None, [entry.text for entry in cells])
    numerals = Numerals(sheet, (entry.text for entry in cells), decimal, document.notes)
    return Matrix(
        _distinct([entry for entry in row_labels if entry.row in names]),
        _distinct([entry for entry in column_labels if entry.column in heads]),
        {
            (names[row], heads[column]): Entry(
                numerals.plain(text, quantity, unit, row, column), sheet, row, column
            )
            for text, _, row, column in cells
        },
    )


def looks_like_matrix(block: Block) -> bool:
    """Whether an untitled table is square, with numbers inside."""
    rows = [row for row in block.rows if len(row.filled) > 1]
    width = max((len(row.cells) for row in rows), default=0)
    inner = [cell for row in rows[1:] for cell in row.filled[1:]]
    return width > 2 and abs(len(rows) - width) <= 1 and all(map(_is_number, inner))


def _body(document: Document, block: Block) -> list[Row]:
    """The rows from the matrix's first on, without titles and comments."""

    def extent(row: Row) -> int:
        return max(column for column, cell in enumerate(row.cells) if cell)

    rows = [row for row in block.rows if not is_comment(row)]
    widest = max(map(extent, rows), default=0)
    top = next((at for at, row in enumerate(rows) if extent(row) >= max(1, widest - 1)), None)
    if top is None or top == len(rows) - 1:
        raise block.sheet.error(block.rows[0].number, None, "this table is not a matrix", _LAYOUT)
    kept = {row.number for row in rows[top:]}
    block.note_skipped(
        document, [row for row in block.rows if row.number not in kept], "of titles or comments"
    )
    return rows[top:]


def _labels(sheet: Sheet, rows: list[Row], used: list[int]) -> tuple[list[Entry], list[Entry]]:
    """The labels of the rows and of the columns. With none, the nodes are numbered from 1."""

    def entry(row: Row, column: int) -> Entry:
        cell = row.cells[column] if column < len(row.cells) else ""
        sheet.require_readable(cell, row.number, column)
        return Entry(as_id(cell), sheet, row.number, column)

    across, down = [entry(rows[0], column) for column in used], [entry(row, used[0]) for row in rows[1:]]
    across_names, down_names = [each.text for each in across], [each.text for each in down]
    numbers = [str(number) for number in range(1, len(used) + 1)]
    if not across_names[-1] and across_names[:-1] == down_names:  # the header has no cell for the corner
        return down, [each._replace(column=column) for each, column in zip(across, used[1:], strict=False)]
    unnamed_rows = all(map(_is_number, down_names)) and not set(down_names) <= set(across_names)
    if across_names[0] and len(down) == len(used) and unnamed_rows:
        return [each._replace(text=name) for each, name in zip(down, across_names, strict=True)], across
    counted_off = across_names[1:] == down_names == numbers[:-1]
    if _is_number(across_names[0]) and len(rows) == len(used) and not (counted_off and len(rows) > 2):
        return (
            [each._replace(text=name) for each, name in zip([across[0], *down], numbers, strict=True)],
            [each._replace(text=name) for each, name in zip(across, numbers, strict=True)],
        )
    return down, across[1:]


def _distinct(labels: list[Entry]) -> dict[str, Entry]:
    uses = Counter(label.text for label in labels)
    for label in reversed(labels):
        if not label.text:
            raise label.error("a row or a column of the matrix has no node id", _LAYOUT)
        if uses[label.text] > 1:
            raise label.error(
                f"the node {shown(label.text)} repeats", "Give each node one row and one column"
            )
    return {label.text: label for label in labels}


def _is_number(cell: str) -> bool:
    return cell[:1].isdigit() or cell.casefold() in NO_VALUE or values.is_infinite(cell)
