"""GraphML. Every value is read as text, so an attribute's declared type never matters."""

from ..document import Document, Origin, Part, shown
from ..xml_reader import Element
from .attributes import SERIAL_ID, Edge, Graph, read_graph


def read_graphml(document: Document, root: Element) -> None:
    reader = _Reader(root, Origin(document.file))
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise document.error((), f"the file has {len(graphs)} <graph> elements", "Give it one")
    graph = Graph(reader.attributes(graphs[0]))
    reader.collect(graphs[0], graph, document)
    read_graph(document, graph)


class _Reader:
    def __init__(self, root: Element, origin: Origin) -> None:
        self.origin = origin
        self.names: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
        for key in root.all("key"):
            name = (
                key.attributes.get("attr.name") or key.attributes.get("yfiles.type") or self._need(key, "id")
            )
            self.names[self._need(key, "id")] = name
            for tag, defaults in self.defaults.items():
                if key.attributes.get("for", "all") in (tag, "all") and (default := key.text_at("default")):
                    defaults[name] = default

    def collect(self, element: Element, graph: Graph, document: Document) -> None:
        if hyperedges := element.all("hyperedge"):
            raise self.origin.error(
                hyperedges[0].line, "hyperedges are not read", "Draw a junction node with an edge to each end"
            )
        for node in element.all("node"):
            if inner := node.all("graph"):
                document.note("Groups of nodes are not nodes themselves: only their members are read.")
                self.collect(inner[0], graph, document)
            else:
                graph.nodes.append((self._need(node, "id"), self.attributes(node)))
        by_default = "true" if element.attributes.get("edgedefault") == "directed" else "false"
        for edge in element.all("edge"):
            attributes = self.attributes(edge)
            attributes.pop("key", None)  # networkx's count of parallel edges
            if not SERIAL_ID.fullmatch(edge.attributes.get("id", "0")):
                attributes.setdefault("id", edge.attributes["id"])
            directed = edge.attributes.get("directed", by_default) in ("true", "1")
            drawn = Edge(self._need(edge, "source"), self._need(edge, "target"), attributes, directed)
            for arrows in (
                a for data in edge.all("data") for line in data.children for a in line.all("Arrows")
            ):
                drawn.follow_arrows(
                    *(arrows.attributes.get(end, "none") != "none" for end in ("source", "target"))
                )
            graph.edges.append(drawn)

    def attributes(self, element: Element) -> Part:
        part = Part((), self.origin, element.line)
        drawn: dict[str, str] = {}
        for data in element.all("data"):
            name = self.names.get(self._need(data, "key"), data.attributes["key"])
            if name in part:
                raise self.origin.error(
                    data.line, f"the attribute {shown(name)} repeats", "Keep one of the two"
                )
            part[name] = data.text
            if element.tag == "node":
                drawn |= _drawn_by_yed(data)
        for name, value in (drawn | self.defaults[element.tag]).items():
            part.setdefault(name, value)
        return part

    def _need(self, element: Element, attribute: str) -> str:
        if attribute not in element.attributes:
            raise self.origin.error(element.line, f"<{element.tag}> has no {attribute}", "Add it")
        return element.attributes[attribute]


def _drawn_by_yed(data: Element) -> dict[str, str]:
    found: dict[str, str] = {}
    for shape in data.children:
        if label := shape.text_at("NodeLabel"):
            found["label"] = label
        for geometry in shape.all("Geometry"):
            found |= {axis: geometry.attributes[axis] for axis in "xy" if axis in geometry.attributes}
    return found
