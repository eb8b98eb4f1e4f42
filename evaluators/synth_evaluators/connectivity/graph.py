"""The working copy of a network that the reductions change in place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..jit import lean_kernel, lean_subkernel, subkernel
from ..model.structure import Flags, Floats, Ints, Structure

NONE = -1


class Graph(NamedTuple):
    """Elements are numbered nodes first, then links, then risks.

    Link l has the halves 2l and 2l + 1, so `half ^ 1` is the far one and `half >> 1` the link.
    The network's loss is `lost + (1 − lost) ×` this graph's.
    """

    ends: Ints  # each half's node; NONE once the link is gone
    down: Floats  # each element's own chance of failing
    terminal: Flags
    kept: Flags  # nodes that no reduction may take away
    risk_start: Ints  # a node or link e names the elements risks[risk_start[e] : risk_start[e + 1]]
    risks: Ints
    lost: Floats  # one number


def graph_of(structure: Structure, terminals: Sequence[int] = (), spare_nodes: int = 0) -> Graph:
    """The terminals are taken to be up, and the chance that they are not starts `lost`."""
    nodes, links = len(structure.node_up) + spare_nodes, len(structure.link_up)
    graph = Graph(
        np.empty(2 * links, np.int64),
        np.empty(nodes + links + len(structure.risk_down)),
        np.empty(nodes, np.bool_),
        np.empty(nodes, np.bool_),
        np.empty(nodes + links + 1, np.int64),
        np.empty(len(structure.node_risks) + len(structure.link_risks), np.int64),
        np.empty(1),
    )
    fill(graph, structure, np.array(terminals, np.int64))
    return graph


@lean_subkernel
def require(graph: Graph, element: int) -> None:
    """Take a node or link to be up, and add the chance that it is not to the loss."""
    for index in range(graph.risk_start[element], graph.risk_start[element + 1]):
        graph.lost[0] += (1 - graph.lost[0]) * graph.down[graph.risks[index]]
        graph.down[graph.risks[index]] = 0.0
    graph.lost[0] += (1 - graph.lost[0]) * graph.down[element]
    graph.down[element] = 0.0


@subkernel
def filled(size: int, value: int) -> Ints:
    """`np.full`, in a fraction of its compile time."""
    array = np.empty(size, np.int64)
    for index in range(size):
        array[index] = value
    return array


@subkernel
def half_lists(ends: Ints, nodes: int) -> tuple[Ints, Ints]:
    """The halves at each node as linked lists: each node's first half, and each half's next."""
    first, following = filled(nodes, NONE), filled(len(ends), NONE)
    for half in range(len(ends) - 1, -1, -1):
        if ends[half] != NONE:
            following[half] = first[ends[half]]
            first[ends[half]] = half
    return first, following


@lean_kernel
def fill(graph: Graph, structure: Structure, terminals: Ints) -> None:
    """Write every part of a graph that has only been allocated."""
    first_link, node_risks = len(graph.terminal), len(structure.node_risks)
    graph.lost[0] = 0.0
    first_risk = first_link + len(structure.link_up)
    for node in range(first_link):
        graph.terminal[node] = graph.kept[node] = False
        is_spare = node >= len(structure.node_up)
        graph.down[node] = 0.0 if is_spare else 1 - structure.node_up[node]
        graph.risk_start[node] = node_risks if is_spare else structure.node_risk_start[node]
    for link in range(len(structure.link_up)):
        source, target = structure.link_source[link], structure.link_target[link]
        graph.ends[2 * link], graph.ends[2 * link + 1] = (
            (NONE, NONE) if source == target else (source, target)
        )
        graph.down[first_link + link] = 1 - structure.link_up[link]
        graph.risk_start[first_link + link] = node_risks + structure.link_risk_start[link]
    graph.risk_start[first_risk] = len(graph.risks)
    for risk in range(len(structure.risk_down)):
        graph.down[first_risk + risk] = structure.risk_down[risk]
    for index in range(len(graph.risks)):
        named = (
            structure.node_risks[index] if index < node_risks else structure.link_risks[index - node_risks]
        )
        graph.risks[index] = first_risk + named
    for node in terminals:
        graph.terminal[node] = True
        require(graph, node)
