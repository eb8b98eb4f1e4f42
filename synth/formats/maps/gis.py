"""KML, Shapefile and GeoPackage, through pyogrio. GDAL sees only checked copies, and follows no link."""

import os
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from html import escape
from importlib import import_module
from pathlib import Path
from typing import Any

from synth_evaluators.model import InputError
from synth_evaluators.wording import counted

from ..document import Document, Feature, Origin, Part, shown
from ..headers import fields_of
from ..objects import plain, table_sheet
from ..tables.reader import read_sheets
from ..xml_reader import Element

Opener = Callable[[str], bytes | None]
SHAPEFILE, GEOPACKAGE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_KML_TAGS = {
    *(
        "kml",
        "Document",
        "Folder",
        "Placemark",
        "name",
        "Point",
        "LineString",
        "MultiGeometry",
        "coordinates",
    ),
    *("Schema", "SimpleField", "ExtendedData", "Data", "value", "SchemaData", "SimpleData"),
}
_KML_FIELDS = ("id", "tessellate", "extrude", "visibility", "drawOrder")  # which GDAL gives every placemark
_STANDARD_VIEWS = ("gpkg_", "st_", "spatial_ref_sys", "geometry_columns")
_CUT_SHORT = {
    key[:10]: key
    for section in ("nodes", "links")
    for key in fields_of(section)
    if not key.startswith("reverse_")
}


def read_kml(document: Document, root: Element) -> None:
    linked = 0

    def text(element: Element) -> str:
        nonlocal linked
        linked += len(element.all("NetworkLink"))
        kept = {
            key: value.rpartition("#")[2] if key == "schemaUrl" else value
            for key, value in element.attributes.items()
        }
        attributes = "".join(
            f' {key}="{"#" * (key == "schemaUrl")}{escape(kept[key])}"'
            for key in ("id", "name", "type", "schemaUrl")
            if key in kept
        )
        inner = "".join(text(child) for child in element.children if child.tag in _KML_TAGS)
        return f"<{element.tag}{attributes}>{inner or escape(element.text.strip())}</{element.tag}>"

    kml = text(root).replace("<kml", '<kml xmlns="http://www.opengis.net/kml/2.2"', 1)
    if linked:
        document.warn(
            f"{document.file}: {counted(linked, 'NetworkLink')} to other files will not be followed. "
            "Save their content into this one."
        )
    _read_copies(document, Path(document.file).stem, {".kml": kml.encode()})


def read_layers(document: Document, name: str, content: bytes, beside: Opener) -> None:
    stem, suffix = os.path.splitext(name)
    if content.startswith(GEOPACKAGE):
        _read_copies(document, Path(stem).name, {".gpkg": content})
        return
    others = {
        each: beside(stem + each) or beside(stem + each.upper()) for each in (".shx", ".dbf", ".prj", ".cpg")
    }
    if suffix.lower() != ".shp" or not others[".shx"] or not others[".dbf"]:
        problem = f"a Shapefile needs {shown(Path(stem).name)} as .shp, .shx and .dbf"
        raise InputError(problem, "Name the .shp, with the others beside it", file=document.file)
    _read_copies(
        document, Path(stem).name, {".shp": content} | {key: each for key, each in others.items() if each}
    )


def in_degrees(document: Document, features: list[Feature], crs: str) -> list[Feature]:
    import numpy as np

    pyproj = _library("pyproj", document)
    try:
        transform = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    except pyproj.exceptions.ProjError:
        problem = f"its coordinate system, {shown(crs)}, cannot be turned into degrees"
        raise InputError(problem, "Export it in WGS 84 (EPSG:4326)", file=document.file) from None

    def moved(feature: Feature, line: Any) -> Any:
        return np.column_stack(transform(*positions(feature, line).T))

    return [
        each._replace(
            point=each.point and moved(each, [each.point])[0].tolist(),
            lines=each.lines and [moved(each, line) for line in each.lines],
        )
        for each in features
    ]


def positions(feature: Feature, line: Any) -> Any:
    """An array with x and y in each row."""
    import numpy as np

    try:
        found = line if isinstance(line, np.ndarray) else np.array([[x, y] for x, y, *_ in line], dtype=float)
        if found.ndim == 2 and np.isfinite(found).all():
            return found
    except (TypeError, ValueError):
        pass
    raise feature.attributes.error(
        "the feature's coordinates are not all positions", "Write each as [lon, lat]"
    )


def _library(name: str, document: Document) -> Any:
    try:
        return import_module(name)
    except ImportError:
        remedy = 'In the clone, run pip install ".[gis]", or export the map as GeoJSON in WGS 84'
        raise InputError(
            f"reading this map needs {name}, of the gis extra", remedy, file=document.file
        ) from None


def _read_copies(document: Document, stem: str, files: dict[str, bytes]) -> None:
    pyogrio, suffix = _library("pyogrio", document), next(iter(files))
    encoding = document.reading.encoding if suffix == ".shp" else None
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # GDAL's remarks on heights, measures and versions
        for extension, content in files.items():
            Path(folder, f"copy{extension}").write_bytes(content)
        copy = os.path.join(folder, f"copy{suffix}")
        try:
            if suffix == ".gpkg":
                _drop_views(document, copy)
            layers = [
                (
                    stem if name == "copy" else name,
                    pyogrio.raw.read(
                        copy, layer=at, force_2d=True, datetime_as_string=True, encoding=encoding
                    ),
                )
                for at, (name, _) in enumerate(pyogrio.list_layers(copy))
            ]
        except (RuntimeError, ValueError, LookupError, sqlite3.Error) as error:
            reason = str(error).replace(copy, stem + suffix).partition(";")[0][:200]
            raise InputError(
                f"this map cannot be read: {reason}", "Export it again", file=document.file
            ) from None
    sheets = []
    for name, (meta, _, geometries, columns) in layers:
        headings = [
            _CUT_SHORT.get(each, each)
            if suffix == ".shp" and not document.meanings.said("links", each)
            else each
            for each in meta["fields"]
        ]
        rows = list(zip(*(plain(column, document.file) for column in columns), strict=True))
        if geometries is None:
            if name != "layer_styles":  # QGIS's own
                sheets.append(table_sheet(document, headings, rows, name))
            continue
        ignored = _KML_FIELDS if suffix == ".kml" else ()
        features = list(
            _features(
                document, name, geometries, [dict(zip(headings, row, strict=True)) for row in rows], ignored
            )
        )
        if meta["crs"] is None:
            document.note(f"{shown(name)} names no coordinate system, and is read as degrees.")
        document.features += (
            features if meta["crs"] in (None, "EPSG:4326") else in_degrees(document, features, meta["crs"])
        )
    if sheets := [sheet for sheet in sheets if sheet.rows and document.meanings.kind(sheet.name) != "unused"]:
        read_sheets(document, sheets)


def _drop_views(document: Document, copy: str) -> None:
    """A view is a query, whose work and rows have no limit."""
    with closing(sqlite3.connect(copy, isolation_level=None)) as database:
        views = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'")]
        for name in views:
            database.execute('DROP VIEW "{}"'.format(name.replace('"', '""')))
    for name in views:
        # The standard's own views, of its coordinate systems and columns, hold no layer.
        if not name.lower().startswith(_STANDARD_VIEWS) and document.meanings.kind(name) != "unused":
            document.warn(f"{document.file}: the view {shown(name)} is skipped. Export it as a layer.")


def _features(
    document: Document, layer: str, geometries: Any, rows: list[dict[str, Any]], ignored: tuple[str, ...]
) -> Iterator[Feature]:
    import shapely

    origin = Origin(document.file, lambda number, _key: f"layer {shown(layer)}, feature {number}")
    for index, geometry in enumerate(shapely.from_wkb(geometries, on_invalid="ignore")):
        stated = {
            key: int(value)
            if isinstance(value, float) and value.is_integer()
            else value  # a null makes ids floats
            for key, value in (rows[index].items() if rows else ())
            if value not in (None, "") and value == value and key not in ignored
        }
        part, pieces = Part(stated, origin, index + 1), shapely.get_parts(shapely.get_parts(geometry))
        lines = [
            shapely.get_coordinates(each)
            for each in pieces
            if each.geom_type == "LineString" and not each.is_empty
        ]
        points = [list(each.coords[0]) for each in pieces if each.geom_type == "Point" and not each.is_empty]
        if lines or not points:
            yield Feature(part, None, lines or None, layer)
        for point in [] if lines else points:
            yield Feature(Part(part, origin, index + 1), point, None, layer)
