"""networkx's graphs in JSON: the node-link and the adjacency form."""

from synth_evaluators.wording import listed

from ..document import Document, Part, shown
from ..json_reader import objects_under
from .attributes import Edge, Graph, read_graph, take_end


def read_node_link(document: Document, data: Part) -> None:
    attributes = data.get("graph")
    if isinstance(attributes, list):  # the adjacency form holds them as pairs
        attributes = {
            str(pair[0]): pair[1] for pair in attributes if isinstance(pair, list) and len(pair) == 2
        }
    graph, directed = Graph(attributes if isinstance(attributes, dict) else {}), data.get("directed") is True
    graph.nodes = [(take_end(document, node, "id"), node) for node in objects_under(data, "nodes")]
    for edge in objects_under(data, "edges" if "edges" in data else "links"):
        ends = take_end(document, edge, "from", "source"), take_end(document, edge, "to", "target")
        graph.edges.append(Edge(*ends, edge, directed))
    if "adjacency" in data:
        graph.edges += _adjacent(document, data, [key for key, _ in graph.nodes], directed=directed)
    for each in graph.edges:
        each.attributes.pop("key", None)
    if graph.attributes.get("demands"):
        document.note("Not used: the graph attribute 'demands'.")
    if not graph.edges and (
        lists := [
            key
            for key, each in data.items()
            if key not in ("nodes", "graph") and isinstance(each, list) and each
        ]
    ):
        problem = f"there are no 'edges' or 'links', while {listed([*map(shown, lists)])} would be skipped"
        raise data.error(problem, "Name the list of links 'edges'", lists[0])
    read_graph(document, graph)


def _adjacent(document: Document, data: Part, keys: list[str], *, directed: bool) -> list[Edge]:
    """An undirected edge stands at both its ends, and is taken at the first."""
    rows = data["adjacency"]
    if not isinstance(rows, list) or len(rows) != len(keys):
        raise data.error(
            "adjacency does not have one list for each node", "Write it with networkx", "adjacency"
        )
    edges, done = [], set()
    for key, row in zip(keys, rows, strict=True):
        for part in objects_under(Part({"adjacency": row}, data.origin, data.at), "adjacency"):
            if (other := take_end(document, part, "id")) not in done or directed:
                edges.append(Edge(key, other, part, directed))
        done.add(key)
    return edges
