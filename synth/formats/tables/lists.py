"""A table with a header and one element to a row."""

from collections import Counter
from itertools import dropwhile

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted, listed

from ..document import Document, Key, Origin, Part, shown
from ..flat import NAME_KEYS, unflatten
from ..headers import (
    ID_KEYS,
    RATE_KEYS,
    REQUIRED,
    Header,
    assume_units,
    best_headers,
    note_unused,
    recognise_any,
)
from ..values import NO_VALUE
from .blocks import Block
from .cells import Row, Sheet, as_id, column_name, is_amount, is_comment, is_total
from .numerals import Numerals

_TEXT_KEYS = (*ID_KEYS, *NAME_KEYS, "risks", "radio", "reverse", "modules", "paths", "shape", "key", "value")


def read_list(document: Document, block: Block, section: str) -> list[Part]:
    position = block.header_at(section)
    if position is None:
        return _bare_list(document, block, section)
    block.note_skipped(document, block.rows[:position], "above the header")
    top, *rows = block.rows[position:]
    headers = _headers(block.sheet, top, section)
    if rows and _take_units(headers, rows[0]):
        del rows[0]
    rows = _data_rows(document, block, top, rows, headers)
    _check_units(document, block.sheet, top, headers)
    _account_for_other_columns(document, block.sheet, top, rows, headers, section)
    return _parts(document, block.sheet, headers, rows)


def _parts(document: Document, sheet: Sheet, headers: dict[int, Header], rows: list[Row]) -> list[Part]:
    def place(row: int, key: Key | None) -> str:
        column = next((column for column, header in headers.items() if header.key == key), None)
        return sheet.place(row, column, "" if column is None else headers[column].text)

    def numerals(*, optional: bool) -> Numerals:
        """An optional column never decides how the others' numbers are read."""
        numeric = [at for at, h in headers.items() if h.quantity not in _TEXT_KEYS and h.optional <= optional]
        return Numerals(document, sheet, (row.at(column) for row in rows for column in numeric))

    origin = Origin(sheet.file, place, {each.key: each.text for each in headers.values() if each.optional})
    parts, usual = [Part((), origin, row.number) for row in rows], numerals(optional=False)
    for column, header in headers.items():
        try:
            reader = numerals(optional=True) if header.optional else usual
            _read_column(document, reader, column, header, rows, parts)
        except InputError as error:
            if not header.optional:
                raise
            document.drop_column(parts, origin, header.key, error)
    return [unflatten(part) for part in parts]


def _read_column(
    document: Document, numerals: Numerals, column: int, header: Header, rows: list[Row], parts: list[Part]
) -> None:
    sheet, key, quantity, unit, blanks = numerals.sheet, header.key, header.quantity, header.cell_unit, 0
    for row, part in zip(rows, parts, strict=True):
        if not (cell := row.at(column)):
            continue
        sheet.require_readable(cell, row.number, column)
        if (header.optional or quantity not in _TEXT_KEYS) and cell.casefold() in NO_VALUE:
            blanks += 1
        elif quantity in _TEXT_KEYS:
            part[key] = as_id(cell) if key in ID_KEYS or key in NAME_KEYS else cell
        else:
            part[key] = numerals.plain(cell, quantity, unit, row.number, column)
    if blanks:
        where = f"column {shown(header.text)} of {sheet.title}"
        document.note(f"Read as empty: {counted(blanks, 'cell')} such as n/a or -, in {where}.")
    if header.optional:
        assume_units(document, header, parts)


def _headers(sheet: Sheet, top: Row, section: str) -> dict[int, Header]:
    known = {
        column: header for column, cell in enumerate(top.cells) if (header := recognise_any(section, cell))
    }
    best, rivals = best_headers(known.values())
    if rivals:
        problem = f"the columns {shown(rivals[0].text)} and {shown(rivals[1].text)} both give {rivals[0].key}"
        raise sheet.error(top.number, None, problem, "Remove or rename one of them")
    return {column: header for column, header in known.items() if best.get(header.key) is header}


def _take_units(headers: dict[int, Header], row: Row) -> bool:
    """Take a row of units under the header into it."""
    units = {column: row.at(column).strip("()[] ") for column in headers}
    names = [row.at(column) for column, header in headers.items() if header.key in ID_KEYS]
    if set(names) != {""} and names != ["-", "-"]:
        return False
    usual = [unit for column, unit in units.items() if not headers[column].optional]
    if any(unit[:1].isdigit() and not unit.startswith("1/") for unit in usual):
        return False
    for column, unit in units.items():
        headers[column] = headers[column]._replace(unit=unit.strip("-–") or headers[column].unit)
    return True


def _data_rows(
    document: Document, block: Block, top: Row, rows: list[Row], headers: dict[int, Header]
) -> list[Row]:
    ends = [column for column, header in headers.items() if header.key in ("from", "to")]

    def is_data(row: Row) -> bool:
        if is_comment(row) or row.cells == top.cells:
            return False
        return not is_total(row.filled[0]) or (
            all(row.at(end) for end in ends) if ends else row is not rows[-1]
        )

    kept: list[Row] = []
    skipped: list[Row] = []
    for row in rows:
        (kept if is_data(row) else skipped).append(row)
    block.note_skipped(document, skipped, "of comments, totals or repeated headers")
    return kept


def _check_units(document: Document, sheet: Sheet, top: Row, headers: dict[int, Header]) -> None:
    rate_units = {
        h.unit.casefold() for h in headers.values() if h.quantity in ("failure_rate", "repair_rate")
    }
    if len(rate_units) > 1:
        problem = "the failure rate and the repair rate are in different units"
        raise sheet.error(top.number, None, problem, "Give both in one unit")
    for header in headers.values():
        if header.quantity in RATE_KEYS and header.unit and not header.cell_unit:
            document.note(f"The unit of {shown(header.text)} is no bit rate: its numbers are not scaled.")


def _account_for_other_columns(
    document: Document, sheet: Sheet, top: Row, rows: list[Row], headers: dict[int, Header], section: str
) -> None:
    width = 1 + max(column for column, cell in enumerate(top.cells) if cell)
    unused = {column: cell for column, cell in enumerate(top.cells) if cell and column not in headers}
    shares = [column for column, header in headers.items() if header.quantity == "availability"]
    for row in rows:
        if sheet.delimiter and len(row.cells) > width and _is_split(row, top, width, shares):
            remedy = f"Quote each value that holds {sheet.delimiter!r}, such as a decimal comma"
            raise sheet.error(row.number, None, "the row has more values than the header has columns", remedy)
        for column, cell in enumerate(row.cells):
            if cell and column not in headers and column not in unused:
                unused[column] = f"{column_name(column)}, with no header"
    note_unused(document, section, unused.values(), f"in {sheet.title}, the columns")


def _is_split(row: Row, top: Row, width: int, shares: list[int]) -> bool:
    """Whether a delimiter inside a value has pushed the row's later values to the right."""
    halves = any(row.cells[at] == "0" and row.cells[at + 1].isdigit() for at in shares)
    return len(row.cells) > len(top.cells) and (halves or any(row.cells[width:]))


def _bare_list(document: Document, block: Block, section: str) -> list[Part]:
    """A list with no header: two names to a row, and after them a demand's rate."""
    body = dropwhile(lambda row: len(row.filled) == 1, block.rows)
    rows = [Row(row.number, row.filled) for row in body if not is_comment(row)]
    if section == "demands" and rows and all(len(row.cells) == 3 and is_amount(row.cells[2]) for row in rows):
        keys, reading = ["from", "to", "rate"], "a demand's two ends and its rate"
    elif section in ("links", "candidates", "demands") and _are_bare_pairs(rows):
        keys, reading = ["from", "to"], f"the two ends of a {section[:-1]}"
    else:
        raise _no_header(block, section)
    block.note_all_but(document, rows)
    document.note(f"{block.sheet.title} has no header: each row is read as {reading}.")
    headers = {column: Header(key, key, "", 0) for column, key in enumerate(keys)}
    return _parts(document, block.sheet, headers, rows)


def _are_bare_pairs(rows: list[Row]) -> bool:
    """Whether each row has two names, and the first row's are used again, as a header's would not be."""
    if not rows or any(len(row.cells) != 2 for row in rows):
        return False
    uses = Counter(cell for row in rows for cell in row.cells)
    return len(rows) == 1 or any(uses[cell] > 1 for cell in rows[0].cells)


def _no_header(block: Block, section: str) -> InputError:
    widest = max(block.rows[:10], key=lambda row: len(row.filled))
    needed = " and ".join(map(repr, REQUIRED.get(section, ("from", "to"))))
    problem = (
        f"no header names {needed} for the {section}: this row has {listed([*map(shown, widest.filled)])}"
    )
    return block.sheet.error(widest.number, None, problem, f"Head the table's columns {needed}")
