"""Which flows a change of links can affect.

A *stage* is one search for a flow's routes: one in all where routes may overlap, and otherwise one for each
route, and a last that finds none. A new link matters to a stage only if some path through it, in the
graph that the stage saw, is no heavier than the route that the stage found.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import kernel, lean_subkernel, subkernel
from ..model.structure import Flags, Floats, Ints
from .disjoint import NODE_DISJOINT, RISK_DISJOINT, ban_shared
from .distances import distance_row, measure
from .graph import Records, RouteGraph
from .labels import ZERO, outweighs
from .workspace import Rules, Workspace


class Stages(NamedTuple):
    flow: Ints  # of each stage; a flow's stages are together and in order
    limit: Floats  # the weight that a path must not pass to change the stage
    from_source: Floats  # nodes × stages
    to_target: Floats


class Original(NamedTuple):
    """The network before the change."""

    arcs: Records
    flows: Records
    outcomes: Records
    stages: Stages


@kernel
def measure_stages(
    graph: RouteGraph, work: Workspace, rules: Rules, original: Original, first: int, end: int
) -> None:
    """Fill in a range of stages, which holds whole flows."""
    stages, tally, distance = original.stages, work.tally[0], np.empty(len(graph.nodes))
    # Stages with no bans and a common end share their distances. These are the stages to copy.
    alike = np.full((2, len(graph.nodes)), -1, np.int64)
    place = ZERO
    for stage in range(first, end):
        flow, outcome = original.flows[stages.flow[stage]], original.outcomes[stages.flow[stage]]
        is_first = stage == first or stages.flow[stage] != stages.flow[stage - 1]
        if is_first:
            tally.stamp += 1
            tally.flow_stamp, place = tally.stamp, outcome.start
            for refused in range(outcome.end, outcome.refused_end):  # it stands only while they are full
                work.arcs[work.store[refused]].banned = tally.flow_stamp
        is_plain = is_first and outcome.end == outcome.refused_end
        for towards in range(2):
            origin = flow.target if towards else flow.source
            table = stages.to_target if towards else stages.from_source
            earlier = alike[towards, origin] if is_plain else -1
            if earlier < 0:
                measure(graph, work, origin, towards, tally.flow_stamp, distance)
            for node in range(len(distance)):
                table[node, stage] = distance[node] if earlier < 0 else table[node, earlier]
            if is_plain:
                alike[towards, origin] = stage
        stages.limit[stage] = rules.max_weight
        if rules.disjoint > 0 and place < outcome.end:
            ban_shared(graph, work, rules.disjoint, flow, place)
        elif rules.disjoint == 0 and outcome.routes == rules.max_routes and not rules.capped:
            place = outcome.end - 1
            while place > outcome.start and work.store[place - 1] >= 0:
                place -= 1
        else:
            continue
        stages.limit[stage] = 0.0
        while work.store[place] >= 0:
            stages.limit[stage] += graph.arcs[work.store[place]].weight
            place += 1
        place += 1


@kernel
def mark_changed(
    graph: RouteGraph,
    work: Workspace,
    rules: Rules,
    original: Original,
    moved: Ints,
    removed: int,
    changed: Flags,
) -> None:
    """`moved` holds so many arcs that were removed, and then those that were added."""
    _mark_disturbed(graph, work.store, rules, original, moved, changed)
    _mark_reachable(graph, work, original.stages, moved[removed:], changed)


@lean_subkernel
def _mark_reachable(
    graph: RouteGraph, work: Workspace, stages: Stages, new_arcs: Ints, changed: Flags
) -> None:
    """Mark the flows that a path over the new arcs could serve, whichever of them it takes first and last."""
    for last in new_arcs:
        leaving_by = graph.arcs[last]
        after = stages.to_target[leaving_by.head]
        for first in new_arcs:
            entering_by = graph.arcs[first]
            if not (entering_by.usable and leaving_by.usable) or first ^ 1 == last:
                continue
            weight = entering_by.weight
            if first != last:
                row = distance_row(graph, work, leaving_by.tail)
                weight += work.distances[row, entering_by.head] + leaving_by.weight
            before = stages.from_source[entering_by.tail]
            for stage in range(len(stages.flow)):
                if not outweighs(before[stage] + weight + after[stage], stages.limit[stage]):
                    changed[stages.flow[stage]] = True


@subkernel
def _mark_disturbed(
    graph: RouteGraph, store: Ints, rules: Rules, original: Original, moved: Ints, changed: Flags
) -> None:
    """Mark the flows whose own routes have lost a link, or may now share or be grouped differently."""
    disturbed = np.empty(len(graph.arcs), np.bool_)
    any_disturbed = rules.disjoint >= NODE_DISJOINT
    for index in range(len(graph.arcs)):
        disturbed[index] = original.arcs[index].built and _is_disturbed(graph, rules, original.arcs, index)
        any_disturbed |= disturbed[index]
    for index in moved[: len(moved) if rules.grouped else 0]:
        tail = graph.nodes[graph.arcs[index].tail]
        for parallel in graph.leaving[tail.first_arc : tail.end_arc]:
            if parallel != index and graph.arcs[parallel].head == graph.arcs[index].head:
                disturbed[parallel] = any_disturbed = True
    for flow in range(len(changed) if any_disturbed else 0):
        for place in range(original.outcomes[flow].start, original.outcomes[flow].end - 1):
            arc, following = store[place], store[place + 1]
            if arc >= 0:
                changed[flow] |= disturbed[arc] or (
                    rules.disjoint >= NODE_DISJOINT
                    and following >= 0
                    and _in_one_block(graph.arcs, arc, following)
                    != _in_one_block(original.arcs, arc, following)
                )


@lean_subkernel
def _in_one_block(arcs: Records, first: int, second: int) -> bool:
    return bool(arcs[first].block == arcs[second].block)


@lean_subkernel
def _is_disturbed(graph: RouteGraph, rules: Rules, original_arcs: Records, index: int) -> bool:
    arc = graph.arcs[index]
    if not arc.built or (rules.disjoint > 0 and arc.bridge != original_arcs[index].bridge):
        return True
    # Any change can make a risk avoidable, or no longer so.
    return rules.disjoint == RISK_DISJOINT and (_has_risks(arc) or _has_risks(graph.nodes[arc.head]))


@lean_subkernel
def _has_risks(node_or_arc: Any) -> bool:
    return bool(node_or_arc.end_risk > node_or_arc.first_risk)
