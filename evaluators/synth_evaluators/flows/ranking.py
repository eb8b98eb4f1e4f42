"""A flow's routes in rank order: Yen's method with Lawler's branches, each searched only when it leads."""

import math
from typing import Any

from ..jit import lean_subkernel
from ..model.structure import Floats
from .branches import best_free, best_pinned, excludes, varies_beginning
from .capacity import node_has_room
from .disjoint import ban_shared
from .distances import distance_row
from .graph import Records, RouteGraph
from .labels import NONE, ZERO, is_too_slow, outweighs, pop, precedes, push
from .workspace import Rules, Workspace

STEPS_IN_A_SLICE = 250_000


@lean_subkernel
def find_routes(graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, outcome: Any) -> bool:
    """Store the flow's admitted routes, and fill in its outcome but for the failure.

    False means that the search ran short of memory and must begin again, or that it paused at the end of
    a slice, and goes on at the next call. The tally says which.
    """
    labels, tally = work.labels, work.tally[0]
    remaining = work.distances[distance_row(graph, work, flow.target)]
    if not tally.paused:
        _begin(graph, work, rules, flow, outcome)
    tally.paused = False
    while work.waiting[0] > 0 and not tally.short_of_labels:
        tally.paused = tally.steps > STEPS_IN_A_SLICE
        tally.short_of_labels = tally.labels + len(graph.nodes) > len(labels)
        tally.short_of_store = outcome.end + len(graph.nodes) + len(graph.arcs) > len(work.store)
        if tally.paused or tally.short_of_labels or tally.short_of_store:
            return False
        best = pop(labels, work.waiting)
        if labels[best].hops < 0:
            if flow.pins >= 0:
                route = best_pinned(graph, work, rules, flow, best)
            else:
                route = best_free(graph, work, rules, flow, best, remaining)
            if route >= 0:
                labels[route].branch = best
                push(labels, work.waiting, route)
            continue
        start = outcome.end
        pinned_twice = flow.pins >= 0 and outcome.routes > 0 and not precedes(labels, tally.last_route, best)
        if not pinned_twice and not is_too_slow(flow, labels[best].latency):
            if outcome.routes == rules.max_routes:
                outcome.truncated = True
                break
            _store(work, outcome, best)
            if outcome.routes == rules.max_routes and not rules.capped:
                break
        if rules.disjoint == 0 or flow.pins >= 0:
            _branch_off(graph, work, rules, flow, best, remaining)
        elif ban_shared(graph, work, rules.disjoint, flow, start) and _has_way_in(graph, work, flow.target):
            push(labels, work.waiting, labels[best].branch)
    if tally.short_of_labels:
        return False
    for place in range(tally.refused):
        work.store[outcome.end + place] = work.refused[place]
    tally.stored = outcome.refused_end = outcome.end + tally.refused
    # A flow that a full source blocked has no refused arcs to show when that changes.
    outcome.known = not rules.capacitated or node_has_room(graph.nodes, work.nodes, flow.source, flow.rate)
    return True


@lean_subkernel
def _begin(graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, outcome: Any) -> None:
    """Put in line the branches that hold all of the flow's routes: one, or one for each pin."""
    labels, tally = work.labels, work.tally[0]
    tally.stamp += 1
    tally.flow_stamp, tally.labels, tally.refused = tally.stamp, 1, 0
    outcome.start = outcome.end = tally.stored
    outcome.routes, outcome.known, outcome.truncated = 0, False, False
    source = labels[0]
    source.parent, source.arc, source.node, source.hops = -1, -1, flow.source, 0
    source.weight = source.estimate = graph.nodes[flow.source].weight
    source.latency = 0.0
    work.waiting[0] = 0
    if rules.capacitated and not node_has_room(graph.nodes, work.nodes, flow.source, flow.rate):
        return
    if flow.pins < 0:
        if not outweighs(source.weight, rules.max_weight):
            push(labels, work.waiting, _new_branch(labels, tally, ZERO, NONE, NONE, NONE))
        return
    first, end = rules.pin_start[flow.pins], rules.pin_start[flow.pins + 1]
    tally.short_of_labels = end - first >= len(labels)
    for step in range(first, end):
        if not tally.short_of_labels and (step == first or rules.pin_steps[step - 1].node == flow.target):
            push(labels, work.waiting, _new_branch(labels, tally, ZERO, NONE, NONE, step))


@lean_subkernel
def _new_branch(labels: Records, tally: Any, path: int, excluded: int, wider: int, pin: int) -> int:
    index: int = tally.labels
    tally.labels += 1
    branch = labels[index]
    branch.parent, branch.arc, branch.branch, branch.pin = path, excluded, wider, pin
    branch.node, branch.hops, branch.estimate = -1, -1, 0.0
    return index


@lean_subkernel
def _store(work: Workspace, outcome: Any, route: int) -> None:
    hops = work.labels[route].hops
    work.tally[0].last_route = route
    work.tally[0].steps += hops
    work.store[outcome.end + hops] = -1
    for hop in range(hops - 1, -1, -1):
        work.store[outcome.end + hop] = work.labels[route].arc
        route = work.labels[route].parent
    outcome.end += hops + 1
    outcome.routes += 1


@lean_subkernel
def _branch_off(
    graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, route: int, remaining: Floats
) -> None:
    """Split the rest of the route's branch by where it leaves the route, and give each part a lower bound."""
    labels, tally = work.labels, work.tally[0]
    tally.stamp += 1
    path = route
    while path >= 0:
        state = work.nodes[labels[path].node]
        state.settled, state.hops = tally.stamp, labels[path].hops
        path = labels[path].parent
    whole = labels[route].branch
    path, fixed_hops = route, labels[labels[whole].parent].hops
    while labels[path].hops > fixed_hops:
        taken, path = labels[path].arc, labels[path].parent
        wider = whole if labels[path].hops == fixed_hops else NONE
        branch = _new_branch(labels, tally, path, taken, wider, labels[whole].pin)
        node, least = graph.nodes[labels[path].node], math.inf
        for place in range(node.first_arc, node.end_arc):
            index = graph.leaving[place]
            arc = graph.arcs[index]
            head = work.nodes[arc.head]
            if (
                arc.weight + remaining[arc.head] < least
                and arc.usable
                and (head.settled != tally.stamp or head.hops > labels[path].hops)
                and not excludes(graph.arcs, labels, rules.grouped, branch, index)
            ):
                least = arc.weight + remaining[arc.head]
        if least < math.inf:
            varies = varies_beginning(rules, flow)
            labels[branch].estimate = labels[route].weight if varies else labels[path].weight + least
            push(labels, work.waiting, branch)


@lean_subkernel
def _has_way_in(graph: RouteGraph, work: Workspace, target: int) -> bool:
    """A quick test that saves searching the whole network for a target that is shut off."""
    for place in range(graph.nodes[target].first_arc, graph.nodes[target].end_arc):
        arc = graph.leaving[place] ^ 1
        if graph.arcs[arc].usable and work.arcs[arc].banned != work.tally[0].flow_stamp:
            return True
    return False
