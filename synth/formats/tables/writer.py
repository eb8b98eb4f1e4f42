"""A network as tables: one workbook, or a set of CSV files."""

import csv
import io
from pathlib import Path
from typing import Any

from synth_evaluators.model import InputError, Network
from synth_evaluators.wording import listed

from ..conventions import is_mirrored
from ..describing import describe
from ..document import Data, Output
from ..flat import flattened
from ..headers import REQUIRED
from ..native import yaml_text
from ..titles import LISTS
from .cells import guarded
from .settings_sheet import setting_rows

Table = list[list[Any]]
_LONGEST_CELL = 32_767  # what a spreadsheet's cell holds
_SIDECAR_TABLES = ("nodes", "demands", "candidates")


def write_xlsx(network: Network, path: Path) -> Output:
    import openpyxl  # slow to import, and CSV does without

    data = _data(network)
    sections = {section: data.pop(section) for section in LISTS if section in data}
    book = openpyxl.Workbook(write_only=True)
    for section, entries in (sections | {"settings": list(setting_rows(data))}).items():
        table = _table(section, entries, path)
        sheet = book.create_sheet(section)
        sheet.freeze_panes = "A2"
        for row in table:
            sheet.append([_workbook_cell(openpyxl.cell.WriteOnlyCell(sheet), value) for value in row])
    book.save(content := io.BytesIO())
    return Output({path: content.getvalue()})


def sidecar_paths(path: Path) -> dict[str, Path]:
    """Where `write_delimited` may put each further section."""
    tables = {section: path.with_suffix(f".{section}{path.suffix}") for section in _SIDECAR_TABLES}
    return tables | {"settings": path.with_suffix(".settings.yaml")}


def write_delimited(network: Network, path: Path) -> Output:
    """The links in `path`, and whatever else there is in files named after it."""
    data = _data(network)
    implied = dict.fromkeys(link[end] for link in data["links"] for end in ("from", "to"))
    if data["nodes"] == [{"id": name} for name in implied]:
        del data["nodes"]
    output = Output({path: _delimited(_table("links", data.pop("links"), path), path)})
    names = sidecar_paths(path)
    sidecars = {section: names[section] for section in _SIDECAR_TABLES if section in data}
    for section, file in sidecars.items():
        output.files[file] = _delimited(_table(section, data.pop(section), path), path)
    if data.keys() - {"format", "name"} or data.get("name", path.stem) != path.stem:
        sidecars["settings"] = names["settings"]
        output.files[sidecars["settings"]] = yaml_text(data)
    if sidecars:
        options = " ".join(f"--{section} {file}" for section, file in sidecars.items())
        output.losses.append(
            f"{path} holds only the links. The {listed(list(sidecars))} are beside it: add {options}"
        )
    return output


def _data(network: Network) -> Data:
    data: Data = {"links": []} | describe(network, spelled_out=True)
    for links in (data["links"], data.get("candidates", [])):
        if is_mirrored(links):  # or each pair would read back as one link
            for link in links:
                link["one_way"] = False
    return data


def _table(section: str, entries: list[Data], path: Path) -> Table:
    rows = [flattened(entry) for entry in entries]
    columns = list(
        dict.fromkeys([*REQUIRED.get(section, ("from", "to")), *(key for row in rows for key in row)])
    )
    if any(isinstance(value, str) and len(value) >= _LONGEST_CELL for row in rows for value in row.values()):
        problem = f"a value among the {section} is longer than the {_LONGEST_CELL:,} characters of a cell"
        raise InputError(problem, "Write YAML or JSON", file=str(path))
    header: list[Any] = list(columns)
    body = [[row.get(column) for column in columns] for row in rows]
    return [header, *body]


def _workbook_cell(cell: Any, value: object) -> Any:
    if isinstance(value, str):
        cell.value = guarded(value, formulas=False).replace("_x", "_x005F_x")
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, float):
        cell.value = repr(value)  # openpyxl would round it to 16 figures
        cell.data_type = "n"
    else:
        return value
    return cell


def _delimited(table: Table, path: Path) -> str:
    def text(value: object) -> object:
        if isinstance(value, str):
            return guarded(value, formulas=True)
        return str(value).lower() if isinstance(value, bool) else value

    content = io.StringIO()
    writer = csv.writer(
        content, delimiter="\t" if path.suffix.lower() == ".tsv" else ",", lineterminator="\n"
    )
    writer.writerows([text(value) for value in row] for row in table)
    # Excel reads a file as UTF-8 only when it has the mark.
    return content.getvalue() if content.getvalue().isascii() else "\ufeff" + content.getvalue()
