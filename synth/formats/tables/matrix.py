"""One table with a row and a column for each node, wherever its labels are, or with none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from synth_evaluators.model import InputError

from ..columns import note_unused
from ..document import Document, shown
from ..headers import Header, is_unit_of
from ..values import NO_VALUE
from .blocks import Block
from .cells import Entry, Row, Sheet, as_id, column_name, is_amount, is_comment, is_total
from .numerals import Numerals

_LAYOUT = "Put the node ids along the first row and down the first column"
_WIDEST_BARE_LIST = 4


@dataclass(frozen=True)
class Matrix:
    rows: dict[str, Entry]  # each label, with the cell that it is in
    columns: dict[str, Entry]
    entries: dict[tuple[str, str], Entry]  # the cells that are not empty


def read_matrix(document: Document, block: Block, kind: str, listed_nodes: Sequence[str]) -> Matrix:
    sheet, rows = block.sheet, _body(document, block)
    used = _used_columns(document, sheet, rows)
    row_labels, column_labels = _find_labels(document, sheet, rows, used, listed_nodes)
    unnamed = set(used[1:]) - {entry.column for entry in column_labels}
    names = {entry.row: entry for entry in row_labels if not is_total(entry.text)}
    heads = {entry.column: entry for entry in column_labels if not is_total(entry.text)}
    if (len(names), len(heads)) != (len(row_labels), len(column_labels)):
        document.note(f"Skipped the totals of the {kind} matrix in {sheet.title}.")
    cells: list[Entry] = []
    for row in (row for row in rows if row.number in names):
        for column, cell in enumerate(row.cells):
            if cell and column in unnamed:
                raise sheet.error(row.number, column, f"{shown(cell)} stands under no node", _LAYOUT)
            if cell and column in heads:
                sheet.require_readable(cell, row.number, column)
                cells.append(Entry("0" if cell.casefold() in NO_VALUE else cell, sheet, row.number, column))
    quantity = "rate" if kind == "demands" else kind
    corner = rows[0].at(used[0])
    unit = block.unit or (corner if "/" in corner and is_unit_of(quantity, corner) else "")
    unit = Header(kind, quantity, unit, 0).cell_unit
    numerals = Numerals(document, sheet, (entry.text for entry in cells))
    entries = {
        (names[row].text, heads[column].text): Entry(
            numerals.plain(text, quantity, unit, row, column), sheet, row, column
        )
        for text, _, row, column, _ in cells
    }
    loops = (entry for (source, target), entry in entries.items() if source == target)
    if kind == "demands" and _could_be_bare_list(rows[0]) and not all(entry.is_nothing for entry in loops):
        raise _list_or_matrix(sheet, rows[0])
    return Matrix(_distinct([*names.values()]), _distinct([*heads.values()]), entries)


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
        raise block.sheet.error(block.rows[0].number, None, "this table is not a matrix", _LAYOUT)
    block.note_all_but(document, rows[top:])
    return [rows[top], *block.sheet.unmerged(rows[top + 1 :])]


def _used_columns(document: Document, sheet: Sheet, rows: list[Row]) -> list[int]:
    """The column of the rows' labels, then the others, without those of remarks or serial numbers."""
    top, *body = rows
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    heads = {as_id(cell) for cell in top.filled}

    def names(column: int) -> set[str]:
        return {as_id(row.at(column)) for row in body} - {""}

    others = (column for column in used[1:] if not is_amount(top.at(column)) and not is_total(top.at(column)))
    labels = max([used[0], *others], key=lambda column: len(names(column) & heads))
    nodes = names(labels)
    if not nodes & heads:
        return used
    start = min(column for column in used if as_id(top.at(column)) in nodes)
    unused = [
        column
        for column in used
        if column < labels < start
        or (column != labels and as_id(top.at(column)) not in nodes and _is_prose(names(column)))
    ]
    titles = [top.at(column) or f"{column_name(column)}, with no header" for column in unused]
    note_unused(document, "nodes", titles, f"in {sheet.title}, the columns")
    return [labels, *(column for column in used if column != labels and column not in unused)]


def _find_labels(
    document: Document, sheet: Sheet, rows: list[Row], used: list[int], listed_nodes: Sequence[str]
) -> tuple[list[Entry], list[Entry]]:
    """The labels of the rows and of the columns. One side's serve for both."""

    def entry(row: Row, column: int) -> Entry:
        sheet.require_readable(row.at(column), row.number, column)
        return Entry(as_id(row.at(column)), sheet, row.number, column)

    across, down = [entry(rows[0], column) for column in used], [entry(row, used[0]) for row in rows[1:]]
    corner, *heads = [each.text for each in across]
    sides = [each.text for each in down]
    if heads and not heads[-1] and [corner, *heads[:-1]] == sides:  # the header has no cell for the corner
        return down, [each._replace(column=column) for each, column in zip(across, used[1:], strict=False)]
    could_be_ids = set(sides) <= {corner, *heads} and (len(set(sides)) == len(sides) or not is_amount(corner))
    if corner and len(down) == len(used) and all(map(is_amount, sides)) and not could_be_ids:
        return _named(down, [corner, *heads]), across
    values_on_top = all(is_amount(head) or not head for head in heads)
    if corner and len(rows) == len(heads) and values_on_top and _is_prose({corner, *sides}):
        return [across[0], *down], _named(across[1:], [corner, *sides])
    counted_off = heads == sides == _serial_numbers(len(sides)) and len(rows) > 2
    if is_amount(corner) and len(rows) == len(used) and not counted_off:
        names, remark = _implied_names(len(used), listed_nodes)
        if (note := f"In {sheet.file}, {remark}.") not in document.notes:
            document.note(note)
        return _named([across[0], *down], names, remark), _named(across, names, remark)
    if corner.isdigit() and set(heads) != set(sides):
        raise _list_or_matrix(sheet, rows[0])
    return down, across[1:]


def _could_be_bare_list(top: Row) -> bool:
    return len(top.filled) <= _WIDEST_BARE_LIST and top.cells[0].isdigit() and all(map(is_amount, top.filled))


def _list_or_matrix(sheet: Sheet, top: Row) -> InputError:
    remedy = (
        f"Head a list's columns 'from', 'to' and so on. For a matrix: {_LAYOUT.lower()}, with an empty corner"
    )
    return sheet.error(top.number, None, "these numbers could be a list with no header, or a matrix", remedy)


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


def _implied_names(count: int, listed_nodes: Sequence[str]) -> tuple[Sequence[str], str]:
    numbers = _serial_numbers(count)
    if len(listed_nodes) == count and set(listed_nodes) != set(numbers):
        return listed_nodes, "a matrix with no ids follows the order of the table of nodes"
    return numbers, "a matrix with no ids has its nodes numbered from 1"


def _serial_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _named(entries: list[Entry], names: Sequence[str], remark: str = "") -> list[Entry]:
    return [each._replace(text=name, remark=remark) for each, name in zip(entries, names, strict=True)]


def _is_prose(cells: set[str]) -> bool:
    return bool(cells) and not any(map(is_amount, cells))
