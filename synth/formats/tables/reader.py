"""From sheets to a document: which table is which."""

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted, listed

from ..columns import add_planned, by_status, drop_candidate_keys
from ..conventions import paired_if_mirrored, place_drawn_nodes, without_loops
from ..document import Document, Part, shown
from ..meanings import UNUSED, filled_in
from ..sidecar_files import merged_nodes
from ..titles import LINK_MATRICES, LISTS, titled
from .blocks import Block, blocks_of
from .cells import Sheet
from .delimited import delimited_sheet
from .lists import end_columns, no_header, numbered_headers, read_list
from .matrix import Matrix, looks_like_list, looks_like_matrix, read_matrix
from .matrix_form import read_demands, read_structure
from .settings_sheet import read_settings


def read_delimited(document: Document, text: str) -> None:
    read_sheets(document, [delimited_sheet(text, document.file, document.meanings)])


def read_sheets(document: Document, sheets: list[Sheet]) -> None:
    """Fill the document. A sidecar file gives only the section that is wanted of it."""
    named = len(sheets) > 1 or any(sheet.label for sheet in sheets)
    blocks = [block for sheet in sheets for block in blocks_of(sheet, document.meanings, named=named)]
    if not blocks:
        raise InputError("the file holds no table", "Give it a header row and its data", file=document.file)
    tables = _by_kind(document, blocks, document.wanted)
    matrices = [kind for kind in LINK_MATRICES if kind in tables]
    if matrices and "links" in tables:
        problem = f"there is both a list of links and a {matrices[0]} matrix"
        remedy = f"Keep one of the two forms, as with {_as_in(tables[matrices[0]], UNUSED)}"
        raise InputError(problem, remedy, file=document.file)
    read, planned = list(tables.values()), []
    for section in (section for section in LISTS if section in tables):
        more = [
            block for block in blocks if block.said and block.kind == section and block is not tables[section]
        ]
        parts = [
            part for block in (tables[section], *more) for part in _entries(document, section, block, tables)
        ]
        planned += _add_section(document, section, parts)
        read += more
    if document.wanted is None:
        add_planned(document, planned)
    if matrices:
        nodes, document.data["links"] = read_structure(
            document, {kind: _matrix(document, tables, tables[kind], kind) for kind in matrices}
        )
        document.data["nodes"] = merged_nodes(document, nodes, document.data.get("nodes", []))
    for block in blocks:
        if not any(block is each for each in read) and (document.wanted is None or block.kind is None):
            _skip(document, block)


def _matrix(document: Document, tables: dict[str, Block], block: Block, kind: str) -> Matrix:
    nodes = document.data["nodes"] if "nodes" in tables else ()
    return read_matrix(document, block, kind, [node["id"] for node in nodes if "id" in node])


def _entries(document: Document, section: str, block: Block, tables: dict[str, Block]) -> list[Part]:
    if section != "demands" or not _is_demand_matrix(block):
        return read_list(document, block, section)
    priority = _matrix(document, tables, tables["priority"], "priority") if "priority" in tables else None
    return read_demands(document, _matrix(document, tables, block, section), priority)


def _add_section(document: Document, section: str, parts: list[Part]) -> list[Part]:
    """Returns the links that are only planned."""
    planned: list[Part] = []
    if section == "settings":
        _add_settings(document, parts)
        return planned
    if section == "nodes":
        place_drawn_nodes(document, parts)
    if section in ("links", "candidates", "demands"):
        parts = without_loops(document, parts, section[:-1])
    if section == "links":
        parts, planned = by_status(document, parts)
        drop_candidate_keys(document, parts)
    if section in ("links", "candidates"):
        parts, _ = paired_if_mirrored(document, parts)
    document.data[section] = parts
    return paired_if_mirrored(document, planned)[0]


def _skip(document: Document, block: Block) -> None:
    """Account for a block that is not read. With no links, one that looks like them is refused."""
    block.note_skipped(document, block.rows, "outside the tables that are read")
    rows = [row for row in block.rows if len(row.filled) > 1]
    if len(rows) < 2 and not (block.sheet.label and len(block.rows) == len(block.sheet.rows)):
        return  # titles
    has_links = document.wanted or document.data.get("links") or document.data.get("candidates")
    if not has_links and rows and end_columns(rows[1:], list(range(len(rows[0].cells)))):
        error = no_header(block, "links")
        error.problem = f"no table of links is found, and {error.problem}"
        error.remedy += f", or leave it out with {_as_in(block, UNUSED)}"
        raise error
    guess = block.kind or _hinted_kind(block) or _evident_kind(block, alone=False)
    if guess == "links" and has_links and not block.kind:
        guess = "demands" if "rate" in _keys(block, "demands") else "candidates"
    choices = f"{_as_in(block, guess or 'TABLE')}, or {_as_in(block, UNUSED)}"
    if not guess:
        choices += f". TABLE is one of {listed(LISTS, len(LISTS))}"
    remedy = f"Say what it holds, as in {choices}" if block.name else "Give it a title"
    name = f" {shown(block.name)}" if block.name and block.name != block.sheet.name else ""
    where = f"{block.sheet.file}, {block.sheet.place(block.rows[0].number)}"
    document.warn(
        f"{where}: the table{name} is skipped, with its {counted(len(block.rows), 'row')}. {remedy}."
    )


def _as_in(block: Block, kind: str) -> str:
    return filled_in("--sheets", [(block.name or "ITS TITLE", kind)])


def _is_demand_matrix(block: Block) -> bool:
    numbered = numbered_headers(block, "demands") and not looks_like_matrix(block)
    return not block.is_list("demands") and not looks_like_list(block) and not numbered


def _add_settings(document: Document, rows: list[Part]) -> None:
    for key, value in read_settings(rows).items():
        if key in LISTS and key in document.data:
            raise rows[0].error(f"{key} is both a setting and a table", "Keep one of the two")
        document.data[key] = value


def _by_kind(document: Document, blocks: list[Block], wanted: str | None) -> dict[str, Block]:
    """The first table of each kind. One that --sheets names sets aside any other of its kind."""
    tables = {block.kind: block for block in reversed(blocks) if block.said and block.kind}
    said = set(tables) | ({"links", *LINK_MATRICES} if "links" in tables else set())
    for block in (block for block in blocks if not block.said):
        if (
            block.kind in LINK_MATRICES
            and not looks_like_matrix(block)
            and block.header_at("links") is not None
        ):
            block.kind = None
        if block.kind is not None and block.kind not in said:
            _claim(tables, block.kind, block)
    untitled = [block for block in blocks if block.kind is None]
    if wanted is not None:
        if wanted not in tables and not untitled and len(blocks) > 1:
            remedy = f"Name the one to read, as in {_as_in(blocks[0], wanted)}"
            raise InputError(f"no table is titled {wanted}", remedy, file=document.file)
        tables = _wanted_tables(tables, untitled or blocks, wanted)
    elif not (document.features or document.data):
        _infer(tables, untitled, document.file)
    if "priority" in tables and not ("demands" in tables and _is_demand_matrix(tables["demands"])):
        del tables["priority"]
    return tables


def _claim(tables: dict[str, Block], kind: str, block: Block) -> None:
    if rival := tables.get(kind):
        problem = (
            f"this is a second table of {kind}, after the one at {rival.sheet.place(rival.rows[0].number)}"
        )
        remedy = f"Say what each holds, as in {_as_in(rival if rival.name else block, kind)}"
        raise block.sheet.error(block.rows[0].number, None, problem, remedy)
    tables[kind] = block


def _wanted_tables(tables: dict[str, Block], others: list[Block], wanted: str) -> dict[str, Block]:
    if wanted not in tables:
        headed = [block for block in others if block.header_at(wanted) is not None]
        for block in headed or [max(others, key=lambda block: len(block.rows))]:
            _claim(tables, wanted, block)
    return {
        kind: block
        for kind, block in tables.items()
        if kind == wanted or (kind, wanted) == ("priority", "demands")
    }


def _infer(tables: dict[str, Block], untitled: list[Block], file: str) -> None:
    """Give untitled tables the kinds that their headers show and that no title has taken."""
    taken = set(tables) | ({"links"} if any(kind in tables for kind in LINK_MATRICES) else set())
    kinds = [_evident_kind(block, alone=len(untitled) == 1 and "links" not in taken) for block in untitled]
    # Of rivals, one whose name has the word is read, and the others are warned of.
    hinted = {kind for kind, block in zip(kinds, untitled, strict=True) if kind == _hinted_kind(block)}
    for kind, block in zip(kinds, untitled, strict=True):
        if kind is not None and kind not in taken and (kind not in hinted or kind == _hinted_kind(block)):
            _claim(tables, kind, block)
    if not any(kind in tables for kind in ("links", "candidates", *LINK_MATRICES)) and "nodes" not in taken:
        if not untitled:
            remedy = f"Add one, or name it, as in {_as_in(next(iter(tables.values())), 'links')}"
            raise InputError("there is no table of links", remedy, file=file)
        block = max(untitled, key=lambda block: len(block.rows))
        if _lists_sites(block):
            tables["nodes"] = block
            return
        tables.pop("nodes", None)
        tables["adjacency" if looks_like_matrix(block) else "links"] = block


def _hinted_kind(block: Block) -> str | None:
    """The kind that one word of a name such as `Fibre spans` has."""
    return next((kind for word in block.name.split() if (kind := titled(word)[0])), None)


def _keys(block: Block, section: str) -> set[str]:
    position = block.header_at(section)
    return set() if position is None else {each.key for each in block.headers(block.rows[position], section)}


def _lists_sites(block: Block) -> bool:
    keys = _keys(block, "nodes")
    return (keys >= {"lat", "lon"} or keys >= {"x", "y"}) and not numbered_headers(block, "links")


def _evident_kind(block: Block, *, alone: bool) -> str | None:
    if link_keys := _keys(block, "links"):
        return "demands" if not alone and len(_keys(block, "demands")) > len(link_keys) else "links"
    return "nodes" if len(_keys(block, "nodes")) > 1 and not alone else None
