"""Least weights between one node and all others, with no regard to capacity."""

import math

from ..jit import inlined, kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import Records, RouteGraph
from .labels import NONE, ONE, outweighs
from .workspace import Workspace


@lean_subkernel
def measure(
    graph: RouteGraph, work: Workspace, origin: int, towards: int, ban: int, distance: Floats
) -> None:
    """Dijkstra's search from the origin, or to it when `towards` is 1, without the arcs banned by a stamp.

    It overwrites the labels.
    """
    work.tally[0].steps += len(graph.arcs)
    for node in range(len(distance)):
        distance[node] = math.inf
    heap, size = work.labels, 0
    node, reached = origin, 0.0
    distance[origin] = 0.0
    while True:
        if reached == distance[node]:
            for place in range(graph.nodes[node].first_arc, graph.nodes[node].end_arc):
                arc = graph.leaving[place] ^ towards
                neighbour = graph.arcs[graph.leaving[place]].head
                weight = reached + graph.arcs[arc].weight
                if weight < distance[neighbour] and graph.arcs[arc].usable and work.arcs[arc].banned != ban:
                    distance[neighbour] = weight
                    size += 1
                    sift_up(heap, size, neighbour, weight)
        if size == 0:
            return
        node, reached = heap[1].node, heap[1].weight
        drop_lightest(heap, size)
        size -= 1


# Distances have no ties to break, and a heap by weight alone is twice as quick as the one that ranks paths.
@inlined
def sift_up(heap: Records, place: int, node: int, weight: float) -> None:
    while place > 1 and weight < heap[place >> 1].weight:
        heap[place].node, heap[place].weight = heap[place >> 1].node, heap[place >> 1].weight
        place >>= 1
    heap[place].node, heap[place].weight = node, weight


@inlined
def drop_lightest(heap: Records, size: int) -> None:
    place, child = 1, 2
    while child < size:
        child += heap[child + 1].weight < heap[child].weight
        if heap[size].weight <= heap[child].weight:
            break
        heap[place].node, heap[place].weight = heap[child].node, heap[child].weight
        place, child = child, 2 * child
    heap[place].node, heap[place].weight = heap[size].node, heap[size].weight


@lean_subkernel
def distance_row(graph: RouteGraph, work: Workspace, target: int) -> int:
    """The row of `work.distances` for the target. Unless that is still kept, it overwrites the labels."""
    row = target % len(work.distance_target)
    if work.distance_target[row] != target:
        work.distance_target[row] = target
        measure(graph, work, target, ONE, NONE, work.distances[row])
    return row


@kernel
def find_nearest(graph: RouteGraph, work: Workspace, stations: Ints, nearest: Ints, least: Floats) -> None:
    """Move each node to a station that is nearer than `least`. Of equals, the earlier one stays."""
    for station in stations:
        distance = work.distances[distance_row(graph, work, station)]
        for node in range(len(nearest)):
            if outweighs(least[node], distance[node]):
                nearest[node], least[node] = station, distance[node]
