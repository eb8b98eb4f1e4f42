"""One table with a row and a column for each node."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..document import Document, shown
from ..headers import Header
from .blocks import Block
from .cells import NO_VALUE, Entry, Row, is_amount, is_comment, is_total
from .matrix_labels import LAYOUT, could_be_bare_list, distinct, find_labels, list_or_matrix, used_columns
from .numerals import Numerals


@dataclass(frozen=True)
class Matrix:
    rows: dict[str, Entry]  # each label, with the cell that it is in
    columns: dict[str, Entry]
    entries: dict[tuple[str, str], Entry]  # the cells that are not empty


def read_matrix(
    document: Document, block: Block, kind: str, decimal: str | None, listed_nodes: Sequence[str]
) -> Matrix:
    sheet, rows = block.sheet, _body(document, block)
    used = used_columns(document, sheet, rows)
    row_labels, column_labels = find_labels(document, sheet, rows, used, listed_nodes)
    unnamed = set(used[1:]) - {entry.column for entry in column_labels}
    names = {entry.row: entry for entry in row_labels if not is_total(entry.text)}
    heads = {entry.column: entry for entry in column_labels if not is_total(entry.text)}
    if (len(names), len(heads)) != (len(row_labels), len(column_labels)):
        document.notes.append(f"Skipped the totals of the {kind} matrix in {sheet.title}.")
    cells: list[Entry] = []
    for row in (row for row in rows if row.number in names):
        for column, cell in enumerate(row.cells):
            if cell and column in unnamed:
                raise sheet.error(row.number, column, f"{shown(cell)} stands under no node", LAYOUT)
            if cell and column in heads:
                sheet.require_readable(cell, row.number, column)
                cells.append(Entry("0" if cell.casefold() in NO_VALUE else cell, sheet, row.number, column))
    quantity = "rate" if kind == "demands" else kind
    unit = Header(kind, quantity, block.unit, 0).cell_unit
    numerals = Numerals(sheet, (entry.text for entry in cells), decimal, document.notes)
    entries = {
        (names[row].text, heads[column].text): Entry(
            numerals.plain(text, quantity, unit, row, column), sheet, row, column
        )
        for text, _, row, column, _ in cells
    }
    loops = (entry for (source, target), entry in entries.items() if source == target)
    if kind == "demands" and could_be_bare_list(rows[0]) and not all(entry.is_nothing for entry in loops):
        raise list_or_matrix(sheet, rows[0])
    return Matrix(distinct([*names.values()]), distinct([*heads.values()]), entries)


def looks_like_matrix(block: Block) -> bool:
    """Whether an untitled table is square, with numbers inside."""
    rows = [row for row in block.rows if len(row.filled) > 1]
    width = max((len(row.cells) for row in rows), default=0)
    inner = [cell for row in rows[1:] for cell in row.filled[1:]]
    return width > 2 and abs(len(rows) - width) <= 1 and all(map(is_amount, inner))


def looks_like_list(block: Block) -> bool:
    """Whether every row, but perhaps a header, has two names and then only numbers."""
    rows = [row.filled for row in block.rows if len(row.filled) > 1 and not is_comment(row)]
    return all(
        not any(map(is_amount, cells[:2])) and all(map(is_amount, cells[2:])) for cells in rows[1:] or rows
    )


def _body(document: Document, block: Block) -> list[Row]:
    """The rows from the matrix's first on, without titles and comments."""

    def extent(row: Row) -> int:
        return max(column for column, cell in enumerate(row.cells) if cell)

    rows = [row for row in block.rows if not is_comment(row)]
    widest = max(map(extent, rows), default=0)
    top = next((at for at, row in enumerate(rows) if extent(row) >= max(1, widest - 1)), None)
    if top is None or top == len(rows) - 1:
        raise block.sheet.error(block.rows[0].number, None, "this table is not a matrix", LAYOUT)
    kept = {row.number for row in rows[top:]}
    block.note_skipped(
        document, [row for row in block.rows if row.number not in kept], "of titles or comments"
    )
    return rows[top:]
