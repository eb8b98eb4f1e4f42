"""Least weights between one node and all others, with no regard to capacity."""

import math

from ..jit import kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .graph import RouteGraph
from .labels import NONE, ONE, outweighs, pop, push
from .workspace import Workspace


@lean_subkernel
def measure(
    graph: RouteGraph, work: Workspace, origin: int, towards: int, ban: int, distance: Floats
) -> None:
    """Dijkstra's search from the origin, or to it when `towards` is 1, without the arcs banned by a stamp.

    It overwrites the labels.
    """
    labels, heap, tally = work.labels, work.frontier, work.tally[0]
    tally.stamp += 1
    tally.steps += len(graph.arcs)
    for node in range(len(distance)):
        distance[node] = math.inf
    distance[origin] = 0.0
    heap[0] = used = 0
    node = origin
    while True:
        if work.nodes[node].settled != tally.stamp:
            work.nodes[node].settled = tally.stamp
            for place in range(graph.nodes[node].first_arc, graph.nodes[node].end_arc):
                arc = graph.leaving[place] ^ towards
                neighbour = graph.arcs[graph.leaving[place]].head
                weight = distance[node] + graph.arcs[arc].weight
                if weight < distance[neighbour] and graph.arcs[arc].usable and work.arcs[arc].banned != ban:
                    distance[neighbour] = weight
                    used += 1
                    labels[used].node, labels[used].hops, labels[used].estimate = neighbour, 0, weight
                    push(labels, heap, used)
        if heap[0] == 0:
            return
        node = labels[pop(labels, heap)].node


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
