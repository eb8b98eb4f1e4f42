"""Which node each row and column of a matrix stands for, wherever its labels are, or with none."""

from collections import Counter
from collections.abc import Sequence

from synth_evaluators.model import InputError

from ..document import Document, shown
from ..headers import note_unused
from .cells import Entry, Row, Sheet, as_id, column_name, is_amount, is_total

LAYOUT = "Put the node ids along the first row and down the first column"
_WIDEST_BARE_LIST = 4


def used_columns(document: Document, sheet: Sheet, rows: list[Row]) -> list[int]:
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


def find_labels(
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
            document.notes.append(note)
        return _named([across[0], *down], names, remark), _named(across, names, remark)
    if corner.isdigit() and set(heads) != set(sides):
        raise list_or_matrix(sheet, rows[0])
    return down, across[1:]


def could_be_bare_list(top: Row) -> bool:
    return len(top.filled) <= _WIDEST_BARE_LIST and top.cells[0].isdigit() and all(map(is_amount, top.filled))


def list_or_matrix(sheet: Sheet, top: Row) -> InputError:
    remedy = (
        f"Head a list's columns 'from', 'to' and so on. For a matrix: {LAYOUT.lower()}, with an empty corner"
    )
    return sheet.error(top.number, None, "these numbers could be a list with no header, or a matrix", remedy)


def distinct(labels: list[Entry]) -> dict[str, Entry]:
    uses = Counter(label.text for label in labels)
    for label in reversed(labels):
        if not label.text:
            raise label.error("a row or a column of the matrix has no node id", LAYOUT)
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
