"""From sheets to a document: which table is which."""

from synth_evaluators.model import InputError

from ..conventions import paired_if_mirrored, place_drawn_nodes, without_loops
from ..document import Document, Part, shown
from ..headers import recognise
from ..sidecar_files import merged_nodes
from .blocks import LINK_MATRICES, LISTS, Block, blocks_of
from .cells import Sheet
from .delimited import delimited_sheet
from .lists import read_list
from .matrix import Matrix, looks_like_list, looks_like_matrix, read_matrix
from .matrix_form import read_demands, read_structure
from .settings_sheet import read_settings


def read_delimited(document: Document, text: str) -> None:
    read_sheets(document, [delimited_sheet(text, document.file)])


def read_sheets(document: Document, sheets: list[Sheet]) -> None:
    """Fill the document. A sidecar file gives only the section that is wanted of it."""
    named = len(sheets) > 1 or any(sheet.label for sheet in sheets)
    blocks = [block for sheet in sheets for block in blocks_of(sheet, named=named)]
    if not blocks:
        raise InputError("the file holds no table", "Give it a header row and its data", file=document.file)
    tables = _by_kind(document, blocks, document.wanted)
    matrices = [kind for kind in LINK_MATRICES if kind in tables]
    if matrices and "links" in tables:
        problem = f"there is both a list of links and a {matrices[0]} matrix"
        raise InputError(problem, "Keep one of the two forms", file=document.file)
    for section in LISTS:
        if section in tables:
            _read_section(document, section, tables)
    if matrices:
        nodes, document.data["links"] = read_structure(
            document, {kind: _matrix(document, tables, kind) for kind in matrices}
        )
        document.data["nodes"] = merged_nodes(document, nodes, document.data.get("nodes", []))


def _matrix(document: Document, tables: dict[str, Block], kind: str) -> Matrix:
    nodes = document.data["nodes"] if "nodes" in tables else ()
    return read_matrix(document, tables[kind], kind, [node["id"] for node in nodes if "id" in node])


def _read_section(document: Document, section: str, tables: dict[str, Block]) -> None:
    block = tables[section]
    if section == "demands" and _is_demand_matrix(block):
        priority = _matrix(document, tables, "priority") if "priority" in tables else None
        parts = read_demands(document, _matrix(document, tables, section), priority)
    else:
        parts = read_list(document, block, section)
    if section == "settings":
        _add_settings(document, parts)
        return
    if section == "nodes":
        place_drawn_nodes(document, parts)
    if section in ("links", "candidates", "demands"):
        parts = without_loops(document, parts, section[:-1])
    if section in ("links", "candidates"):
        parts, _ = paired_if_mirrored(document, parts)
    document.data[section] = parts


def _is_demand_matrix(block: Block) -> bool:
    return not block.is_list("demands") and not looks_like_list(block)


def _add_settings(document: Document, rows: list[Part]) -> None:
    for key, value in read_settings(rows).items():
        if key in LISTS and key in document.data:
            raise rows[0].error(f"{key} is both a setting and a table", "Keep one of the two")
        document.data[key] = value


def _by_kind(document: Document, blocks: list[Block], wanted: str | None) -> dict[str, Block]:
    tables: dict[str, Block] = {}
    for block in blocks:
        if (
            block.kind in LINK_MATRICES
            and not looks_like_matrix(block)
            and block.header_at("links") is not None
        ):
            block.kind = None
        if block.kind is not None:
            _claim(tables, block.kind, block)
    untitled = [block for block in blocks if block.kind is None]
    if wanted is not None:
        if wanted not in tables and not untitled and len(blocks) > 1:
            raise InputError(f"no table is titled {wanted}", "Title the one to read", file=document.file)
        tables = _wanted_tables(tables, untitled or blocks, wanted)
    else:
        _infer(tables, untitled, document.file)
    if "priority" in tables and not ("demands" in tables and _is_demand_matrix(tables["demands"])):
        del tables["priority"]
    for block in blocks if wanted is None else untitled:
        if not any(block is each for each in tables.values()):
            block.note_skipped(document, block.rows, "outside the tables that are read")
    return tables


def _claim(tables: dict[str, Block], kind: str, block: Block) -> None:
    if rival := tables.get(kind):
        problem = (
            f"this is a second table of {kind}, after the one at {rival.sheet.place(rival.rows[0].number)}"
        )
        raise block.sheet.error(
            block.rows[0].number, None, problem, f"Keep one, and title only it {shown(kind)}"
        )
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
    for block in untitled:
        kind = _evident_kind(block, alone=len(untitled) == 1 and "links" not in taken)
        if kind is not None and kind not in taken:
            _claim(tables, kind, block)
    if not any(kind in tables for kind in ("links", "candidates", *LINK_MATRICES)) and "nodes" not in taken:
        if not untitled:
            raise InputError("there is no table of links", "Add one, titled links or adjacency", file=file)
        block = max(untitled, key=lambda block: len(block.rows))
        tables.pop("nodes", None)
        tables["adjacency" if looks_like_matrix(block) else "links"] = block


def _evident_kind(block: Block, *, alone: bool) -> str | None:
    def keys(section: str) -> set[str]:
        position = block.header_at(section)
        cells = () if position is None else block.rows[position].filled
        return {header.key for cell in cells if (header := recognise(section, cell))}

    if link_keys := keys("links"):
        return "demands" if not alone and len(keys("demands")) > len(link_keys) else "links"
    return "nodes" if len(keys("nodes")) > 1 and not alone else None
