"""Room for a flow on nodes and arcs, and its reservation."""

from typing import Any

from ..jit import lean_subkernel
from .graph import Records, RouteGraph
from .workspace import Rules, Workspace

_ROUNDING = 1 + 1e-11  # so that 0.1 + 0.2 fits in 0.3


@lean_subkernel
def node_has_room(nodes: Records, states: Records, node: int, rate: float) -> bool:
    return bool(states[node].load + rate <= nodes[node].capacity * _ROUNDING)


@lean_subkernel
def arc_has_room(graph: RouteGraph, node_states: Records, states: Records, arc: int, rate: float) -> bool:
    """Whether the rate fits on the arc and on its head."""
    load = states[arc].load + rate
    return bool(
        load <= graph.arcs[arc].capacity * _ROUNDING
        and load + states[arc ^ 1].load <= graph.arcs[arc].shared_capacity * _ROUNDING
        and node_has_room(graph.nodes, node_states, graph.arcs[arc].head, rate)
    )


@lean_subkernel
def still_holds(graph: RouteGraph, work: Workspace, flow: Any, outcome: Any) -> bool:
    """Whether a search under the present load would see what it saw when it gave this outcome."""
    for place in range(outcome.start, outcome.refused_end):
        arc = work.store[place]
        if arc >= 0 and arc_has_room(graph, work.nodes, work.arcs, arc, flow.rate) != (place < outcome.end):
            return False
    return node_has_room(graph.nodes, work.nodes, flow.source, flow.rate)


@lean_subkernel
def reserve(graph: RouteGraph, work: Workspace, rules: Rules, flow: Any, outcome: Any) -> None:
    """Add the rate once to each node and arc of the first route, or of all of them."""
    if outcome.routes == 0:
        return
    work.tally[0].stamp += 1
    stamp = work.tally[0].stamp
    work.nodes[flow.source].load += flow.rate
    for place in range(outcome.start, outcome.end):
        arc = work.store[place]
        if arc < 0:
            if not rules.reserve_all:
                return
        elif work.arcs[arc].reserved != stamp:
            work.arcs[arc].reserved = stamp
            work.arcs[arc].load += flow.rate
            head = work.nodes[graph.arcs[arc].head]
            if head.reached != stamp:
                head.reached = stamp
                head.load += flow.rate
