"""GeoJSON, in and out, and the Open Fibre Data Standard (OFDS), which is JSON or GeoJSON."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from synth_evaluators.model import Network
from synth_evaluators.wording import counted

from ..document import Data, Document, Feature, Output, Part
from ..graphs.attributes import OWN_ATTRIBUTE, written_graph
from ..json_reader import objects_under
from ..native import json_text
from .gis import in_degrees, positions

OFDS_ID = "OFDS id"  # the attribute by which spans name a node, though results show its name
SPAN_ENDS = "the spans' ends"  # the layer of nodes that OFDS repeats inside its spans
_NEW = "new"
_EPSG = re.compile("EPSG.*[:/]([0-9]{1,6})$")
_OFDS_NAMES = {"capacity": "capacity (Gbit/s)", "fibreLength": "length_km", "directed": "one_way"}


def read_geojson(document: Document, data: Part) -> None:
    layer, first = str(data.get("name") or Path(document.file).stem), len(document.features)
    document.data.update({key: data[key] for key in ("name", OWN_ATTRIBUTE) if data.get(key)})
    features = objects_under(data, "features")
    is_ours = any(isinstance(own := each.get("properties"), Part) and "to" in own for each in features)
    for feature in features:
        given = feature.get("properties")
        part = _stated(given if isinstance(given, Part) else Part((), feature.origin, feature.at))
        network = None if is_ours else part.get("network")
        if isinstance(network, dict) and ("id" in network or "featureType" in part):
            _add_ofds(document, part, feature.get("geometry"), str(part.pop("network").get("id")), layer)
            continue
        if OWN_ATTRIBUTE in data:
            part.pop(_NEW, None)
        if (made := _feature(part, feature.get("geometry"), layer)).point is not None and "id" in feature:
            part.setdefault("id", feature["id"])
        document.features.append(made)
    crs = data["crs"].get("properties") if isinstance(data.get("crs"), dict) else None
    code = _EPSG.search(str(crs.get("name"))[:200]) if isinstance(crs, dict) else None
    if not code or code[1] == "4326":
        return
    if all(map(_is_in_degrees, document.features[first:])):
        document.note(f"The coordinates are degrees, so EPSG:{code[1]} is read as WGS 84.")
    else:
        document.features[first:] = in_degrees(document, document.features[first:], f"EPSG:{code[1]}")


def _is_in_degrees(feature: Feature) -> bool:
    lines = [[feature.point]] if feature.point else feature.lines or ()
    return all((abs(positions(feature, line)) <= (180, 90)).all() for line in lines)


def is_ofds(data: Part) -> bool:
    spans = data["spans"] if isinstance(data.get("spans"), list) else ()
    return "networks" in data or any(
        isinstance(each, dict) and each.keys() & {"start", "route"} for each in spans
    )


def read_ofds(document: Document, data: Part) -> None:
    networks = objects_under(data, "networks") if "networks" in data else [data]
    for position, network in enumerate(networks):
        for key, geometry in (("nodes", "location"), ("spans", "route")):
            for entry in objects_under(network, key):
                part = _stated(entry) if key == "nodes" else _stated(entry, featureType="span")
                _add_ofds(document, part, part.pop(geometry, None), str(network.get("id", position)), key)
    if len(networks) == 1 and isinstance(networks[0].get("name"), str):
        document.data["name"] = networks[0]["name"]
    elif len(networks) > 1:
        document.note(f"The file's {len(networks)} networks are read as one.")


def _add_ofds(document: Document, part: Part, geometry: object, network: str, layer: str) -> None:
    """Ids hold within one network. They are mostly UUIDs, which tell a planner nothing."""
    is_span = part.pop("featureType", None) == "span" or "start" in part or "end" in part
    own_id = part.pop("id", None)
    if not is_span and _feature(part, geometry, layer).lines is None:
        part.setdefault("name", own_id)
        part[OFDS_ID] = f"{network}/{own_id}"
        document.features.append(_feature(part, geometry, layer))
        return
    for theirs, ours in (("start", "from"), ("end", "to")):
        if isinstance(end := part.pop(theirs, None), Part):
            node = _stated(end)
            end = node.get("id")
            _add_ofds(document, node, node.pop("location", None), network, SPAN_ENDS)
        if end is not None:
            part[ours] = f"{network}/{end}"
    part.update({ours: part.pop(theirs) for theirs, ours in _OFDS_NAMES.items() if theirs in part})
    document.features.append(
        Feature(part, None, _feature(part, geometry, layer).lines or [], layer, whole=True)
    )


def _stated(part: Part, **more: str) -> Part:
    """A GIS gives every feature every attribute, with null where it has none."""
    return Part(
        {key: each for key, each in part.items() if each not in (None, "")} | more, part.origin, part.at
    )


def _feature(part: Part, geometry: Any, layer: str) -> Feature:
    kind, place = (
        (geometry.get("type"), geometry.get("coordinates")) if isinstance(geometry, dict) else (None, [])
    )
    place = place if isinstance(place, list) else []
    if kind in ("LineString", "MultiLineString") or "to" in part:
        lines = place if kind == "MultiLineString" else [place] if kind == "LineString" else []
        return Feature(part, None, [line for line in lines if line], layer)
    if kind == "MultiPoint" and len(place) == 1 and isinstance(place[0], list):
        kind, place = "Point", place[0]
    return Feature(part, place if kind in ("Point", None) else None, None, layer)


def write_geojson(network: Network, path: Path, new: Collection[int] | None = None) -> Output:
    """With `new`, each link says whether it is one of those."""
    attributes, nodes, links = written_graph(network)
    mapped = [] if network.drawing else [node for node in nodes if "lat" in node]
    places = {node["id"]: (node.pop("lon"), node.pop("lat")) for node in mapped}

    def feature(properties: Data, shape: str, coordinates: Any) -> Data:
        geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature(node, "Point", places.get(node["id"])) for node in nodes]
    for index, (link, modelled) in enumerate(zip(links, network.links, strict=True)):
        ends = places.get(link["from"]), places.get(link["to"])
        if modelled.shape and {*modelled.shape} != {*ends}:  # a line between the ends would read as no shape
            del link["shape"]
        if new is not None:
            link[_NEW] = index in new
        features.append(feature(link, "LineString", modelled.shape or (None if None in ends else ends)))
    output = Output({path: json_text({"type": "FeatureCollection", **attributes, "features": features})})
    if unplaced := len(nodes) - len(places):
        output.losses.append(f"A map cannot show {counted(unplaced, 'node')} with no place on the globe.")
    return output
