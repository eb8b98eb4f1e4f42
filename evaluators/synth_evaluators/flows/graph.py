"""A network as the directed graph that routes are searched in.

Link l gives arc 2l, its way out, and arc 2l + 1, its way back. An *element* is anything that can fail:
the nodes come first, then the risks, then one element for each arc.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Link, Network, Route
from ..model.structure import Floats, Ints
from .blocks import index_arcs

Records = NDArray[Any]


def record_type(*, ints: str = "", floats: str = "", flags: str = "") -> np.dtype[Any]:
    """The dtype of a table that kernels read by field name."""
    kinds = ((ints, np.int64), (floats, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


NODE = record_type(ints="first_risk end_risk first_arc end_arc", floats="weight capacity")

# `weight` includes the head's. Both arcs of a link are `built`; a one-way link's way back is not `usable`.
# `block` and `bridge` place the link among the biconnected components of the physical spans.
ARC = record_type(
    ints="tail head element first_risk end_risk block",
    floats="latency weight capacity shared_capacity",
    flags="built usable bridge",
)


class RouteGraph(NamedTuple):
    nodes: Records
    arcs: Records
    leaving: Ints  # node v's built arcs, rising, are leaving[v.first_arc : v.end_arc]
    risks: Ints  # the risks of a node or arc x, as elements, are risks[x.first_risk : x.end_risk]
    down: Floats  # the probability that each element is down


def route_graph(network: Network, spare_links: int = 0) -> RouteGraph:
    """The network's graph, with room for `set_links` to add that many links."""
    count, arc_count = len(network.nodes), 2 * (len(network.links) + spare_links)
    risks: list[int] = []
    rows = []
    for node in network.nodes:
        rows.append((len(risks), len(risks) + len(node.risks), 0, 0, node.weight, node.capacity))
        risks += node.risks
    link_risks = sum([len(link.risks) for link in network.links]) + spare_links * len(network.risks)
    down = [1.0 - node.availability for node in network.nodes] + [risk.probability for risk in network.risks]
    graph = RouteGraph(
        nodes=np.array(rows, NODE),
        arcs=np.zeros(arc_count, ARC),
        leaving=np.empty(arc_count, np.int64),
        risks=np.array(risks + [0] * link_risks, np.int64) + count,
        down=np.array(down + [0.0] * arc_count, np.float64),
    )
    set_links(graph, network, 0, network.links)
    return graph


def set_links(graph: RouteGraph, network: Network, first: int, links: Sequence[Link]) -> None:
    """Make these the graph's last links, numbered on from `first`."""
    nodes = network.nodes
    first_element = element = len(nodes) + len(network.risks) + 2 * first
    first_risk = int((graph.arcs[2 * first - 1] if first else graph.nodes[-1])["end_risk"])
    rows, down, risks = [], [], list[int]()
    for link in links:
        source, target = link.source, link.target
        out_weight, back_weight = network.weights(link)
        out_capacity, back_capacity, shared = link.capacities
        start = first_risk + len(risks)
        risks += link.risks
        end = first_risk + len(risks)
        if link.independent_directions:
            down += [1.0 - link.availability, 1.0 - link.reverse_availability]
        else:
            down += [1.0 - link.span_availability, 0.0]
        out = (out_weight + nodes[target].weight, out_capacity, shared, True, True, False)
        back = (back_weight + nodes[source].weight, back_capacity, shared, True, not link.one_way, False)
        latency = link.delay_ms or 0.0
        rows.append((source, target, element, start, end, 0, latency, *out))
        rows.append((target, source, element + link.independent_directions, start, end, 0, latency, *back))
        element += 2
    end_arc = 2 * first + len(rows)
    graph.arcs[2 * first : end_arc] = rows
    graph.arcs["built"][end_arc:] = False
    graph.down[first_element:element] = down
    if risks:
        graph.risks[first_risk : first_risk + len(risks)] = np.array(risks) + len(nodes)
    index_arcs(graph.nodes, graph.arcs, graph.leaving)


def arcs_of(network: Network, route: Route) -> list[int]:
    tails = zip(route.nodes, route.links, strict=False)
    return [2 * link + (network.links[link].source != tail) for tail, link in tails]
