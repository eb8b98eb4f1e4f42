"""SNDlib's XML form."""

from synth_evaluators.wording import listed

from ..document import Data, Document, Origin, Part, shown
from ..xml_reader import Element
from .records import ONE_WAY, UNUSED_COSTS, Records, read_records

_NODE = {"lon": ("coordinates", "x"), "lat": ("coordinates", "y")}
_ENDS = {"from": ("source",), "to": ("target",)}
_COSTS = (("preInstalledModule", "cost"), ("routingCost",), ("setupCost",))
_LINK = {
    **_ENDS,
    "capacity": ("preInstalledModule", "capacity"),
    **dict(zip(UNUSED_COSTS, _COSTS, strict=True)),
}
_MODULE = {"capacity": ("capacity",), "cost": ("cost",)}
_DEMAND = {
    **_ENDS,
    "routing unit": ("routingUnit",),
    "rate": ("demandValue",),
    "max_hops": ("maxPathLength",),
}
_CONTAINERS = ("additionalModules", "admissiblePaths")


def read_xml(document: Document, root: Element) -> None:
    origin = Origin(document.file)
    unused: dict[str, None] = {}

    def part(element: Element, layout: Data, *required: str) -> Part:
        found = {key: element.text_at(*tags) for key, tags in layout.items()}
        made = Part({key: text for key, text in found.items() if text is not None}, origin, element.line)
        if missing := [layout[key][0] for key in required if key not in made]:
            raise made.error(f"<{element.tag}> has no <{missing[0]}>", "Add it")
        known = {tags[0] for tags in layout.values()}.union(_CONTAINERS)
        unused.update(dict.fromkeys(child.tag for child in element.children if child.tag not in known))
        if "id" in element.attributes:
            made["id"] = element.attributes["id"]
        return made

    def link(element: Element) -> Part:
        made = part(element, _LINK, "from", "to")
        if modules := element.all("additionalModules", "addModule"):
            made["modules"] = [dict(part(module, _MODULE)) for module in modules]
        return made

    def demand(element: Element) -> Part:
        made = part(element, _DEMAND, "from", "to", "rate")
        if paths := element.all("admissiblePaths", "admissiblePath"):
            made["paths"] = [
                Part({"links": [each.text.strip() for each in path.all("linkId")]}, origin, path.line)
                for path in paths
            ]
        return made

    node_lists = root.all("networkStructure", "nodes")
    records = Records(
        nodes=[part(node, _NODE) for nodes in node_lists for node in nodes.all("node")],
        links=[link(element) for element in root.all("networkStructure", "links", "link")],
        demands=[demand(element) for element in root.all("demands", "demand")],
        unit=root.text_at("meta", "unit"),
        one_way=root.text_at("meta", "origin") == ONE_WAY,
        drawing=any(nodes.attributes.get("coordinatesType") == "pixel" for nodes in node_lists),
    )
    if unused:
        document.note(f"Not used: the elements {listed([shown(tag) for tag in unused])}.")
    read_records(document, records)
