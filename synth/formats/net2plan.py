"""Net2Plan's .n2p, in the layout with one topology and in the later one with layers."""

from collections.abc import Iterable
from contextlib import suppress

from synth_evaluators.model.availability import great_circle_km
from synth_evaluators.wording import counted, listed

from . import values
from .conventions import join_arc_pairs, opposite_pairs, unique_names, without_loops
from .document import Document, Origin, Part, shown
from .ids import Index
from .meanings import filled_in
from .xml_reader import Element

_KEYS = {
    **dict.fromkeys(("originNodeId", "ingressNodeId"), "from"),
    **dict.fromkeys(("destinationNodeId", "egressNodeId"), "to"),
    **dict.fromkeys(("capacity", "linkCapacityInErlangs"), "capacity"),
    **dict.fromkeys(("lengthInKm", "linkLengthInKm"), "length_km"),
    **dict.fromkeys(("offeredTraffic", "offeredTrafficInErlangs"), "rate"),
    "xCoord": "lon",
    "yCoord": "lat",
}
_READ = ("node", "link", "demand", "layer", "physicalTopology", "demandSet", "attribute")


def is_net2plan(root: Element) -> bool:
    return root.tag == "network" and any(root.all(tag) for tag in ("physicalTopology", "layer", "node"))


def read_net2plan(document: Document, root: Element) -> None:
    layer = _layer(document, root)
    sites = root.all("node") + root.all("physicalTopology", "node")
    keys = [site.attributes.get("id", str(position)) for position, site in enumerate(sites)]
    names = [site.attributes.get("name", "").strip() or key for key, site in zip(keys, sites, strict=True)]
    nodes = _parts(document, sites)
    for node, name in zip(nodes, unique_names(document, names), strict=True):
        node["id"] = name
    arcs = _parts(document, layer.all("link") + root.all("physicalTopology", "link"))
    demands = _parts(document, layer.all("demand") + root.all("demandSet", "demandEntry"))
    index = Index(Document(document.file, {"ends": arcs + demands}), "node", keys, "Use the id of a <node>")
    places = {node["id"]: node for node in nodes}
    for position, entry in enumerate(arcs + demands):
        for end in ("from", "to"):
            entry[end] = nodes[index.find(entry.get(end, ""), ("ends", position))]["id"]
    links = join_arc_pairs(document, opposite_pairs(without_loops(document, arcs, "link")))
    one_way = sum("one_way" in link for link in links)
    document.note(
        f"Opposite links are paired: {len(arcs)} give {len(links)}, of which {one_way} are one-way."
    )
    if unused := sorted({each.tag for each in root.children + layer.children if each.tag not in _READ}):
        document.note(f"Not used: Net2Plan's elements {listed([*map(shown, unused)])}.")
    if risks := root.all("srg") + root.all("srgInfo", "srg"):
        document.warn(
            f"{document.file}: {counted(len(risks), 'shared-risk group')} of Net2Plan's are not read."
        )
    document.data.update(nodes=nodes, links=links, demands=without_loops(document, demands, "demand"))
    document.data["name"] = root.attributes.get("name") or None
    if not _fits_the_globe(links, places):
        document.data["drawing"] = True
        document.note("The coordinates are a drawing: as degrees, they do not fit the links' lengths.")


def _layer(document: Document, root: Element) -> Element:
    layers = {
        each.attributes.get("name") or each.attributes.get("id", ""): each for each in root.all("layer")
    }
    said = [name for name in layers if document.meanings.kind(name) == "links"]
    usual = [name for name, layer in layers.items() if layer.attributes.get("isDefaultLayer") == "true"]
    chosen = next(iter([*said, *usual, *layers]), None)
    if not said and (others := [name for name in layers if name != chosen]):
        document.warn(
            f"{document.file}: only the layer {shown(chosen)} is read, "
            f"and not {listed([*map(shown, others)])}. "
            f"Choose one, as in {filled_in('--sheets', [(others[0], 'links')])}."
        )
    return root if chosen is None else layers[chosen]


def _parts(document: Document, elements: Iterable[Element]) -> list[Part]:
    origin = Origin(document.file)
    return [
        Part(
            {_KEYS[name]: text for name, text in each.attributes.items() if name in _KEYS}, origin, each.line
        )
        for each in elements
    ]


def _fits_the_globe(links: list[Part], nodes: dict[str, Part]) -> bool:
    """Net2Plan does not say whether x and y are degrees, but then the lengths would be near the distances."""
    length = distance = 0.0
    for link in links:
        with suppress(KeyError, values.BadValue):  # the schema words a bad value
            ends = [
                values.number(nodes[link[end]][axis]) for end in ("from", "to") for axis in ("lat", "lon")
            ]
            length, distance = length + values.number(link["length_km"]), distance + great_circle_km(*ends)
    return 0.9 * distance <= length <= 3 * distance
