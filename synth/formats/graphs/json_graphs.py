"""Graphs in JSON: GeoJSON, in and out, and networkx's node-link form."""

from pathlib import Path
from typing import Any

from synth_evaluators.model import Network
from synth_evaluators.wording import counted

from ..document import Data, Document, Output, Part
from ..native import json_text
from .attributes import Edge, Graph, read_graph, written_graph


def read_node_link(document: Document, data: Part) -> None:
    graph = Graph(data["graph"] if isinstance(data.get("graph"), dict) else {})
    graph.nodes = [(_take(node, "id"), node) for node in _parts(data, "nodes")]
    for edge in _parts(data, "edges" if "edges" in data else "links"):
        edge.pop("key", None)
        graph.edges.append(
            Edge(_take(edge, "source"), _take(edge, "target"), edge, data.get("directed") is True)
        )
    if graph.attributes.get("demands"):
        document.note("Not used: the graph attribute 'demands'.")
    read_graph(document, graph)


def read_geojson(document: Document, data: Part) -> None:
    """A feature with `from` and `to` is a link, and any other point is a node."""
    graph, others = Graph(data), 0
    for feature in _parts(data, "features"):
        given, geometry = feature.get("properties"), feature.get("geometry")
        part = given if isinstance(given, Part) else Part((), feature.origin, feature.at)
        shape = geometry.get("type") if isinstance(geometry, dict) else None
        if shape in ("LineString", "MultiLineString") or "to" in part:
            graph.edges.append(Edge(_take(part, "from", "source"), _take(part, "to", "target"), part))
        elif shape in ("Point", None):
            if shape and isinstance(place := feature["geometry"].get("coordinates"), list):
                part.update(zip(("lon", "lat"), place, strict=False))
            if "id" in feature:
                part.setdefault("id", feature["id"])
            graph.nodes.append((_take(part, "id", "name"), part))
        else:
            others += 1
    if others:
        document.note(f"Not used: {counted(others, 'feature')} that are neither points nor lines.")
    read_graph(document, graph, use_labels=False)


def write_geojson(network: Network, path: Path) -> Output:
    attributes, nodes, links = written_graph(network)
    mapped = [] if network.drawing else [node for node in nodes if "lat" in node]
    places = {node["id"]: [node.pop("lon"), node.pop("lat")] for node in mapped}

    def feature(properties: Data, shape: str, coordinates: Any) -> Data:
        geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = [feature(node, "Point", places.get(node["id"])) for node in nodes]
    for link, modelled in zip(links, network.links, strict=True):
        ends = [places.get(link["from"]), places.get(link["to"])]
        features.append(feature(link, "LineString", modelled.shape or (None if None in ends else ends)))
    output = Output({path: json_text({"type": "FeatureCollection", **attributes, "features": features})})
    if unplaced := len(nodes) - len(places):
        output.losses.append(f"A map cannot show {counted(unplaced, 'node')} with no place on the globe.")
    return output


def _parts(parent: Part, key: str) -> list[Part]:
    entries = parent.get(key, [])
    if not isinstance(entries, list) or not all(isinstance(entry, Part) for entry in entries):
        raise parent.error(f"{key} must be a list of objects", "Write [{…}, {…}]", key)
    return entries


def _take(part: Part, *keys: str) -> str:
    value = next((part.pop(key) for key in keys if key in part), None)
    if value is None or isinstance(value, dict):
        raise part.error(f"the entry has no {keys[0]!r}", "Give it a node's id there")
    return str(value)
