"""What an admitted route denies to the later routes of its flow."""

from typing import Any

from ..jit import lean_subkernel
from ..model.structure import Ints
from .graph import RouteGraph
from .workspace import Workspace

NODE_DISJOINT, RISK_DISJOINT = 2, 3  # places in DISJOINTNESS


@lean_subkernel
def ban_shared(graph: RouteGraph, work: Workspace, disjoint: int, flow: Any, start: int) -> bool:
    """Ban the arcs that share something avoidable with the route at store[start].

    False means that the route is all bridges, so that there is no other.
    """
    stamp = work.tally[0].flow_stamp
    avoidable = False
    place = start
    while work.store[place] >= 0:
        index, following = work.store[place], work.store[place + 1]
        arc = graph.arcs[index]
        head = graph.nodes[arc.head]
        if not arc.bridge:
            avoidable = True
            work.arcs[index].banned = work.arcs[index ^ 1].banned = stamp
        if disjoint >= NODE_DISJOINT and following >= 0 and graph.arcs[following].block == arc.block:
            for neighbour in range(head.first_arc, head.end_arc):
                work.arcs[graph.leaving[neighbour] ^ 1].banned = stamp
        if disjoint == RISK_DISJOINT:
            for risk in range(arc.first_risk, arc.end_risk):
                _ban_if_avoidable(graph, work, flow, graph.risks[risk])
            for risk in range(head.first_risk, head.end_risk):
                _ban_if_avoidable(graph, work, flow, graph.risks[risk])
        place += 1
    return avoidable


@lean_subkernel
def _ban_if_avoidable(graph: RouteGraph, work: Workspace, flow: Any, risk: int) -> None:
    """Ban what the risk strikes, unless that leaves the ends with no physical connection."""
    tally, queue = work.tally[0], work.trail
    tally.stamp += 1
    tally.steps += len(graph.arcs)
    work.nodes[flow.source].reached = tally.stamp
    queue[0] = flow.source
    done, queued = 0, 1
    while work.nodes[flow.target].reached != tally.stamp:
        if done == queued:
            return
        node = graph.nodes[queue[done]]
        done += 1
        for place in range(node.first_arc, node.end_arc):
            arc = graph.arcs[graph.leaving[place]]
            if work.nodes[arc.head].reached != tally.stamp and not _strikes(graph, risk, arc):
                work.nodes[arc.head].reached = tally.stamp
                queue[queued] = arc.head
                queued += 1
    for index in range(len(graph.arcs)):
        if graph.arcs[index].built and _strikes(graph, risk, graph.arcs[index]):
            work.arcs[index].banned = tally.flow_stamp


@lean_subkernel
def _strikes(graph: RouteGraph, risk: int, arc: Any) -> bool:
    return (
        _names(graph.risks, arc, risk)
        or _names(graph.risks, graph.nodes[arc.tail], risk)
        or _names(graph.risks, graph.nodes[arc.head], risk)
    )


@lean_subkernel
def _names(risks: Ints, node_or_arc: Any, risk: int) -> bool:
    named = False
    for place in range(node_or_arc.first_risk, node_or_arc.end_risk):
        named |= risks[place] == risk
    return named
