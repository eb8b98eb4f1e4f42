"""The arcs at each node, and the blocks (biconnected components) of the physical spans.

A link or inner node of a loop-free route separates the route's ends exactly when the link is a bridge,
or the route passes from one block to another at that node.
"""

from typing import Any

from numpy.typing import NDArray

from ..jit import kernel, lean_subkernel
from ..model.structure import Ints


@kernel
def index_arcs(nodes: NDArray[Any], arcs: NDArray[Any], leaving: Ints, scratch: Ints) -> None:
    """Bring `leaving` and the blocks up to date with the built arcs. `scratch` is 6 × nodes."""
    _list_leaving(nodes, arcs, leaving)
    visited, position, entry = scratch[0], scratch[1], scratch[2]
    low, cursor, block = scratch[3], scratch[4], scratch[5]
    for node in range(len(nodes)):
        position[node] = -1
    count = 0
    for root in range(len(nodes)):
        node = root if position[root] < 0 else -1
        arrived_by = -1
        while node >= 0:
            if position[node] < 0:
                position[node] = low[node] = count
                visited[count], entry[node], cursor[node] = node, arrived_by, nodes[node].first_arc
                count += 1
            if cursor[node] < nodes[node].end_arc:
                arrived_by = leaving[cursor[node]]
                cursor[node] += 1
                head = arcs[arrived_by].head
                if position[head] < 0:
                    node = head
                elif arrived_by ^ 1 != entry[node] and position[head] < low[node]:
                    low[node] = position[head]
            else:
                child, node = node, arcs[entry[node]].tail if entry[node] >= 0 else -1
                if node >= 0 and low[child] < low[node]:
                    low[node] = low[child]
    for node in visited:
        if entry[node] >= 0:
            parent = arcs[entry[node]].tail
            block[node] = node if low[node] >= position[parent] else block[parent]
    for index in range(len(arcs)):
        arc = arcs[index]
        deeper = arc.head if position[arc.head] > position[arc.tail] else arc.tail
        arc.block = block[deeper]
        arc.bridge = low[deeper] == position[deeper]


@lean_subkernel
def _list_leaving(nodes: NDArray[Any], arcs: NDArray[Any], leaving: Ints) -> None:
    for node in range(len(nodes)):
        nodes[node].end_arc = 0
    for arc in range(len(arcs)):
        nodes[arcs[arc].tail].end_arc += arcs[arc].built
    start = 0
    for node in range(len(nodes)):
        degree = nodes[node].end_arc
        nodes[node].first_arc = nodes[node].end_arc = start
        start += degree
    for arc in range(len(arcs)):
        if arcs[arc].built:
            tail = nodes[arcs[arc].tail]
            leaving[tail.end_arc] = arc
            tail.end_arc += 1
