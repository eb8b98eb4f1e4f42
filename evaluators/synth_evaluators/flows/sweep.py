"""The loop that takes flows in order: route, reserve, score."""

from typing import NamedTuple

from ..jit import kernel
from ..model.structure import Floats, Ints
from .capacity import reserve, still_holds
from .graph import Records, RouteGraph
from .groups import direction_failure
from .ranking import STEPS_IN_A_SLICE, find_routes
from .unions import PENDING, UnionScratch, union_failure
from .workspace import Rules, Workspace


class Batch(NamedTuple):
    """Flows to admit. Each takes `stake` × (its failure − `floor`) from the tally's slack."""

    flows: Records
    outcomes: Records
    sequence: Ints  # the flows to take, in order
    stake: Floats
    floor: Floats


@kernel
def admit_slice(graph: RouteGraph, work: Workspace, scratch: UnionScratch, rules: Rules, batch: Batch) -> int:
    """Go on from the tally's position until the slice ends, memory runs short or the slack is spent.

    It also stops after a flow whose failure is PENDING, and returns that flow. Otherwise it returns −1.
    """
    tally = work.tally[0]
    tally.steps = 0
    while tally.position < len(batch.sequence) and tally.slack >= 0.0 and tally.steps <= STEPS_IN_A_SLICE:
        index: int = batch.sequence[tally.position]
        flow, outcome = batch.flows[index], batch.outcomes[index]
        if not outcome.known or (rules.capacitated and not still_holds(graph, work, flow, outcome)):
            if not find_routes(graph, work, rules, flow, outcome):
                return -1
            if rules.grouped:
                outcome.failure = direction_failure(
                    graph, scratch, rules.max_weight, flow, work.store, outcome
                )
            else:
                outcome.failure = union_failure(graph, scratch, flow.source, work.store, outcome)
        reserve(graph, work, rules, flow, outcome)
        tally.position += 1
        tally.steps += 1 + outcome.routes * outcome.routes
        if outcome.failure == PENDING:
            return index
        tally.slack -= batch.stake[index] * (outcome.failure - batch.floor[index])
    return -1
