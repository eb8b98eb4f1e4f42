"""An xlsx workbook as sheets."""

import io
import re
import warnings
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from synth_evaluators.model import InputError

from ..document import shown
from ..limits import MAX_CELLS, MAX_ROWS
from .cells import Numeral, Row, Sheet, Unreadable, cleaned

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_UNIT_IN_FORMAT = re.compile(r'[^";]*[0#?](,*)((?:"[^"]*"|\\.|_.| )+)(?:;.*)?')
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})""")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.')


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it skips
            return _sheets(content, file)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl with any kind of exception
        cause = error.__cause__ or error
        problem = f"this is not a readable xlsx workbook ({type(cause).__name__}: {str(cause)[:100]})"
        raise InputError(problem, "Save it again as xlsx, with no password, or as CSV", file=file) from None


def _sheets(content: bytes, file: str) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    formulas: dict[tuple[str, int], tuple[list[str], list[int]]] = {}
    book = _book(content, computed=False)
    for title, number, cells in _rows(book, file):
        texts = [_text(cell) for cell in cells]
        if columns := [column for column, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[title, number] = texts, columns
        if title not in sheets:
            sheets[title] = Sheet(file, title, f"sheet {shown(title)}", "row", merged=_merged(book[title]))
        sheets[title].rows.append(Row(number, texts))
    # Only the first pass can tell a formula that was never computed from an empty cell.
    for title, number, cells in _rows(_book(content, computed=True), file) if formulas else ():
        texts, columns = formulas.get((title, number), ([], []))
        for column in columns:
            if cells[column].value is not None or cells[column].data_type != "n":
                texts[column] = _text(cells[column])
    for sheet in sheets.values():
        sheet.rows[:] = [row for row in sheet.rows if any(row.cells)]
    return list(sheets.values())


def _book(content: bytes, *, computed: bool) -> Any:
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed, keep_links=False)


def _merged(sheet: Any) -> list[tuple[int, int, int, int]]:
    """openpyxl gives these only when it holds every cell in memory."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:
        return [range_boundaries(cells.decode()) for cells in _MERGED.findall(source.read())]


def _rows(book: Any, file: str) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    cell_count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares may be wrong
        for number, cells in enumerate(sheet.iter_rows(), 1):
            cell_count += len(cells)
            if cell_count > MAX_CELLS or number > MAX_ROWS:
                problem = f"the workbook passes the limit of {MAX_CELLS:,} cells or {MAX_ROWS:,} rows a sheet"
                raise InputError(problem, "Delete the rows and columns past the tables", file=file)
            if cells:
                yield sheet.title, number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "f":
        return Unreadable("a formula whose value was not saved")
    if isinstance(value, str):
        return cleaned(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _numeral(value, cell.number_format or "")
    return Unreadable(f"a date or a time, {value}")


def _numeral(value: float, number_format: str) -> Numeral:
    if "%" in number_format and "%" in _LITERAL_IN_FORMAT.sub("", number_format):
        return Numeral(f"{Decimal(repr(value)) * 100}%")
    numeral = Numeral(repr(value).removesuffix(".0"))
    if padded := _PADDED.fullmatch(number_format):
        displayed = f"{value:0{len(number_format)}.{len(padded[2] or '')}f}"
        numeral.displayed = displayed if float(displayed) == value else ""
    elif suffix := _UNIT_IN_FORMAT.fullmatch(number_format):
        unit, thousands = re.sub(r'_.|["\\ ]', "", suffix[2]), len(suffix[1])
        if len(unit) > 1 or not thousands:  # 0.0,,"M" only shortens the number
            numeral.unit, numeral.measured = unit, f"{Decimal(repr(value)) / 1000**thousands}{unit}"
    return numeral
