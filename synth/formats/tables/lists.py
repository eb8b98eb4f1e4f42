"""A table with a header and one element to a row."""

from collections import Counter
from itertools import combinations, dropwhile

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted, listed

from ..columns import apply_length_units, assume_units, choice_between, note_unused
from ..document import Document, Key, Origin, Part, shown
from ..doubts import keep_spare_numbers
from ..fields import CANDIDATE_KEYS
from ..flat import unflatten
from ..headers import ID_KEYS, RATE_KEYS, REQUIRED, Header, best_headers
from ..meanings import UNUSED, filled_in
from ..values import NO_VALUE
from .blocks import Block
from .cells import Row, Sheet, as_id, column_name, is_amount, is_comment, is_total
from .numerals import Numerals

_TEXT_KEYS = (
    *(*ID_KEYS, *CANDIDATE_KEYS, "risks", "radio", "reverse", "modules", "paths", "shape"),
    *("key", "value", "status", "length_unit"),
)


def read_list(document: Document, block: Block, section: str) -> list[Part]:
    position, numbered = block.header_at(section), {}
    if position is None:
        body = [row for row in dropwhile(lambda row: len(row.filled) == 1, block.rows) if not is_comment(row)]
        numbered = numbered_headers(block, section)
        if not body or not numbered:
            return _bare_list(document, block, body, section)
        if not _heads(body, numbered):
            return _numbered_list(document, block, body, numbered, section)
        position = block.rows.index(body[0])
        document.note(f"{block.sheet.title}: {block.sheet.row_word} {body[0].number} is read as a header.")
    block.note_skipped(document, block.rows[:position], "above the header")
    top, *rows = block.rows[position:]
    headers, silenced = _headers(block, top, section, bare=bool(numbered))
    if rows and _take_units(headers, rows[0]):
        del rows[0]
    rows = block.sheet.unmerged(_data_rows(document, block, top, rows, headers))
    _check_units(document, block.sheet, top, headers)
    _account_for_other_columns(document, block.sheet, top, rows, headers, section, silenced)
    return _parts(document, block.sheet, headers, rows)


def numbered_headers(block: Block, section: str) -> dict[int, Header]:
    """The columns that --columns gives by number, if those that the section needs are among them."""
    width = max(len(row.cells) for row in block.rows[:200])
    found = {at: header for at in range(width) if (header := block.meanings.numbered(section, at, bare=True))}
    keys = {header.key for header in found.values()}
    if found and keys.isdisjoint(ID_KEYS) and section not in REQUIRED and found.keys().isdisjoint((0, 1)):
        return {0: Header("from", "from", "", -1), 1: Header("to", "to", "", -1)} | found
    return found if keys.issuperset(REQUIRED.get(section, ("from", "to"))) else {}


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
    apply_length_units(document, parts)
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
            part[key] = as_id(cell) if key in ID_KEYS or key in CANDIDATE_KEYS else cell
        else:
            part[key] = numerals.plain(cell, quantity, unit, row.number, column)
    if blanks:
        where = f"column {shown(header.text)} of {sheet.title}"
        document.note(f"Read as empty: {counted(blanks, 'cell')} such as n/a or -, in {where}.")
    if header.optional:
        assume_units(document, header, parts)


def _headers(block: Block, top: Row, section: str, *, bare: bool) -> tuple[dict[int, Header], set[int]]:
    """The columns to read, and those that the user calls unused."""
    meanings = block.meanings
    known = {
        column: header
        for column, cell in enumerate(top.cells)
        if (header := meanings.numbered(section, column, cell, bare=bare) or meanings.column(section, cell))
    }
    if bare:
        known = numbered_headers(block, section) | known
    best, rivals = best_headers(header for header in known.values() if header.key != UNUSED)
    if rivals:
        problem, remedy = choice_between(rivals)
        raise block.sheet.error(top.number, None, f"the columns {problem}", remedy)
    silenced = {column for column, header in known.items() if header.key == UNUSED}
    return {column: header for column, header in known.items() if best.get(header.key) is header}, silenced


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
    document: Document,
    sheet: Sheet,
    top: Row,
    rows: list[Row],
    headers: dict[int, Header],
    section: str,
    silenced: set[int],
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
    spare = {
        top.at(at) or str(at + 1): [row.at(at) for row in rows[:200]] for at in unused if at not in silenced
    }
    keep_spare_numbers(document, section, sheet.title, [header.key for header in headers.values()], spare)


def _is_split(row: Row, top: Row, width: int, shares: list[int]) -> bool:
    """Whether a delimiter inside a value has pushed the row's later values to the right."""
    halves = any(row.cells[at] == "0" and row.cells[at + 1].isdigit() for at in shares)
    return len(row.cells) > len(top.cells) and (halves or any(row.cells[width:]))


def _heads(rows: list[Row], columns: dict[int, Header]) -> bool:
    """Whether the first row is a header: it has words above numbers, or else names that never recur."""
    top, *rest = rows
    numeric = [
        at
        for at in range(len(top.cells))
        if rest
        and all(is_amount(row.at(at) or "0") for row in rest[:50])
        and any(row.at(at) for row in rest[:50])
    ]
    if numeric:
        return any(top.at(at) and not is_amount(top.at(at)) for at in numeric)
    ends = [at for at, header in columns.items() if header.key in ("from", "to")]
    return bool(ends) and not _are_bare_pairs([Row(row.number, [row.at(at) for at in ends]) for row in rows])


def _numbered_list(
    document: Document, block: Block, rows: list[Row], columns: dict[int, Header], section: str
) -> list[Part]:
    """A list with no header, whose columns --columns gives by number."""
    block.note_all_but(document, rows)
    _doubt_counts(document, block.sheet, rows)
    headers = {at: header for at, header in columns.items() if header.key != UNUSED}
    others = [at for at in range(max(len(row.cells) for row in rows)) if at not in columns]
    spare = {str(at + 1): [row.at(at) for row in rows[:200]] for at in others}
    note_unused(
        document, section, [at for at in spare if any(spare[at])], f"in {block.sheet.title}, the columns"
    )
    keep_spare_numbers(document, section, block.sheet.title, [each.key for each in headers.values()], spare)
    return _parts(document, block.sheet, headers, block.sheet.unmerged(rows))


def _doubt_counts(document: Document, sheet: Sheet, rows: list[Row]) -> None:
    """Many collections start a list of links with the numbers of its nodes and links."""
    top, *rest = rows
    counts = [int(cell) for cell in top.filled if cell.isdecimal() and len(cell) < 10]
    if len(counts) == len(top.filled) in (2, 3) and len(rest) == counts[-1] and len(rest) > 1:
        names = {cell for row in rest for cell in row.filled[:2]}
        if len(names) == counts[0] or (len(names) < counts[0] and not names & set(top.filled)):
            document.warn(
                f"{sheet.file}, {sheet.place(top.number)}: {shown(' '.join(top.filled))} is read as a link, "
                "but looks like the counts of the nodes and links. If it is, put # before it; if not, put "
                "the header 'from to' above it."
            )


def _bare_list(document: Document, block: Block, body: list[Row], section: str) -> list[Part]:
    """A list with no header: two names to a row, and after them a demand's rate."""
    rows = [Row(row.number, row.filled) for row in body]
    if section == "demands" and rows and all(len(row.cells) == 3 and is_amount(row.cells[2]) for row in rows):
        keys, reading = ["from", "to", "rate"], "a demand's two ends and its rate"
    elif section in ("links", "candidates", "demands") and _are_bare_pairs(rows):
        keys, reading = ["from", "to"], f"the two ends of a {section[:-1]}"
    else:
        raise no_header(block, section)
    block.note_all_but(document, rows)
    _doubt_counts(document, block.sheet, rows)
    document.note(f"{block.sheet.title} has no header: each row is read as {reading}.")
    headers = {column: Header(key, key, "", 0) for column, key in enumerate(keys)}
    return _parts(document, block.sheet, headers, rows)


def _are_bare_pairs(rows: list[Row]) -> bool:
    """Whether each row has two names, and the first row's are used again, as a header's would not be."""
    if not rows or any(len(row.cells) != 2 for row in rows):
        return False
    uses = Counter(cell for row in rows for cell in row.cells)
    return len(rows) == 1 or any(uses[cell] > 1 for cell in rows[0].cells)


class NoHeader(InputError):
    """Nothing says what a table's columns are."""


def no_header(block: Block, section: str) -> InputError:
    rows = [row for row in block.rows if not is_comment(row)] or block.rows
    top = max(rows[:10], key=lambda row: len(row.filled))
    needed = REQUIRED.get(section, ("from", "to"))
    columns = [at for at, cell in enumerate(top.cells) if cell]
    rows = rows[rows.index(top) :]
    keys = needed
    if len(needed) == 2 and section not in REQUIRED and (ends := end_columns(rows[1:], columns)):
        columns = [*ends, *(at for at in columns if at not in ends)]
    is_header = _heads(rows, {at: Header(key, key, "", 0) for at, key in zip(columns, needed, strict=False)})
    if (
        not is_header
        and section not in REQUIRED
        and len(columns) > 2
        and is_amount(third := top.at(columns[2]))
    ):
        keys = (
            *needed,
            "rate" if section == "demands" else "availability" if third[:2] == "0." else "length_km",
        )
    pairs = [(top.at(at) if is_header else str(at + 1), key) for at, key in zip(columns, keys, strict=False)]
    problem = (
        f"no header names {' and '.join(map(repr, needed))} for the {section}: "
        f"this row has {listed([*map(shown, top.filled)])}"
    )
    remedy = f"Say what the columns are, as in {filled_in('--columns', pairs)}"
    if len(columns) < len(needed):
        remedy = "Separate the values with commas, semicolons or tabs"
    return NoHeader(problem, remedy, file=block.sheet.file, place=block.sheet.place(top.number))


def end_columns(rows: list[Row], columns: list[int]) -> tuple[int, int] | None:
    """The two columns that most look like the ends of links: they share names, but not within a row."""
    names = {at: {row.at(at) for row in rows[:200]} - {""} for at in columns[:40]}
    shared = {
        (a, b): len(names[a] & names[b])
        for a, b in combinations(names, 2)
        if sum(row.at(a) == row.at(b) for row in rows[:200]) <= len(rows[:200]) / 10
    }
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None
