"""Numbers in a table, where `1.234` and `1,234` depend on the convention of whoever typed them."""

import re
import unicodedata
from collections.abc import Iterable

from ..document import Document, shown
from ..headers import is_unit_of
from .cells import Numeral, Sheet

DECIMAL_MARKS = {"point": ".", "comma": ","}
_NUMBER = re.compile(r"([-+]?[0-9.,]*[0-9][0-9.,]*)(.*)")
_SPACED_GROUPS = re.compile(r"[-+]?[0-9]{1,3}(?:[ '’][0-9]{3})+(?![0-9])")
_CURRENCY = re.compile(r"^[$€£¥₽₹] ?| ?[$€£¥₽₹]$")
_GROUPED = {
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?"),
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?"),
}
_FRACTION = re.compile(r"(0?\.[5-9][0-9]*|1(\.0*)?)(?![0-9.eE])")  # from 0.5 to 1
_OTHER = {".": ",", ",": "."}
_NEVER_THOUSANDS = ("availability", "probability", "sla", "lat", "lon")


class Numerals:
    """The decimal mark of one table: the one asked for, or the one that its unambiguous numbers use."""

    def __init__(self, document: Document, sheet: Sheet, cells: Iterable[str]) -> None:
        self.document, self.sheet, decimal = document, sheet, document.reading.decimal
        self.marks = {DECIMAL_MARKS[decimal]} if decimal else {_decimal_mark(cell) for cell in cells} - {""}
        if not self.marks and sheet.delimiter != ";":
            self.marks = {""}  # a point is then a decimal point, but a comma is still in doubt
        self.grouping_noted = False
        self.currency = ""

    def plain(self, cell: str, quantity: str, unit: str, row: int, column: int) -> str:
        """The cell with a decimal point, no grouping and the column's `unit`. What is no number is kept."""
        text = self._with_unit(cell, quantity, unit, row, column)
        if unit and quantity in ("availability", "sla") and not cell.endswith("%") and _FRACTION.match(text):
            problem = f"the heading says %, but {shown(cell)} looks like a fraction"
            remedy = "Write 99.9 for 99.9% and 100 for 100%, or take the % out of the heading"
            raise self.sheet.error(row, column, problem, remedy)
        return text

    def _with_unit(self, cell: str, quantity: str, unit: str, row: int, column: int) -> str:
        if isinstance(cell, Numeral) and is_unit_of(quantity, cell.unit):
            return cell.measured
        if isinstance(cell, Numeral) or (cell.isdigit() and cell.isascii()):
            return cell if cell.endswith("%") else cell + unit
        if "cost" in quantity or quantity == "opex":
            cell = self._without_currency(cell, row, column)
        match = _NUMBER.fullmatch(_ungrouped(cell))
        if match is None:
            return cell
        digits, rest = match.groups()
        mark = _own_mark(digits, rest)
        if mark is None and quantity in _NEVER_THOUSANDS:
            mark = "," if "," in digits else "."
        elif mark is None:
            mark = self._resolve(cell, "," if "," in digits else ".", row, column)
        if mark and _OTHER[mark] in digits and not _GROUPED[_OTHER[mark]].fullmatch(digits):
            return cell
        if mark:
            digits = digits.replace(_OTHER[mark], "").replace(",", ".")
        return digits + rest + (unit if not rest or rest[-1].isdigit() else "")

    def _resolve(self, cell: str, seen: str, row: int, column: int) -> str:
        if self.marks == {seen} or (self.marks == {""} and seen == "."):
            return seen
        if self.marks != {_OTHER[seen]}:
            problem = f"{shown(cell)} is ambiguous: its {seen!r} may mark thousands or decimals"
            raise self.sheet.error(row, column, problem, "Say which with --decimal point or --decimal comma")
        if not self.grouping_noted:
            self.grouping_noted = True
            self.document.note(f"In {self.sheet.title}, {seen!r} marks thousands, as in {shown(cell)}.")
        return _OTHER[seen]

    def _without_currency(self, cell: str, row: int, column: int) -> str:
        if symbol := _CURRENCY.search(cell):
            self.currency = self.currency or symbol[0].strip()
            if symbol[0].strip() != self.currency:
                problem = f"{shown(cell)} stands beside costs in {self.currency}"
                raise self.sheet.error(row, column, problem, "Give all costs in one currency")
        return _CURRENCY.sub("", cell, count=1)


def _ungrouped(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    spaced = _SPACED_GROUPS.match(cell)
    return re.sub("[ '’]", "", spaced[0]) + cell[spaced.end() :] if spaced else cell


def _decimal_mark(cell: str) -> str:
    if isinstance(cell, Numeral) or cell.isdigit():
        return ""
    match = _NUMBER.fullmatch(_CURRENCY.sub("", _ungrouped(cell)))
    return (match and _own_mark(*match.groups())) or ""


def _own_mark(digits: str, rest: str) -> str | None:
    """The decimal mark that a number shows by itself: "" when it has no mark, and None when in doubt."""
    marks = [each for each in digits if each in ".,"]
    if not marks:
        return ""
    if len(marks) > 1:
        return _OTHER[marks[0]]
    exponent = rest[:1] in ("e", "E") and rest[1:].lstrip("+-")[:1].isdigit()
    return None if _GROUPED[marks[0]].fullmatch(digits) and not exponent else marks[0]
