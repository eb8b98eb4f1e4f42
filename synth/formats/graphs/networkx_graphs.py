"""networkx graphs, in and out, and the GraphML that networkx writes from ours."""

import io
from pathlib import Path
from typing import Any

from synth_evaluators.model import Network
from synth_evaluators.wording import listed

from ..document import Data, Document, Origin, Output, Part, shown
from ..objects import plain
from .attributes import OWN_ATTRIBUTE, Edge, Graph, read_graph, written_graph


def read_networkx(document: Document, graph: Any) -> None:
    origin = Origin(document.file, lambda place, _key: place)

    def part(attributes: object, noun: str, *keys: object) -> Part:
        return Part(
            plain(attributes, document.file), origin, f"{noun} {'–'.join(shown(str(key)) for key in keys)}"
        )

    nodes = [(str(key), part(own, "node", key)) for key, own in graph.nodes(data=True)]
    directed = graph.is_directed()
    edges = [Edge(str(a), str(b), part(own, "edge", a, b), directed) for a, b, own in graph.edges(data=True)]
    attributes = {
        key: plain(graph.graph[key], document.file) for key in ("name", OWN_ATTRIBUTE) if key in graph.graph
    }
    if unused := [shown(str(key)) for key, value in graph.graph.items() if key not in attributes and value]:
        document.note(f"Not used: the graph attributes {listed(unused)}.")
    read_graph(document, Graph(attributes, nodes, edges), use_labels=False)


def to_networkx(network: Network) -> Any:
    """An undirected multigraph, whose edges also say which end they are `from`, and their `position`."""
    import networkx

    attributes, nodes, links = written_graph(network)
    graph = networkx.MultiGraph(**attributes)
    graph.add_nodes_from((node.pop("id"), _typed(node)) for node in nodes)
    for position, link in enumerate(links):
        graph.add_edge(link["from"], link.pop("to"), position, position=position, **_typed(link))
    return graph


def write_graphml(network: Network, path: Path) -> Output:
    import networkx

    networkx.write_graphml_xml(to_networkx(network), content := io.BytesIO())
    return Output({path: content.getvalue()})


def _typed(fields: Data) -> Data:
    """Each attribute has one type throughout a graph, so every number is a float."""
    unlimited = [key for key, value in fields.items() if key.endswith("capacity") and value == "unlimited"]
    floats = {key: float(value) if type(value) is int else value for key, value in fields.items()}
    return floats | dict.fromkeys(unlimited, float("inf"))
