"""CSV and TSV text as a sheet."""

import csv
import io
import re
from pathlib import Path

from ..headers import recognise
from .cells import Row, Sheet, cleaned

_DELIMITERS = "\t;|,"  # the likeliest to stand inside a value comes last
_SEP_LINE = re.compile(r'(?i)\s*"?sep=([^\n"])"?[^\n\w]*\n')
_SAMPLE_LINES = 60


def delimited_sheet(text: str, file: str, label: str = "") -> Sheet:
    first_line = 1
    if declared := _SEP_LINE.match(text):
        first_line += declared[0].count("\n")
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text, spaces=Path(file).suffix.lower() == ".txt")
    sheet = Sheet(file, Path(label or file).stem, label, delimiter=delimiter)
    broken = _fill(sheet, text, first_line)
    if broken and _fill(sheet, re.sub(f'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text), first_line):
        line, reason = broken
        remedy = "Close each quote, and double a quote that stands inside a value"
        raise sheet.error(line, None, f"this is not CSV: {reason}", remedy)
    return sheet


def _fill(sheet: Sheet, text: str, first_line: int) -> tuple[int, str] | None:
    """Read the rows into the sheet. Gives the line and the reason if the quoting is broken."""
    sheet.rows.clear()
    reader = csv.reader(io.StringIO(text), delimiter=sheet.delimiter, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for raw in reader:
            if any(cells := [cleaned(cell) for cell in raw]):
                sheet.rows.append(Row(line, cells))
            line = first_line + reader.line_num
    except csv.Error as error:
        return line, str(error)
    return None


def _delimiter(text: str, *, spaces: bool) -> str:
    """The one that splits out the most known headers, or else the first that most lines have."""
    lines = [line[:2000] for line in text[:200_000].split("\n") if line.strip()][:_SAMPLE_LINES]
    unquoted = [re.sub('"[^"]*"', "", line) for line in lines]
    common = [each for each in _DELIMITERS if 2 * sum(each in line for line in unquoted) > len(lines)]
    headed = max([*common, *_DELIMITERS], key=lambda each: _known_headers(lines, each))
    if _known_headers(lines, headed) > 1:
        return headed
    return common[0] if common else " " if spaces else ","


def _known_headers(lines: list[str], delimiter: str) -> int:
    rows = [line.split(delimiter)[:40] for line in lines if delimiter in line]
    return max(
        (
            sum(recognise(section, cell.strip('" ')) is not None for cell in row if not cell[:1].isdigit())
            for row in rows
            for section in ("links", "nodes")
        ),
        default=0,
    )
