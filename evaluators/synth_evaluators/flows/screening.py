"""A rising lower bound on a design's loss where capacity binds, from as few searches as possible.

Where only first routes reserve, they alone give every load. So one pass in admission order finds first
routes, and counts the flows for which a known answer still holds. The other flows then get all their
routes, each under the load that it met, beginning with those that are likely to lose most.
"""

import math
from typing import NamedTuple

from ..jit import inlined, lean_kernel
from ..model.structure import Flags, Floats, Ints
from .capacity import reserve, still_holds
from .graph import Records, RouteGraph
from .ranking import STEPS_IN_A_SLICE, find_routes
from .unions import UnionScratch, either, union_failure
from .workspace import Rules, Workspace

ALL_ROUTES, FIRST_ROUTE = range(2)  # the kinds of answer


class Screening(NamedTuple):
    """Each flow adds `share` × (its failure − `floor`) to `lost`."""

    flows: Records
    management_count: int
    share: Floats
    floor: Floats
    order: Ints  # of the second pass
    original_rows: Ints
    choices: Ints  # [original flow, kind, choice]: a row of `answers`, or −1
    answers: Records
    changed: Flags  # the answers that the design's links can affect
    first_routes: bool  # whether the first pass searches for no others
    outcomes: Records  # those that are found become `known`
    reserving: Records  # for each flow, an outcome with the routes on which it reserved
    loads: Floats  # of the nodes and then the arcs, before each run of `stride` flows
    stride: int
    lost: Floats  # so far, by the management flows and by the demands
    ample: Floats  # one: a rate for which every arc has room


@lean_kernel
def screen_slice(
    graph: RouteGraph, work: Workspace, scratch: UnionScratch, rules: Rules, job: Screening
) -> None:
    """Go on from the tally's position until the slice ends, memory runs short or the bound passes the slack.

    The positions of the second pass go on from those of the first.
    """
    tally, count = work.tally[0], len(job.flows)
    tally.steps = 0
    if tally.position == 0:
        job.ample[0] = _least_room(graph, work)
    while (
        tally.position < 2 * count
        and either(job.lost[0], job.lost[1]) <= tally.slack
        and tally.steps <= STEPS_IN_A_SLICE
    ):
        if tally.position < count:
            if not _admit(graph, work, scratch, rules, job, tally.position):
                return
        elif not _complete(graph, work, scratch, rules, job, job.order[tally.position - count]):
            return
        tally.position += 1
        tally.steps += 1


@inlined
def _admit(
    graph: RouteGraph, work: Workspace, scratch: UnionScratch, rules: Rules, job: Screening, index: int
) -> bool:
    """Reserve for a flow, and count it if its outcome is then known. False means that it is unfinished."""
    flow, reserving = job.flows[index], job.reserving[index]
    if index % job.stride == 0:
        _save_loads(work, job.loads[index // job.stride])
    is_whole = _recall(graph, work, job, index, ALL_ROUTES)
    if not (is_whole or (job.first_routes and _recall(graph, work, job, index, FIRST_ROUTE))):
        is_whole = not job.first_routes
        if not find_routes(graph, work, rules if is_whole else _for_first_route(rules), flow, reserving):
            return False
        reserving.failure = 1.0
        if is_whole:
            reserving.failure = union_failure(graph, scratch, flow.source, work.store, reserving)
    reserve(graph, work, rules, flow, reserving)
    for place in range(reserving.start, reserving.end):
        if work.store[place] >= 0:
            job.ample[0] = min(job.ample[0], _room_on(graph, work, work.store[place]))
        elif not rules.reserve_all:
            break
    source_room = graph.nodes[flow.source].capacity - work.nodes[flow.source].load
    job.ample[0] = min(job.ample[0], source_room)
    job.outcomes[index].known = False
    if is_whole or reserving.routes == 0:
        job.outcomes[index] = reserving
        _count(job, index)
    return True


@inlined
def _complete(
    graph: RouteGraph, work: Workspace, scratch: UnionScratch, rules: Rules, job: Screening, index: int
) -> bool:
    """Route and count a flow that the first pass did not count. False means that it is unfinished."""
    flow, outcome = job.flows[index], job.outcomes[index]
    if job.reserving[index].routes and not outcome.known:
        _restore_loads(graph, work, rules, job, index)
        if not find_routes(graph, work, rules, flow, outcome):
            return False
        outcome.failure = union_failure(graph, scratch, flow.source, work.store, outcome)
        _count(job, index)
    return True


def for_first_route(rules: Rules) -> Rules:
    return Rules(
        1, False, rules.max_weight, 0, False, rules.capacitated, False, rules.pin_start, rules.pin_steps
    )


_for_first_route = inlined(for_first_route)


@inlined
def _recall(graph: RouteGraph, work: Workspace, job: Screening, index: int, kind: int) -> bool:
    """Give the flow an answer of this kind that still holds, if it has one."""
    flow, row = job.flows[index], job.original_rows[index]
    for choice in range(job.choices.shape[2] if row >= 0 else 0):
        place = job.choices[row, kind, choice]
        if place >= 0 and not job.changed[place]:
            answer = job.answers[place]
            fits_anywhere = flow.rate <= job.ample[0]
            if answer.end == answer.refused_end if fits_anywhere else still_holds(graph, work, flow, answer):
                job.reserving[index] = answer
                return True
    return False


@inlined
def _count(job: Screening, index: int) -> None:
    excess = job.outcomes[index].failure - job.floor[index]
    if excess > 0.0:  # that of a pending failure is not
        job.lost[int(index >= job.management_count)] += job.share[index] * excess


@inlined
def _room_on(graph: RouteGraph, work: Workspace, index: int) -> float:
    """A rate for which `arc_has_room` is sure to hold."""
    arc, load = graph.arcs[index], work.arcs[index].load
    on_link = min(arc.capacity, arc.shared_capacity - work.arcs[index ^ 1].load) - load
    return float(min(on_link, graph.nodes[arc.head].capacity - work.nodes[arc.head].load))


@inlined
def _least_room(graph: RouteGraph, work: Workspace) -> float:
    least = math.inf
    for node in range(len(graph.nodes)):
        least = min(least, graph.nodes[node].capacity)
    for arc in range(len(graph.arcs)):
        if graph.arcs[arc].built and graph.arcs[arc].usable:
            least = min(least, _room_on(graph, work, arc))
    return least


@inlined
def _save_loads(work: Workspace, loads: Floats) -> None:
    for node in range(len(work.nodes)):
        loads[node] = work.nodes[node].load
    for arc in range(len(work.arcs)):
        loads[len(work.nodes) + arc] = work.arcs[arc].load


@inlined
def _restore_loads(graph: RouteGraph, work: Workspace, rules: Rules, job: Screening, index: int) -> None:
    """To those that the flow met. Adding in the same order gives the same digits."""
    loads = job.loads[index // job.stride]
    for node in range(len(work.nodes)):
        work.nodes[node].load = loads[node]
    for arc in range(len(work.arcs)):
        work.arcs[arc].load = loads[len(work.nodes) + arc]
    for earlier in range(index - index % job.stride, index):
        reserve(graph, work, rules, job.flows[earlier], job.reserving[earlier])
    work.tally[0].steps += job.stride
