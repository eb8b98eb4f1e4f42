"""The loop that admits every flow again in one failure state after another.

A failed arc is an arc with no room. What a search finds depends only on which arcs it found full, and on
the room along its routes, so its answer holds in any state that agrees on those. Each flow keeps its
answers in a decision tree: the first arc that disagrees leads to the next answer to try. A search runs only
where the tree ends.

Flows with no room anywhere would make the longest searches. Within a state loads only grow, so the cut that
blocked one of them is remembered, and blocks every later flow across it that is as large.

An answer lies in the store as its routes, its refused arcs, a header, and one child for each of those arcs.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined, lean_kernel, lean_subkernel
from ..model.structure import Flags, Floats, Ints
from .capacity import arc_has_room, node_has_room, reserve
from .distances import measure
from .graph import Records, RouteGraph
from .labels import ONE, outweighs
from .lightest import find_lightest, store_lightest
from .ranking import STEPS_IN_A_SLICE, find_routes
from .workspace import Rules, Workspace

# What becomes of a flow. UNUSED is a management flow to a station that is not the node's in this state.
ROUTED, UNUSED, END_DOWN, CUT_OFF, NO_ROUTE = range(5)

START, END, ROUTES, _HEADER = range(4)  # places in an answer's header, and its length
CUTS_KEPT = 62
_NO_ROOM = -1.0  # even for a rate of 0
_STORE_KEPT = 8_000_000  # past this, and twice what the first state took, the trees start afresh


class Readmission(NamedTuple):
    """What stays from one state to the next."""

    flows: Records
    ward: Ints  # of a flow between a node and a station: that node. Else −1
    capacity: Floats  # of each arc, when it is up
    home: Ints  # each node's station with nothing down
    stations: Ints  # those that a node can fail over to, rising; none without failover
    tree: Ints  # the header of each flow's first answer, or −1
    answer: Ints  # likewise, of its answer in the latest state
    outcome: Records  # one, for the flow in hand
    # The state in hand, the store's length at which the trees start afresh, the cuts found, the arcs refused.
    cursor: Ints
    refused: Ints  # the full arcs that could give the flow in hand as light a way as it has
    down: Flags  # by position
    part: Ints  # the same for nodes that are joined, whatever the directions; −1 for a node that is down
    inside: Ints  # for each node, a bit for each cut that has it on the source's side
    cut_rate: Floats  # the rate that each cut has no room for
    distances: Floats  # two rows, by node


class Outcomes(NamedTuple):
    """A row for each state."""

    fate: NDArray[np.int8]  # of each flow
    node_load: Floats
    link_load: Floats  # [state, link, way]
    managers: Ints  # each node's station

    @property
    def lost(self) -> Flags:
        return self.fate > UNUSED


@lean_kernel
def readmit_slice(
    graph: RouteGraph, work: Workspace, rules: Rules, kept: Readmission, states: Ints, found: Outcomes
) -> None:
    """Go on until the states or the slice end, memory runs short, or a flow's routes are truncated."""
    tally, outcome = work.tally[0], kept.outcome[0]
    tally.steps = 0
    while kept.cursor[0] < len(states) and tally.steps <= STEPS_IN_A_SLICE:
        state = kept.cursor[0]
        if tally.position < 0:
            _begin(graph, work, kept, states[state], found.managers[state])
        if not _admit_flows(graph, work, rules, kept, found.managers[state], found.fate[state], outcome):
            return
        for node in range(len(graph.nodes)):
            found.node_load[state, node] = work.nodes[node].load
        for arc in range(len(graph.arcs)):
            found.link_load[state, arc >> 1, arc & 1] = work.arcs[arc].load
        kept.cursor[0] += 1
        kept.cursor[1] = kept.cursor[1] or max(_STORE_KEPT, 2 * tally.stored)
        tally.position = -1
        tally.steps += (len(kept.flows) + len(graph.arcs)) >> 2


@lean_kernel
def take_down(graph: RouteGraph, kept: Readmission, failed: Ints) -> None:
    """Leave no room on the arcs that these positions take down, and give the nodes that are up part 0."""
    links = len(graph.arcs) >> 1
    first_arc = len(kept.down) - len(graph.arcs)
    for position in range(len(kept.down)):
        kept.down[position] = False
    for position in failed:
        if position >= 0:
            kept.down[position] = True
    for node in range(len(graph.nodes)):
        down = kept.down[links + node] or _is_struck(graph.risks, kept.down, links, graph.nodes[node])
        kept.part[node] = -1 if down else 0
    for index in range(len(graph.arcs)):
        arc = graph.arcs[index]
        down = (
            kept.down[index >> 1]
            or kept.down[first_arc + index]
            or kept.part[arc.tail] < 0
            or kept.part[arc.head] < 0
            or _is_struck(graph.risks, kept.down, links, arc)
        )
        arc.capacity = _NO_ROOM if down else kept.capacity[index]


@inlined
def _is_struck(risks: Ints, down: Flags, links: int, node_or_arc: Any) -> bool:
    struck = False
    for place in range(node_or_arc.first_risk, node_or_arc.end_risk):
        struck |= down[links + risks[place]]
    return struck


@lean_subkernel
def _begin(graph: RouteGraph, work: Workspace, kept: Readmission, failed: Ints, managers: Ints) -> None:
    tally = work.tally[0]
    tally.position = kept.cursor[2] = 0
    if tally.stored > kept.cursor[1]:
        tally.stored = 0
        for flow in range(len(kept.tree)):
            kept.tree[flow] = kept.answer[flow] = -1
    take_down(graph, kept, failed)
    _number_parts(graph, kept.part, work.trail)
    for node in range(len(graph.nodes)):
        work.nodes[node].load, managers[node], kept.inside[node] = 0.0, kept.home[node], 0
    for arc in range(len(graph.arcs)):
        work.arcs[arc].load = 0.0
    if len(kept.stations):
        _fail_over(graph, work, kept, managers)


@lean_subkernel
def _number_parts(graph: RouteGraph, part: Ints, queue: Ints) -> None:
    for root in range(len(part)):
        if part[root] != 0:
            continue
        part[root], queue[0] = root + 1, root
        done, queued = 0, 1
        while done < queued:
            node = graph.nodes[queue[done]]
            done += 1
            for place in range(node.first_arc, node.end_arc):
                index = graph.leaving[place]
                out, back = graph.arcs[index], graph.arcs[index ^ 1]
                if part[out.head] == 0 and (
                    (out.usable and out.capacity >= 0) or (back.usable and back.capacity >= 0)
                ):
                    part[out.head], queue[queued] = root + 1, out.head
                    queued += 1


@lean_subkernel
def _fail_over(graph: RouteGraph, work: Workspace, kept: Readmission, managers: Ints) -> None:
    """Move each node that cannot reach its station to the nearest that it can. Of equals, the first."""
    distance, least = kept.distances[0], kept.distances[1]
    work.tally[0].stamp += 1
    ban = work.tally[0].stamp
    for arc in range(len(graph.arcs)):
        if graph.arcs[arc].capacity < 0:
            work.arcs[arc].banned = ban
    for node in range(len(least)):
        least[node] = math.inf
    for station in kept.stations:
        measure(graph, work, station, ONE, ban, distance)
        for node in range(len(least)):
            home = kept.home[node]
            if home == station and distance[node] < math.inf:
                managers[node], least[node] = station, -math.inf
            elif home >= 0 and outweighs(least[node], distance[node]):
                managers[node], least[node] = station, distance[node]


@lean_subkernel
def _admit_flows(
    graph: RouteGraph,
    work: Workspace,
    rules: Rules,
    kept: Readmission,
    managers: Ints,
    fate: NDArray[np.int8],
    outcome: Any,
) -> bool:
    """The flows from the tally's position on. False means that the one at its new position is unfinished."""
    tally, store, part = work.tally[0], work.store, kept.part
    for index in range(tally.position, len(kept.flows)):
        flow, ward = kept.flows[index], kept.ward[index]
        if ward >= 0 and managers[ward] != flow.source + flow.target - ward:
            fate[index] = UNUSED
        elif part[flow.source] < 0 or part[flow.target] < 0:
            fate[index] = END_DOWN
        elif part[flow.source] != part[flow.target]:
            fate[index] = CUT_OFF
        elif not (
            node_has_room(graph.nodes, work.nodes, flow.source, flow.rate)
            and node_has_room(graph.nodes, work.nodes, flow.target, flow.rate)
        ) or _crosses_full_cut(kept, flow):
            fate[index] = NO_ROUTE
        else:
            header, child = kept.answer[index], -1
            if header < 0 or _disagreement(graph, work, header, flow.rate) >= 0:
                header = kept.tree[index]
                while header >= 0:
                    child = _disagreement(graph, work, header, flow.rate)
                    if child < 0:
                        break
                    header = store[child]
            if header < 0 and not tally.paused and _finds_full_cut(graph, work, rules, kept, flow):
                fate[index] = NO_ROUTE
                continue
            if header < 0:
                header = _search(graph, work, rules, kept, flow, outcome)
                if header < 0:
                    tally.position = index
                    return False
                if child < 0:
                    kept.tree[index] = header
                else:
                    store[child] = header
            outcome.start, outcome.end = store[header + START], store[header + END]
            outcome.routes = store[header + ROUTES]
            reserve(graph, work, rules, flow, outcome)
            fate[index], kept.answer[index] = ROUTED if outcome.routes else NO_ROUTE, header
    return True


@inlined
def _crosses_full_cut(kept: Readmission, flow: Any) -> bool:
    cuts, cut = kept.inside[flow.source] & ~kept.inside[flow.target], 0
    while cuts:
        if cuts & 1 and flow.rate >= kept.cut_rate[cut]:
            return True
        cuts, cut = cuts >> 1, cut + 1
    return False


@lean_subkernel
def _finds_full_cut(graph: RouteGraph, work: Workspace, rules: Rules, kept: Readmission, flow: Any) -> bool:
    """Whether no way to the target has room. The cut then takes the place of the oldest."""
    tally = work.tally[0]
    kept.cursor[3] = find_lightest(graph, work, flow, rules.max_weight, kept.refused)
    if kept.cursor[3] >= 0:
        return False
    cut = kept.cursor[2] % CUTS_KEPT
    kept.cursor[2] += 1
    kept.cut_rate[cut] = flow.rate
    for each in range(len(kept.inside)):
        is_inside = work.nodes[each].reached == tally.stamp
        kept.inside[each] = kept.inside[each] & ~(1 << cut) | (1 << cut if is_inside else 0)
    return True


@inlined
def _disagreement(graph: RouteGraph, work: Workspace, header: int, rate: float) -> int:
    """The place of the child for the first arc whose room is not as the answer needs, or −1 if it holds."""
    start, end = work.store[header + START], work.store[header + END]
    for place in range(start, header):
        arc = work.store[place]
        if arc >= 0 and arc_has_room(graph, work.nodes, work.arcs, arc, rate) != (place < end):
            return int(header + _HEADER + place - start)
    return -1


@lean_subkernel
def _search(
    graph: RouteGraph, work: Workspace, rules: Rules, kept: Readmission, flow: Any, outcome: Any
) -> int:
    """Once no full cut was found: store a new answer, and return its header, or −1 if it is unfinished."""
    tally = work.tally[0]
    by_weight_alone = (
        rules.max_routes == 1
        and flow.pins < 0
        and flow.max_hops >= len(graph.nodes) - 1
        and not flow.max_latency
    )
    tally.short_of_store = tally.stored + len(graph.nodes) + len(graph.arcs) > len(work.store)
    if tally.short_of_store:
        return -1
    is_settled = (
        by_weight_alone and not tally.paused and store_lightest(graph, work, flow, rules.max_weight, outcome)
    )
    if not is_settled and (not find_routes(graph, work, rules, flow, outcome) or outcome.truncated):
        return -1
    header: int = outcome.refused_end
    if by_weight_alone:
        header = outcome.end + kept.cursor[3]
        for place in range(kept.cursor[3]):
            work.store[outcome.end + place] = kept.refused[place]
    end = header + _HEADER + header - outcome.start
    if end > len(work.store):
        tally.stored, tally.short_of_store = outcome.start, True
        return -1
    work.store[header + START], work.store[header + END] = outcome.start, outcome.end
    work.store[header + ROUTES] = outcome.routes
    for child in range(header + _HEADER, end):
        work.store[child] = -1
    tally.stored = end
    return header
