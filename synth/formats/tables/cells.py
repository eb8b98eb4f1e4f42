"""A sheet of cells, and the cleaning and guarding of their text."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

from synth_evaluators.model import InputError

from .. import values
from ..document import shown

_SPACES = re.compile(r"\s")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_FORMULA = re.compile(r"[=+\-@]")
_COMMENT = re.compile(r"#(?![0-9])|```|[-=_*]{3,}$")
_TOTAL = re.compile(r"(?i)(grand |sub)?(totals?|sum):?$")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)$")


class Verbatim(str):
    """Text that was marked as text, by an apostrophe before it."""

    __slots__ = ()


class Numeral(str):
    """A spreadsheet's true number, which no decimal convention touches."""

    displayed = ""  # such as 007, which is what an id means
    unit = ""  # the word that its format shows after it
    measured = ""  # the number as that format scales it, with the unit


class Unreadable(str):
    """A cell that holds no value of ours, such as a date. The text says what it holds."""

    __slots__ = ()


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    label: str = ""  # what tells it from the file's other sheets
    row_word: str = "line"
    delimiter: str = ""
    rows: list[Row] = field(default_factory=list)  # without the empty ones
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # left, top, right, bottom, from 1

    def unmerged(self, rows: list[Row]) -> list[Row]:
        """These rows, with a merged cell's value in each cell that it covers. A banner stays one cell."""
        if not self.merged:
            return rows
        filled = {row.number: Row(row.number, list(row.cells)) for row in rows}
        numbers, width = list(filled), max((len(row.cells) for row in rows), default=0)
        for left, top, right, bottom in self.merged:
            if top in filled and (value := filled[top].at(left - 1)) and len(filled[top].filled) > 1:
                for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                    cells, last = filled[number].cells, min(right, width)
                    cells += [""] * (last - len(cells))
                    cells[left - 1 : last] = [cell or value for cell in cells[left - 1 : last]]
        return list(filled.values())

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        place = f"{self.label}{', ' if self.label else ''}{self.row_word} {row}"
        if column is None:
            return place
        return f"{place}, column {column_name(column)}" + (f" ({header[:40]})" if header else "")

    def error(self, row: int, column: int | None, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, file=self.file, place=self.place(row, column))

    @property
    def title(self) -> str:
        return f"{self.file}, {self.label}" if self.label else self.file

    def require_readable(self, cell: str, row: int, column: int) -> None:
        if isinstance(cell, Unreadable):
            remedy = "Format the cell as text or as a number, type the value again, and save the file"
            raise self.error(row, column, f"the cell holds {cell}", remedy)
        if _is(_SPREADSHEET_ERROR, cell):
            raise self.error(row, column, f"the cell holds the error {shown(cell)}", "Correct its formula")


class Entry(NamedTuple):
    """A cell that knows its place."""

    text: str
    sheet: Sheet
    row: int
    column: int
    remark: str = ""  # why the text is not what the cell shows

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


def column_name(index: int) -> str:
    before, letter = divmod(index, 26)
    return (column_name(before - 1) if before else "") + chr(ord("A") + letter)


def cleaned(cell: str) -> str:
    if cell.startswith("'") and _needs_guard(cell[1:], formulas=True):
        return Verbatim(cell[1:])
    if cell.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return Verbatim(kept[1])
    return _tidied(cell)


def guarded(text: str, *, formulas: bool) -> str:
    """Text that reads back unchanged, and, with `formulas`, that no spreadsheet runs."""
    return "'" + text if _needs_guard(text, formulas=formulas) else text


def as_id(cell: str) -> str:
    return cell.displayed or cell if isinstance(cell, Numeral) else cell


def is_amount(cell: str) -> bool:
    """Whether a cell looks like a number, or like what is typed in place of one."""
    return cell.lstrip("+-.,")[:1].isdigit() or cell.casefold() in values.NO_VALUE or values.is_infinite(cell)


def is_comment(row: Row) -> bool:
    first = next(cell for cell in row.cells if cell)
    return _is(_COMMENT, first) and not _is(_SPREADSHEET_ERROR, first)


def is_total(cell: str) -> bool:
    return _is(_TOTAL, cell)


def _is(pattern: re.Pattern[str], cell: str) -> bool:
    return pattern.match(cell) is not None and not isinstance(cell, Verbatim)


def _tidied(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip()
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", cell))).strip()


def _needs_guard(text: str, *, formulas: bool) -> bool:
    bare = text.lstrip("'")
    if _FORMULA.match(bare) and (formulas or bare != text):
        return True
    return _tidied(bare) != bare or any(each.match(bare) for each in (_COMMENT, _TOTAL, _KEPT_AS_TEXT))
