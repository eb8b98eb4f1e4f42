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
from .labels import NONE, ZERO, is_too_slow, outweighs, pop, push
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
    label.latency = labels[path].latency + arcs[arc].latency
    return index


@lean_subkernel
def best_pinned(graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, branch: int) -> int:
    """The label of the best route that takes the lightest parallel link at each step, or −1.

    That route may be too slow for the flow, but then another in the branch is not.
    """
    labels = work.labels
    path: int = labels[branch].parent
    least_latency = labels[path].latency
    while labels[path].node != flow.target:
        step = rules.pin_steps[labels[branch].pin + labels[path].hops]
        node = graph.nodes[labels[path].node]
        best, least, quickest = NONE, math.inf, math.inf
        for place in range(node.first_arc, node.end_arc):
            index = graph.leaving[place]
            arc = graph.arcs[index]
            if (
                arc.usable
                and arc.head == step.node
                and (step.link < 0 or step.link == index >> 1)
                and (flow.max_latency > 0.0 or outweighs(least, arc.weight))
                and not excludes(graph.arcs, labels, rules.grouped, branch, index)
                and not (rules.capacitated and _is_full(graph, work, index, flow.rate))
            ):
                quickest = arc.latency if arc.latency < quickest else quickest
                if outweighs(least, arc.weight):
                    best, least = index, arc.weight
        least_latency += quickest
        if best < 0 or is_too_slow(flow, least_latency):
            return -1
        path = _extend(graph.arcs, labels, work.tally[0], path, best, 0.0)
    return path


@lean_subkernel
def varies_beginning(rules: Rules, flow: Any) -> bool:
    """Whether a branch fixes only its first nodes: a latency limit may need other parallel links there."""
    return bool(rules.grouped and flow.max_latency > 0.0)


@lean_subkernel
def _is_dominated(labels: Records, settled: int, hops: int, latency: float) -> bool:
    """Whether a node was settled by a path that is no longer and no slower. `pin` chains those paths."""
    while settled >= 0:
        if labels[settled].hops <= hops and labels[settled].latency <= latency:
            return True
        settled = labels[settled].pin
    return False


@lean_subkernel
def best_free(
    graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, branch: int, remaining: Floats
) -> int:
    """The label of the best route, or −1: an A* search, guided by each node's distance to the target.

    Under a hop limit, a node is settled again by a heavier path with fewer hops, and under a latency
    limit by one that is quicker.
    """
    labels, heap, tally = work.labels, work.frontier, work.tally[0]
    tally.stamp += 1
    stamp, first_free = tally.stamp, tally.labels
    hop_limited = flow.max_hops < len(graph.nodes) - 1
    timed, any_hops = flow.max_latency > 0.0, len(labels)
    start = labels[branch].parent
    fixed_hops = labels[start].hops
    while varies_beginning(rules, flow) and start != ZERO:
        work.trail[labels[start].hops - 1] = labels[start].node
        start = labels[start].parent
    path, earlier = start, labels[start].parent
    while earlier >= 0:
        state = work.nodes[labels[earlier].node]
        state.settled, state.hops = stamp, -1
        earlier = labels[earlier].parent
    heap[0] = 0
    while labels[path].node != flow.target:
        label = labels[path]
        node, state = graph.nodes[label.node], work.nodes[label.node]
        is_new = state.settled != stamp or label.hops < state.hops
        settled = state.label if state.settled == stamp else NONE
        if timed and is_new:
            is_new = not _is_dominated(
                labels, settled, label.hops if hop_limited else any_hops, label.latency
            )
        if label.hops < flow.max_hops and is_new:
            state.settled, state.hops = stamp, any_hops if timed else label.hops if hop_limited else -1
            if timed:
                label.pin, state.label = settled, path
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
                    or (
                        head.reached == stamp
                        and not (hop_limited or timed)
                        and outweighs(weight, head.weight)
                    )
                    or outweighs(weight + remaining[arc.head], rules.max_weight)
                    or is_too_slow(flow, label.latency + arc.latency)
                    or (label.hops < fixed_hops and arc.head != work.trail[label.hops])
                    or (
                        label.hops == fixed_hops
                        and excludes(graph.arcs, labels, rules.grouped, branch, index)
                    )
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
