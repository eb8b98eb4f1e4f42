"""An xlsx workbook as sheets."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from synth_evaluators.model import InputError

from ..document import shown
from ..limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES
from .cells import Numeral, Row, Sheet, Unreadable, cleaned

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.')


def workbook_sheets(content: bytes, file: str) -> list[Sheet]:
    try:
        _require_small(content, file)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it skips
            return _sheets(content, file)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook fails in openpyxl with any kind of exception
        cause = error.__cause__ or error
        problem = f"this is not a readable xlsx workbook ({type(cause).__name__}: {str(cause)[:100]})"
        raise InputError(problem, "Save it again as xlsx, with no password, or as CSV", file=file) from None


def _require_small(content: bytes, file: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            problem = f"unpacked, the workbook passes the limit of {MAX_UNPACKED_BYTES >> 20} MB"
            raise InputError(problem, "Remove the sheets that are not part of the network", file=file)


def _sheets(content: bytes, file: str) -> list[Sheet]:
    sheets: dict[str, Sheet] = {}
    formulas: dict[tuple[str, int], tuple[list[str], list[int]]] = {}
    for title, number, cells in _rows(content, file, computed=False):
        texts = [_text(cell) for cell in cells]
        if columns := [column for column, cell in enumerate(cells) if cell.data_type == "f"]:
            formulas[title, number] = texts, columns
        if title not in sheets:
            sheets[title] = Sheet(file, title, f"sheet {shown(title)}", "row")
        sheets[title].rows.append(Row(number, texts))
    # Only the first pass can tell a formula that was never computed from an empty cell.
    for title, number, cells in _rows(content, file, computed=True) if formulas else ():
        texts, columns = formulas.get((title, number), ([], []))
        for column in columns:
            if cells[column].value is not None or cells[column].data_type != "n":
                texts[column] = _text(cells[column])
    for sheet in sheets.values():
        sheet.rows[:] = [row for row in sheet.rows if any(row.cells)]
    return list(sheets.values())


def _rows(content: bytes, file: str, *, computed: bool) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed, keep_links=False)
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
    return numeral
