"""The tables within a sheet: what each one's title says that it holds, and where its header is."""

from collections import Counter
from dataclasses import dataclass

from synth_evaluators.lazy import cached_property
from synth_evaluators.wording import counted

from ..document import Document
from ..headers import REQUIRED, Header
from ..meanings import UNUSED, Meanings
from ..titles import LINK_MATRICES, MATRICES, titled
from .cells import Row, Sheet

_HEADER_SEARCH_ROWS = 50


@dataclass
class Block:
    sheet: Sheet
    meanings: Meanings
    rows: list[Row]
    kind: str | None = None
    unit: str = ""
    name: str = ""  # its title, or its sheet's name: what --sheets would call it
    said: bool = False  # --sheets gave its kind

    def headers(self, row: Row, section: str) -> list[Header]:
        found = [self.meanings.header(section, cell) if cell else None for cell in row.cells[:400]]
        if any(found) and all(each is None or not each.may_be_a_node for each in found):
            cells = enumerate(zip(row.cells, found, strict=False))
            found = [self.meanings.numbered(section, at, cell) or header for at, (cell, header) in cells]
        return [header for header in found if header and header.key != UNUSED]

    def known_fields(self, row: Row, section: str) -> int:
        headers = self.headers(row, section)
        keys = {header.key for header in headers}
        lettered = any(len(h.text) == 1 and not h.said for h in headers if h.key in ("from", "to"))
        # A and B name the ends only beside other known columns: they may be the first nodes of a matrix.
        enough = not lettered or len(keys) > (2 if headers[0].key == "from" else 3)
        return len(keys) if enough and keys.issuperset(REQUIRED.get(section, ("from", "to"))) else 0

    def header_at(self, section: str) -> int | None:
        """The position of the row that names the most fields of a section, the required ones among them."""
        claims = [self._claim_to_head(row, section) for row in self.rows[:_HEADER_SEARCH_ROWS]]
        return claims.index(max(claims)) if any(count for _, count in claims) else None

    def is_list(self, section: str) -> bool:
        """Whether some row heads a list, even one that lacks a column."""
        partly = any(
            sum(len(header.text) > 1 for header in self.headers(row, section)) > 1
            and not self._names_nodes(row, section)
            for row in self.rows[:_HEADER_SEARCH_ROWS]
        )
        return partly or self.header_at(section) is not None

    def _claim_to_head(self, row: Row, section: str) -> tuple[bool, int]:
        """Whether the row cannot be data, and how many fields it names."""
        count = self.known_fields(row, section)
        if not count or self._names_nodes(row, section):
            return False, 0
        return not any(header.may_be_a_node for header in self.headers(row, section)), count

    def _names_nodes(self, row: Row, section: str) -> bool:
        """Whether the row's `Node 1` and `Node 2` are two nodes, as the other rows show, and no headings."""
        headers = self.headers(row, section)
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


def blocks_of(sheet: Sheet, meanings: Meanings, *, named: bool) -> list[Block]:
    """After an empty row, a title or a new header starts a table. With `named`, so does the sheet's name."""
    kind, unit = titled(sheet.name)
    said = meanings.kind(
        sheet.label if sheet.delimiter and sheet.label else sheet.name, is_file=bool(sheet.delimiter)
    )
    if said == UNUSED:
        return []
    own = kind if (named or kind in LINK_MATRICES) and not said else None
    blocks = [Block(sheet, meanings, [], own, unit, sheet.name)]
    previous = -2
    for row in sheet.rows:
        last, alone = blocks[-1], len(row.filled) == 1
        after_gap = row.number > previous + 1
        starts = after_gap or _may_end(blocks, row)
        previous, title = row.number, row.filled[0]
        kind, unit = titled(title) if starts else (None, "")
        if starts and (alone or kind) and not said and (its := meanings.kind(title)):
            blocks.append(Block(sheet, meanings, [] if alone else [row], its, unit, title, said=True))
        elif alone and kind and not last.known_fields(row, "nodes"):
            blocks.append(Block(sheet, meanings, [], kind, unit, title))
        elif not alone and kind in MATRICES and last.kind != kind and not _heads_a_list(last, row):
            blocks.append(Block(sheet, meanings, [row], kind, unit, title))  # the title is in the corner
        elif after_gap and _heads_another_list(last, row):
            blocks.append(Block(sheet, meanings, [row]))
        else:
            if alone and not last.rows and not sheet.label and len(blocks) == 1:
                last.name = title
            last.rows.append(row)
    if len(blocks) > 1 and _only_titles(blocks[0]):
        blocks[0].kind = None
    blocks = [block for block in blocks if block.rows and block.kind != UNUSED]
    if said and blocks:
        first = next((block for block in blocks if not _only_titles(block)), blocks[-1])
        first.kind, first.said = said, True
    return blocks


def _may_end(blocks: list[Block], row: Row) -> bool:
    """Whether a title may stand here with no empty row before it: at the top, or right after a matrix."""
    last = blocks[-1]
    if last.kind in MATRICES and last.rows:
        return len(row.filled) == 1 or row.cells[1:] == last.rows[0].cells[1:]
    return len(blocks) == 1 and _only_titles(last)


def _heads_a_list(block: Block, row: Row) -> bool:
    return block.known_fields(row, "links") > 0 or block.known_fields(row, "nodes") > 2


def _only_titles(block: Block) -> bool:
    rows = block.rows
    return len(rows) < 5 and all(
        len(row.filled) == 1 and not block.known_fields(row, "nodes") for row in rows
    )


def _heads_another_list(block: Block, row: Row) -> bool:
    def is_header(each: Row) -> bool:
        return any(
            block.known_fields(each, section) > 1
            and not any(h.may_be_a_node for h in block.headers(each, section))
            for section in ("links", "demands", "nodes")
        )

    if not is_header(row):
        return False
    own = next(filter(is_header, block.rows[:_HEADER_SEARCH_ROWS]), None)
    return own is not None and own is not block.rows[-1] and own.filled != row.filled
