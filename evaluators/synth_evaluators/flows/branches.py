"""The best route in a branch.

A *branch* is the set of routes that begin with one path and do not go on by certain arcs. It is kept as a
label with hops −1: `parent` is the path, `arc` is excluded, and `branch` leads to more exclusions.
A branch of a pinned flow also keeps to the steps that begin at `pin`.
"""

import math
from typing import Any

from ..jit import lean_subkernel
from ..model.structure import Floats
from .capacity import arc_has_room
from .graph import Records, RouteGraph
from .labels import NONE, outweighs, pop, push
from .workspace import Rules, Workspace


@lean_subkernel
def excludes(arcs: Records, labels: Records, grouped: bool, branch: int, arc: int) -> bool:
    while branch >= 0 and labels[branch].arc >= 0:
        excluded = labels[branch].arc
        if excluded == arc or (grouped and arcs[excluded].head == arcs[arc].head):
            return True
        branch = labels[branch].branch
    return False


@lean_subkernel
def _is_full(graph: RouteGraph, work: Workspace, arc: int, rate: float) -> bool:
    """Whether the arc has no room. If so it is noted, since the outcome then depends on it."""
    if arc_has_room(graph, work.nodes, work.arcs, arc, rate):
        return False
    tally = work.tally[0]
    if work.arcs[arc].refused != tally.flow_stamp:
        work.arcs[arc].refused = tally.flow_stamp
        work.refused[tally.refused] = arc
        tally.refused += 1
    return True


@lean_subkernel
def _extend(arcs: Records, labels: Records, tally: Any, path: int, arc: int, remaining: float) -> int:
    index: int = tally.labels
    tally.labels += 1
    label = labels[index]
    label.parent, label.arc, label.node, label.hops = path, arc, arcs[arc].head, labels[path].hops + 1
    label.weight = labels[path].weight + arcs[arc].weight
    label.estimate = label.weight + remaining
    return index


@lean_subkernel
def best_pinned(graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, branch: int) -> int:
    """The label of the best route that takes the lightest parallel link at each step, or −1."""
    labels = work.labels
    path: int = labels[branch].parent
    while labels[path].node != flow.target:
        step = rules.pin_steps[labels[branch].pin + labels[path].hops]
        node = graph.nodes[labels[path].node]
        best, least = NONE, math.inf
        for place in range(node.first_arc, node.end_arc):
            index = graph.leaving[place]
            arc = graph.arcs[index]
            if (
                arc.usable
                and arc.head == step.node
                and (step.link < 0 or step.link == index >> 1)
                and outweighs(least, arc.weight)
                and not excludes(graph.arcs, labels, rules.grouped, branch, index)
                and not (rules.capacitated and _is_full(graph, work, index, flow.rate))
            ):
                best, least = index, arc.weight
        if best < 0:
            return -1
        path = _extend(graph.arcs, labels, work.tally[0], path, best, 0.0)
    return path


@lean_subkernel
def best_free(
    graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, branch: int, remaining: Floats
) -> int:
    """The label of the best route, or −1: an A* search, guided by each node's distance to the target.

    Under a hop limit, a node is settled again by a heavier path with fewer hops.
    """
    labels, heap, tally = work.labels, work.frontier, work.tally[0]
    tally.stamp += 1
    stamp, first_free = tally.stamp, tally.labels
    hop_limited = flow.max_hops < len(graph.nodes) - 1
    start = path = labels[branch].parent
    earlier = labels[start].parent
    while earlier >= 0:
        state = work.nodes[labels[earlier].node]
        state.settled, state.hops = stamp, -1
        earlier = labels[earlier].parent
    heap[0] = 0
    while labels[path].node != flow.target:
        label = labels[path]
        node, state = graph.nodes[label.node], work.nodes[label.node]
        if label.hops < flow.max_hops and (state.settled != stamp or label.hops < state.hops):
            state.settled, state.hops = stamp, label.hops if hop_limited else -1
            tally.steps += 1
            if tally.labels + node.end_arc - node.first_arc > len(labels):
                tally.short_of_labels = True
                return -1
            for place in range(node.first_arc, node.end_arc):
                index = graph.leaving[place]
                arc = graph.arcs[index]
                head, weight = work.nodes[arc.head], label.weight + arc.weight
                if (
                    not arc.usable
                    or work.arcs[index].banned == tally.flow_stamp
                    or (head.settled == stamp and head.hops <= label.hops + 1)
                    or (head.reached == stamp and not hop_limited and outweighs(weight, head.weight))
                    or outweighs(weight + remaining[arc.head], rules.max_weight)
                    or (path == start and excludes(graph.arcs, labels, rules.grouped, branch, index))
                    or (rules.capacitated and _is_full(graph, work, index, flow.rate))
                ):
                    continue
                head.reached, head.weight = stamp, weight
                push(labels, heap, _extend(graph.arcs, labels, tally, path, index, remaining[arc.head]))
        if heap[0] == 0:
            tally.labels = first_free
            return -1
        path = pop(labels, heap)
    # Keep the route's own labels, and free the rest.
    hops = labels[path].hops - labels[start].hops
    for hop in range(hops):
        work.trail[hop] = labels[path].arc
        path = labels[path].parent
    tally.labels = first_free
    for hop in range(hops - 1, -1, -1):
        path = _extend(graph.arcs, labels, tally, path, work.trail[hop], 0.0)
    return int(path)
