"""The one table of formats, and the choice among them. Slow libraries are imported on first use."""

import io
import os
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from synth_evaluators.model import InputError, Network
from synth_evaluators.wording import listed

from . import values
from .document import STARTER_HINT, Document, Output, Part, Reading, shown
from .files import decode, read_bytes
from .graphs import gml, graphml, networkx_graphs, node_link
from .json_reader import parse_json
from .limits import require_small
from .maps import geojson, gis
from .named import find_named, is_named, read_named
from .native import not_recognised, read_data, read_yaml, write_json, write_yaml
from .net2plan import is_net2plan, read_net2plan
from .objects import read_object
from .sidecar_files import add_settings
from .sndlib import native as sndlib_native
from .sndlib import writer as sndlib_writer
from .sndlib import xml as sndlib_xml
from .sndlib.records import not_a_network
from .tables.delimited import COMMENT_LINE, delimited_sheet
from .tables.lists import NoHeader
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
        geojson.read_geojson(document, data)
    elif isinstance(data, Part) and geojson.is_ofds(data):
        geojson.read_ofds(document, data)
    elif isinstance(data, Part) and "nodes" in data and ("multigraph" in data or "directed" in data):
        node_link.read_node_link(document, data)
    else:
        read_data(document, data)


def _read_xml(document: Document, text: str) -> None:
    root = parse_xml(text, document.file)
    if root.tag in ("model", "solution"):
        raise not_a_network(root.tag, document.file, root.line)
    if root.tag == "graphml":
        graphml.read_graphml(document, root)
    elif root.tag == "kml":
        gis.read_kml(document, root)
    elif is_net2plan(root):
        read_net2plan(document, root)
    elif root.tag == "network" and (root.all("networkStructure") or root.all("demands") or not root.children):
        sndlib_xml.read_xml(document, root)
    else:
        raise not_recognised(document.file, f"it is XML that starts with <{shown(root.tag)[1:-1]}>")


def _read_any_text(document: Document, text: str) -> None:
    """Text of no known format may be a table. With lines of all lengths, it is some tool's own."""
    try:
        read_delimited(document, text)
    except NoHeader:
        rows = delimited_sheet(text, document.file, document.meanings).rows[:200]
        width, times = Counter(len(row.filled) for row in rows).most_common(1)[0]
        if width > 1 and times >= 0.7 * len(rows) and not _CODE.search(text[:20_000]):
            raise
        first = (COMMENT_LINE.sub("", text).strip() or text.strip()).partition("\n")[0]
        raise not_recognised(document.file, f"it is text that starts with {shown(first)}") from None


FORMATS = {
    ".yaml": Format(read_yaml, write_yaml),
    ".yml": Format(read_yaml, write_yaml),
    ".json": Format(_read_json, write_json),
    ".gml": Format(gml.read_gml, None),
    ".graphml": Format(_read_xml, networkx_graphs.write_graphml),
    ".geojson": Format(_read_json, geojson.write_geojson),
    ".kml": Format(_read_xml, None),
    ".n2p": Format(_read_xml, None),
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
_CODE = re.compile(r"(?m)[{}]\s*$|^\*[A-Za-z]")  # such as DOT and Pajek
_MAPS = (".geojson", ".kml", ".shp", ".gpkg")


def format_of(path: str | Path) -> Format:
    return FORMATS.get(Path(path).suffix.lower(), Format(None, None))


def read_document(source: Any, wanted: str | None, reading: Reading) -> Document:
    """Read a file, a folder, a name or an object. `wanted` is the section that a sidecar is there to give."""
    if not isinstance(source, str | os.PathLike):
        is_graph = hasattr(source, "is_multigraph")
        name = (
            "the networkx graph"
            if is_graph
            else f"the {type(source).__name__}" + (f" of {wanted}" if wanted else "")
        )
        document = Document(name, wanted=wanted, reading=reading)
        (networkx_graphs.read_networkx if is_graph else read_object)(document, source)
        return document
    file = os.fspath(source)
    if is_named(file):
        document = read_named(*find_named(file))
        document.reading = reading
        return document
    document = Document(file, wanted=wanted, reading=reading)
    if file and Path(file).is_dir():
        _read_folder(document)
    else:
        _read_content(document, file, read_bytes(file), _read_if_there)
    return document


def read_settings(source: Any, reading: Reading) -> Document:
    """Read settings, and take from them what says how to read the other files."""
    document = read_document(source, "settings", reading)
    data = document.data
    try:
        reading.meanings.add(data.pop("columns", None), data.pop("sheets", None))
        snap = data.pop("snap", None)
        if reading.snap is None and snap is not None:
            reading.snap = values.non_negative(snap, {"m": 1, "km": 1000})
    except values.BadValue as error:
        raise document.error(("snap",), f"snap: {error}", error.remedy) from None
    except InputError as error:
        raise document.error((str(error.place).lstrip("-"),), error.problem, error.remedy) from None
    return document


def _read_content(document: Document, name: str, content: bytes, beside: gis.Opener) -> None:
    """Read one file. `beside` opens the files next to it."""
    suffix = Path(name).suffix.lower()
    if content.startswith((_ZIP, _OLD_OFFICE)) or (content and suffix == ".xlsx"):
        _read_archive(document, content)
    elif content.startswith((gis.SHAPEFILE, gis.GEOPACKAGE)):
        gis.read_layers(document, name, content, beside)
    else:
        text = decode(content, name, document.reading.encoding, document.notes)
        if not text.strip():
            raise document.error((), "the file is empty", STARTER_HINT)
        start = COMMENT_LINE.sub("", text[:1_000_000]).lstrip("\n")[:20_000]
        guessed = (read for sign, read in _SIGNATURES.items() if re.search(sign, start, re.MULTILINE))
        (format_of(name).read or next(guessed, _read_any_text))(document, text)


def _read_if_there(file: str) -> bytes | None:
    return read_bytes(file) if os.path.isfile(file) else None


def _read_archive(document: Document, content: bytes) -> None:
    """A workbook, a KMZ file, or zipped maps."""
    if not zipfile.is_zipfile(io.BytesIO(content)) and not document.file.lower().endswith((".kmz", ".zip")):
        read_sheets(document, workbook_sheets(content, document.file))
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            require_small(archive, document.file)
            names = [name for name in archive.namelist() if not Path(name).name.startswith(".")]
            maps = [name for name in names if name.lower().endswith(_MAPS)]
            stems = {os.path.splitext(name)[0] for name in maps}
            members = {name: archive.read(name) for name in names if os.path.splitext(name)[0] in stems}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
        problem = f"this is not a readable zip archive ({str(error)[:100]})"
        raise InputError(problem, "Save it again, with no password", file=document.file) from None
    if not maps and "[Content_Types].xml" in names:
        read_sheets(document, workbook_sheets(content, document.file))
    elif not maps:
        raise not_recognised(
            document.file, f"it is a zip archive of {listed([*map(shown, names)], 4) or 'nothing'}"
        )
    for name in maps:
        if members[name].startswith(_ZIP):
            raise not_recognised(document.file, f"{shown(name)} is an archive within the archive")
        _read_content(document, name, members[name], members.get)


def _read_folder(document: Document) -> None:
    """A folder is a workbook: each CSV or TSV file is a sheet, and settings.yaml gives the rest."""
    files, reading = sorted(Path(document.file).glob("[!.]*")), document.reading
    settings = [
        read_settings(file, reading)
        for file in files
        if file.name.lower() in ("settings.yaml", "settings.yml", "settings.json") and file.is_file()
    ]
    tables = [file for file in files if format_of(file).read is read_delimited]
    maps = [file for file in files if file.suffix.lower() in _MAPS]
    if tables:
        texts = {
            file.name: decode(read_bytes(str(file)), str(file), reading.encoding, document.notes)
            for file in tables
        }
        sheets = [
            delimited_sheet(text, document.file, reading.meanings, name) for name, text in texts.items()
        ]
        read_sheets(document, sheets)
        if maps:
            document.note(
                f"Not used: the maps beside the tables, {listed([shown(file.name) for file in maps])}."
            )
    elif not maps:
        raise document.error(
            (), "this is a folder with no CSV or TSV file, and no map", "Name a network file"
        )
    for file in [] if tables else maps:
        layer = Document(str(file), reading=reading, features=document.features, data=document.data)
        _read_content(layer, str(file), read_bytes(str(file)), _read_if_there)
        document.take_remarks(layer)
    for each in settings:
        add_settings(document, each)
