"""Python's own objects: a mapping in the network file's form, and a DataFrame or a list as a table."""

from collections.abc import Mapping, Sequence
from typing import Any

from .document import Data, Document, Key, Origin, Part
from .flat import inline_text
from .limits import MAX_DEPTH, too_deep
from .tables.cells import Numeral, Row, Sheet, Verbatim
from .tables.reader import read_sheets
from .titles import LISTS


def read_object(document: Document, source: Any) -> None:
    if isinstance(source, Mapping):
        frames = {key: value for key, value in source.items() if key in LISTS and _is_frame(value)}
        rest = {key: value for key, value in source.items() if key not in frames}
        document.data = placed(plain(rest, document.file), document.file)
        if frames:
            read_sheets(document, [_frame_sheet(document, frame, key) for key, frame in frames.items()])
    elif _is_frame(source):
        read_sheets(document, [_frame_sheet(document, source)])
    elif not isinstance(source, list | tuple):
        kinds = "a path, a Network, a mapping, a DataFrame or a list of mappings"
        raise TypeError(f"expected {kinds}, not {type(source).__name__}: see synth.from_networkx")
    elif source and all(isinstance(entry, Mapping) for entry in source):
        headings = list({key: None for entry in source for key in entry})
        rows = [[entry.get(key) for key in headings] for entry in source]
        read_sheets(document, [table_sheet(document, headings, rows)])
    elif source and all(isinstance(entry, list | tuple) for entry in source):
        read_sheets(document, [table_sheet(document, [], source)])
    else:
        read_object(document, {document.wanted or "nodes": source})


def plain(value: Any, source: str, depth: int = 0) -> Any:
    """A copy made of dicts, lists and Python's own scalars. Any other object stands as its text."""
    if depth > MAX_DEPTH:
        raise too_deep(source)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(each, source, depth + 1) for key, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        entries = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return [plain(each, source, depth + 1) for each in entries]
    return value if value is None or isinstance(value, str | int | float) else str(value)


def _is_frame(value: object) -> bool:
    """Whoever has a DataFrame has imported pandas, and nobody else should wait for that."""
    return hasattr(value, "itertuples")


def _frame_sheet(document: Document, frame: Any, name: str = "") -> Sheet:
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        names = [
            each or ("" if set(frame.index) <= set(frame.columns) else "id") for each in frame.index.names
        ]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    headings = [] if list(frame.columns) == list(range(frame.shape[1])) else list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    return table_sheet(document, headings, list(rows), name)


def table_sheet(
    document: Document, headings: list[Any], rows: Sequence[Sequence[Any]], name: str = ""
) -> Sheet:
    """Rows count from 0, as Python's do."""
    sheet = Sheet(document.file, name, name, "row")
    for number, row in enumerate([headings, *rows], -1):
        if any(cells := [_cell(plain(value, document.file)) for value in row]):
            sheet.rows.append(Row(number, cells))
    return sheet


def _cell(value: object) -> str:
    if value is None or value != value:  # NaN is how tables in Python leave a value out
        return ""
    if isinstance(value, bool | dict | list):
        return Verbatim(inline_text(value))
    return Verbatim(value) if isinstance(value, str) else Numeral(repr(value).removesuffix(".0"))


def placed(data: Data, source: str) -> Data:
    """The data, with each mapping's place as the subscripts that reach it."""
    whole: Data = _placed(data, Origin(source, _place), "")
    return whole


def _placed(value: Any, origin: Origin, at: str) -> Any:
    if isinstance(value, dict):
        return Part({key: _placed(each, origin, f"{at}[{key!r}]") for key, each in value.items()}, origin, at)
    if isinstance(value, list):
        return [_placed(each, origin, f"{at}[{index}]") for index, each in enumerate(value)]
    return value


def _place(at: str, key: Key | None) -> str:
    return at if key is None else f"{at}[{key!r}]"
