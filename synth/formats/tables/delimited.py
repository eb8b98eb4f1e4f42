"""CSV and TSV text as a sheet."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from ..meanings import Meanings
from .cells import Row, Sheet, cleaned

_DELIMITERS = "\t;|,"  # the likeliest to stand inside a value comes last
_SEP_LINE = re.compile(r'(?i)\s*"?sep=([^\n"])"?[^\n\w]*\n')
COMMENT_LINE = re.compile(r"(?m)^ *#(?![0-9]).*")
_SAMPLE_LINES = 60


def delimited_sheet(text: str, file: str, meanings: Meanings, label: str = "") -> Sheet:
    first_line = 1
    if declared := _SEP_LINE.match(text):
        first_line += declared[0].count("\n")
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text, Path(label or file).suffix.lower(), meanings)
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
    line = first_line

    def lines() -> Iterator[str]:
        """A quote in a comment opens no value."""
        for number, each in enumerate(io.StringIO(text), first_line):
            yield each.replace('"', "") if number == line and COMMENT_LINE.match(each) else each

    reader = csv.reader(lines(), delimiter=sheet.delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            if any(cells := [cleaned(cell) for cell in raw]):
                sheet.rows.append(Row(line, cells))
            line = first_line + reader.line_num
    except csv.Error as error:
        return line, str(error)
    return None


def _delimiter(text: str, extension: str, meanings: Meanings) -> str:
    """The one that first splits a line into known headers, or else the first that most lines have."""

    def is_header(cell: str) -> bool:
        name = cell.strip('" ')
        headers = (meanings.header(section, name) for section in ("links", "nodes"))
        return any(each and (each.said or (len(name) > 1 and name[0].isalpha())) for each in headers)

    sample = COMMENT_LINE.sub("", text[:200_000]).strip() or text[:200_000]
    lines = [line[:2000] for line in sample.split("\n") if line.strip()][:_SAMPLE_LINES]
    if lines and lines[0].isalnum() and (alone := meanings.header("nodes", lines[0])) and alone.key == "id":
        return "\t" if extension == ".tsv" else ","  # one column
    for line in lines:
        known = {each: sum(map(is_header, line.split(each)[:40])) for each in _DELIMITERS}
        if max(known.values()) > 1:
            return max(known, key=known.__getitem__)
    unquoted = [re.sub('"[^"]*"', "", line) for line in lines]
    common = (each for each in _DELIMITERS if 2 * sum(each in line for line in unquoted) > len(lines))
    return next(common, "," if extension in (".csv", ".tsv") else " ")
