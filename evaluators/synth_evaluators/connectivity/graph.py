"""The working copy of a network that the reductions change in place."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import lean_kernel, lean_subkernel, subkernel
from ..model.structure import Floats, Ints, Structure

Flags = NDArray[np.bool_]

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
    ends = np.empty(2 * links, np.int64)
    ends[::2], ends[1::2] = structure.link_source, structure.link_target
    down = np.zeros(nodes + links + len(structure.risk_down))
    down[: len(structure.node_up)] = 1.0 - structure.node_up
    down[nodes : nodes + links] = 1.0 - structure.link_up
    risk_start, risks = np.zeros(nodes + links + 1, np.int64), structure.link_risks
    if len(structure.risk_down):
        down[nodes + links :] = structure.risk_down
        risk_start[: len(structure.node_risk_start)] = structure.node_risk_start
        risk_start[len(structure.node_risk_start) :] = len(structure.node_risks)
        risk_start[nodes:] += structure.link_risk_start
        risks = np.concatenate((structure.node_risks, structure.link_risks)) + nodes + links
    terminal, kept = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
    graph = Graph(ends, down, terminal, kept, risk_start, risks, np.zeros(1))
    _make_terminals(graph, np.array(terminals, np.int64))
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
def _make_terminals(graph: Graph, terminals: Ints) -> None:
    for node in terminals:
        graph.terminal[node] = True
        require(graph, node)
