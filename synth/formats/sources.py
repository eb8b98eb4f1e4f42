"""From one file, folder or name to a document. Each format's reader is imported only when it is needed."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from synth_evaluators.model import InputError

from .beside import add_settings
from .document import Document, Part, shown
from .files import decode, read_bytes
from .named import find_named, is_named, read_named

_EXTENSIONS = {
    **dict.fromkeys((".yaml", ".yml"), "yaml"),
    **dict.fromkeys((".json", ".geojson"), "json"),
    **dict.fromkeys((".xml", ".graphml"), "xml"),
    **dict.fromkeys((".csv", ".tsv", ".tab"), "delimited"),
    ".gml": "gml",
}
_SIGNATURES = {
    "sndlib": r"\A\s*\?SNDlib|^ *(NODES|LINKS|DEMANDS) *\(",
    "xml": r"\A\s*<",
    "json": r'\A\s*\{\s*"',
    "gml": r"^ *graph\s*\[",
    "yaml": r"^(nodes|links|demands|candidates|defaults|management|routing):",
}
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["'](?!(?i:utf))([\w.-]+)""")
_START = "`synth example` writes a file to start from"


@dataclass(frozen=True)
class Reader:
    encoding: str | None = None
    decimal: str | None = None

    def read(self, file: str, wanted: str | None = None) -> Document:
        """`wanted` names the section that a file beside the network is there to give."""
        if is_named(file):
            return read_named(*find_named(file))
        document = Document(file)
        if file and Path(file).is_dir():
            self._read_folder(document, wanted)
            return document
        content = read_bytes(file)
        if content.startswith((_ZIP, _OLD_OFFICE)) or (content and Path(file).suffix.lower() == ".xlsx"):
            from .tables.workbook import workbook_sheets

            self._read_sheets(document, workbook_sheets(content, file), wanted)
            return document
        declared = _DECLARED_ENCODING.match(content)
        text = decode(
            content, file, self.encoding or (declared[1].decode() if declared else None), document.notes
        )
        if not text.strip():
            raise InputError("the file is empty", _START, file=file)
        self._read_text(document, text, wanted)
        return document

    def _read_text(self, document: Document, text: str, wanted: str | None) -> None:
        match _format_of(document.file, text):
            case "yaml":
                from .yaml_reader import parse_yaml

                _take_native(document, parse_yaml(text, document.file), wanted)
            case "json":
                _read_json(document, text, wanted)
            case "xml":
                _read_xml(document, text)
            case "gml":
                from .graphs.gml import read_gml

                read_gml(document, text)
            case "sndlib":
                from .sndlib.native import read_native

                read_native(document, text)
            case _:
                from .tables.delimited import delimited_sheet

                self._read_sheets(document, [delimited_sheet(text, document.file)], wanted)

    def _read_sheets(self, document: Document, sheets: list[Any], wanted: str | None) -> None:
        from .tables.reader import read_sheets

        read_sheets(document, sheets, wanted, self.decimal)

    def _read_folder(self, document: Document, wanted: str | None) -> None:
        """A folder is a workbook: each CSV or TSV file is a sheet, and settings.yaml gives the rest."""
        from .tables.delimited import delimited_sheet

        files = sorted(Path(document.file).glob("[!.]*"))
        tables = [file for file in files if _EXTENSIONS.get(file.suffix.lower()) == "delimited"]
        if not tables:
            raise InputError(
                "this is a folder with no CSV or TSV file", "Name a network file", file=document.file
            )
        texts = [decode(read_bytes(str(file)), str(file), self.encoding, document.notes) for file in tables]
        sheets = [
            delimited_sheet(text, document.file, file.name) for text, file in zip(texts, tables, strict=True)
        ]
        self._read_sheets(document, sheets, wanted)
        for file in files:
            if file.name.lower() in ("settings.yaml", "settings.yml", "settings.json") and file.is_file():
                add_settings(document, self.read(str(file), "settings"))


def _format_of(file: str, text: str) -> str:
    start = text[:20_000]
    guessed = (name for name, signature in _SIGNATURES.items() if re.search(signature, start, re.MULTILINE))
    return _EXTENSIONS.get(Path(file).suffix.lower()) or next(guessed, "delimited")


def _take_native(document: Document, data: object, wanted: str | None) -> None:
    if isinstance(data, list) and wanted not in (None, "settings"):
        data = {wanted: data}
    if data is None:
        raise InputError("the file is empty", _START, file=document.file)
    if not isinstance(data, dict):
        problem = f"the file holds {shown(data)}, where keys such as nodes and links belong"
        raise InputError(problem, _START, file=document.file, place="line 1")
    document.data = data


def _read_json(document: Document, text: str, wanted: str | None) -> None:
    from .json_reader import parse_json

    data = parse_json(text, document.file)
    if isinstance(data, Part) and data.get("type") == "FeatureCollection":
        from .graphs.json_graphs import read_geojson

        read_geojson(document, data)
    elif isinstance(data, Part) and "nodes" in data and ("multigraph" in data or "directed" in data):
        from .graphs.json_graphs import read_node_link

        read_node_link(document, data)
    else:
        _take_native(document, data, wanted)


def _read_xml(document: Document, text: str) -> None:
    from .graphs.graphml import read_graphml
    from .sndlib.records import not_a_network
    from .sndlib.xml import read_xml
    from .xml_reader import parse_xml

    root = parse_xml(text, document.file)
    if root.tag in ("model", "solution"):
        raise not_a_network(root.tag, document.file, root.line)
    if root.tag not in ("graphml", "network"):
        problem = f"the XML starts with {shown(root.tag)}, which is neither GraphML nor an SNDlib network"
        raise InputError(problem, "Export it as GraphML", file=document.file, place=f"line {root.line}")
    (read_graphml if root.tag == "graphml" else read_xml)(document, root)
