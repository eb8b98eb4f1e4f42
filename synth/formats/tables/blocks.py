"""The tables within a sheet: what each one's title says that it holds, and where its header is."""

import re
from collections import Counter
from dataclasses import dataclass

from synth_evaluators.lazy import cached_property
from synth_evaluators.wording import counted

from ..document import Document
from ..headers import REQUIRED, Header, compact, recognise, split_unit
from .cells import Row, Sheet

LISTS = ("links", "nodes", "demands", "candidates", "risks", "routes", "settings")
LINK_MATRICES = ("adjacency", "capacity", "availability", "weight", "length_km")
MATRICES = (*LINK_MATRICES, "demands", "priority")
_TITLES = {
    "links": "links link edges edge spans",
    "nodes": "nodes node sites vertices",
    "demands": "demands demand traffic",
    "candidates": "candidates candidate candidatelinks",
    "risks": "risks sharedrisks",
    "routes": "routes",
    "settings": "settings",
    "adjacency": "adjacency connectivity",
    "capacity": "capacity capacities bandwidth",
    "availability": "availability availabilities reliability",
    "weight": "weight weights",
    "length_km": "length lengths lengthkm distance distances",
    "priority": "priority priorities",
}
_KINDS = {title: kind for kind, titles in _TITLES.items() for title in titles.split()}
_FILLER = re.compile(r"(?i)matrix|table|list|\bof\b|\bthe\b|^\W*[0-9]+")
_HEADER_SEARCH_ROWS = 50


@dataclass
class Block:
    sheet: Sheet
    rows: list[Row]
    kind: str | None = None
    unit: str = ""

    def header_at(self, section: str) -> int | None:
        """The position of the row that names the most fields of a section, the required ones among them."""
        claims = [self._claim_to_head(row, section) for row in self.rows[:_HEADER_SEARCH_ROWS]]
        return claims.index(max(claims)) if any(count for _, count in claims) else None

    def is_list(self, section: str) -> bool:
        """Whether some row heads a list, even one that lacks a column."""
        partly = any(
            sum(len(header.text) > 1 for header in _headers(row, section)) > 1
            and not self._names_nodes(row, section)
            for row in self.rows[:_HEADER_SEARCH_ROWS]
        )
        return partly or self.header_at(section) is not None

    def _claim_to_head(self, row: Row, section: str) -> tuple[bool, int]:
        """Whether the row cannot be data, and how many fields it names."""
        count = _known_fields(row, section)
        if not count or self._names_nodes(row, section):
            return False, 0
        return not any(header.may_be_a_node for header in _headers(row, section)), count

    def _names_nodes(self, row: Row, section: str) -> bool:
        """Whether the row's `Node 1` and `Node 2` are two nodes, as the other rows show, and no headings."""
        headers = _headers(row, section)
        doubtful = [header.text for header in headers if header.may_be_a_node]
        if len(doubtful) == len(headers):
            return any(self._rows_with[text] > 1 for text in doubtful)
        heads = row.filled[1:]
        return bool(doubtful) and len(heads) > 1 and {each.filled[0] for each in self.rows}.issuperset(heads)

    @cached_property
    def _rows_with(self) -> Counter[str]:
        """In how many different rows each text stands."""
        return Counter(text for cells in {tuple(row.filled) for row in self.rows} for text in set(cells))

    def note_skipped(self, document: Document, rows: list[Row], why: str) -> None:
        if rows:
            where = f"{self.sheet.title}, from {self.sheet.row_word} {rows[0].number}"
            document.note(f"Skipped {counted(len(rows), self.sheet.row_word)} {why} ({where}).")

    def note_all_but(self, document: Document, kept: list[Row]) -> None:
        numbers = {row.number for row in kept}
        self.note_skipped(
            document, [r for r in self.rows if r.number not in numbers], "of titles or comments"
        )


def titled(text: str) -> tuple[str | None, str]:
    """The kind of table that a title names, and its unit."""
    name, unit = split_unit(text)
    return _KINDS.get(compact(_FILLER.sub("", name))), unit or ("%" if name.endswith("%") else "")


def blocks_of(sheet: Sheet, *, named: bool) -> list[Block]:
    """After an empty row, a title or a new header starts a table. With `named`, so does the sheet's name."""
    kind, unit = titled(sheet.name)
    blocks = [Block(sheet, [], kind if named or kind in LINK_MATRICES else None, unit)]
    previous = -1
    for row in sheet.rows:
        alone = len(row.filled) == 1
        after_gap = row.number > previous + 1
        starts = after_gap or _may_end(blocks, row)
        previous = row.number
        kind, unit = titled(row.filled[0]) if starts else (None, "")
        if alone and kind and not _known_fields(row, "nodes"):
            blocks.append(Block(sheet, [], kind, unit))
        elif not alone and kind in MATRICES and blocks[-1].kind != kind and not _known_fields(row, "links"):
            blocks.append(Block(sheet, [row], kind, unit))  # the title is in the matrix's corner
        elif after_gap and _heads_another_list(blocks[-1], row):
            blocks.append(Block(sheet, [row]))
        else:
            blocks[-1].rows.append(row)
    if len(blocks) > 1 and _only_titles(blocks[0]):
        blocks[0].kind = None
    return [block for block in blocks if block.rows]


def _may_end(blocks: list[Block], row: Row) -> bool:
    """Whether a title may stand here with no empty row before it: at the top, or right after a matrix."""
    last = blocks[-1]
    if last.kind in MATRICES and last.rows:
        return len(row.filled) == 1 or row.cells[1:] == last.rows[0].cells[1:]
    return len(blocks) == 1 and _only_titles(last)


def _only_titles(block: Block) -> bool:
    rows = block.rows
    return len(rows) < 5 and all(len(row.filled) == 1 and not _known_fields(row, "nodes") for row in rows)


def _heads_another_list(block: Block, row: Row) -> bool:
    def is_header(each: Row) -> bool:
        return any(
            _known_fields(each, section) > 1 and not any(h.may_be_a_node for h in _headers(each, section))
            for section in ("links", "demands", "nodes")
        )

    if not is_header(row):
        return False
    own = next(filter(is_header, block.rows[:_HEADER_SEARCH_ROWS]), None)
    return own is not None and own is not block.rows[-1] and own.filled != row.filled


def _headers(row: Row, section: str) -> list[Header]:
    return [header for cell in row.filled[:200] if (header := recognise(section, cell))]


def _known_fields(row: Row, section: str) -> int:
    headers = _headers(row, section)
    keys = {header.key for header in headers}
    lettered = any(len(header.text) == 1 for header in headers if header.key in ("from", "to"))
    # A and B name the ends only beside other known columns: they may be two nodes, after a matrix's corner.
    enough = not lettered or len(keys) > (2 if headers[0].key == "from" else 3)
    return len(keys) if enough and keys.issuperset(REQUIRED.get(section, ("from", "to"))) else 0
