"""The one table of formats, and the choice among them. Slow libraries are imported on first use."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from synth_evaluators.model import Network

from .document import STARTER_HINT, Document, Origin, Output, Part, shown
from .files import decode, read_bytes
from .graphs import gml, graphml, json_graphs, networkx_graphs
from .json_reader import parse_json
from .named import find_named, is_named, read_named
from .native import read_data, read_yaml, write_json, write_yaml
from .sidecar_files import add_settings
from .sndlib import native as sndlib_native
from .sndlib import writer as sndlib_writer
from .sndlib import xml as sndlib_xml
from .sndlib.records import not_a_network
from .tables.delimited import delimited_sheet
from .tables.reader import read_delimited, read_sheets
from .tables.workbook import workbook_sheets
from .tables.writer import write_delimited, write_xlsx
from .xml_reader import parse_xml

TextReader = Callable[[Document, str], None]


class Format(NamedTuple):
    read: TextReader | None  # None leaves the choice to the file's content
    write: Callable[[Network, Path], Output] | None


def _read_json(document: Document, text: str) -> None:
    data = parse_json(text, document.file)
    if isinstance(data, Part) and data.get("type") == "FeatureCollection":
        json_graphs.read_geojson(document, data)
    elif isinstance(data, Part) and "nodes" in data and ("multigraph" in data or "directed" in data):
        json_graphs.read_node_link(document, data)
    else:
        read_data(document, data)


def _read_xml(document: Document, text: str) -> None:
    root = parse_xml(text, document.file)
    if root.tag in ("model", "solution"):
        raise not_a_network(root.tag, document.file, root.line)
    if root.tag not in ("graphml", "network"):
        problem = f"the XML starts with {shown(root.tag)}, which is neither GraphML nor an SNDlib network"
        raise Origin(document.file).error(root.line, problem, "Export it as GraphML")
    (graphml.read_graphml if root.tag == "graphml" else sndlib_xml.read_xml)(document, root)


FORMATS = {
    ".yaml": Format(read_yaml, write_yaml),
    ".yml": Format(read_yaml, write_yaml),
    ".json": Format(_read_json, write_json),
    ".gml": Format(gml.read_gml, None),
    ".graphml": Format(_read_xml, networkx_graphs.write_graphml),
    ".geojson": Format(_read_json, json_graphs.write_geojson),
    ".csv": Format(read_delimited, write_delimited),
    ".tsv": Format(read_delimited, write_delimited),
    ".tab": Format(read_delimited, None),
    ".xlsx": Format(None, write_xlsx),
    ".txt": Format(None, sndlib_writer.write_native),
    ".xml": Format(_read_xml, sndlib_writer.write_xml),
}
_SIGNATURES: dict[str, TextReader] = {  # for text whose extension does not tell
    r"\A\s*\?SNDlib|^ *(NODES|LINKS|DEMANDS) *\(": sndlib_native.read_native,
    r"\A\s*<": _read_xml,
    r'\A\s*\{\s*"': _read_json,
    r"^ *graph\s*\[": gml.read_gml,
    r"^(nodes|links|demands|candidates|defaults|management|routing):": read_yaml,
}
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["'](?!(?i:utf))([\w.-]+)""")


def format_of(path: str | Path) -> Format:
    return FORMATS.get(Path(path).suffix.lower(), Format(None, None))


def read_document(file: str, wanted: str | None, encoding: str | None, decimal: str | None) -> Document:
    """Read a file, a folder or a name. `wanted` is the section that a sidecar file is there to give."""
    if is_named(file):
        return read_named(*find_named(file))
    document = Document(file, wanted=wanted, decimal=decimal)
    if file and Path(file).is_dir():
        _read_folder(document, encoding)
        return document
    content = read_bytes(file)
    if content.startswith((_ZIP, _OLD_OFFICE)) or (content and Path(file).suffix.lower() == ".xlsx"):
        read_sheets(document, workbook_sheets(content, file))
        return document
    declared = _DECLARED_ENCODING.match(content)
    text = decode(content, file, encoding or (declared[1].decode() if declared else None), document.notes)
    if not text.strip():
        raise document.error((), "the file is empty", STARTER_HINT)
    guessed = (read for sign, read in _SIGNATURES.items() if re.search(sign, text[:20_000], re.MULTILINE))
    (format_of(file).read or next(guessed, read_delimited))(document, text)
    return document


def _read_folder(document: Document, encoding: str | None) -> None:
    """A folder is a workbook: each CSV or TSV file is a sheet, and settings.yaml gives the rest."""
    files = sorted(Path(document.file).glob("[!.]*"))
    tables = [file for file in files if format_of(file).read is read_delimited]
    if not tables:
        raise document.error((), "this is a folder with no CSV or TSV file", "Name a network file")
    texts = {file.name: decode(read_bytes(str(file)), str(file), encoding, document.notes) for file in tables}
    read_sheets(document, [delimited_sheet(text, document.file, name) for name, text in texts.items()])
    for file in files:
        if file.name.lower() in ("settings.yaml", "settings.yml", "settings.json") and file.is_file():
            add_settings(document, read_document(str(file), "settings", encoding, document.decimal))
