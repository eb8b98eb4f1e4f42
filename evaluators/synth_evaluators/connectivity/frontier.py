"""The frontier method for one set of terminals."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..memory import memory_limit
from ..model import Loss, Network, Settings
from .blocks import keep_needed_blocks
from .graph import NONE, graph_of
from .intervals import EFFORT, Limits, narrowed
from .plan import Purpose, make_plan
from .reductions import reduce_graph
from .sweep import TooWide, sweep

QUICK_STATES = 3_000_000  # a sweep this small is done exactly, whatever the tolerance


def frontier_loss(
    network: Network, terminals: Sequence[int], settings: Settings, effort: float = EFFORT
) -> Loss:
    """Exact, or a proved interval when the tolerance allows one or no exact sweep fits."""
    if not terminals:
        return Loss.exactly(0.0)
    # Shared risks tie the blocks to each other, so they stay one problem.
    nodes, separate = len(network.nodes), not network.risks
    graph = graph_of(network.structure, terminals, spare_nodes=nodes * separate)
    keep_needed_blocks(graph, int(terminals[0]), nodes if separate else NONE)
    reduce_graph(graph)
    lost = float(graph.lost[0])
    if lost == 1:
        return Loss.exactly(1.0)
    plan = make_plan(graph, Purpose.SCORE)
    memory = memory_limit(settings)
    if settings.tolerance is None or plan.rough_states < QUICK_STATES:
        with suppress(TooWide):
            return Loss.exactly(min(1.0, lost + (1 - lost) * sweep(plan, memory).failed))

    def limits_keeping(keep: int) -> Limits:
        swept = sweep(plan, memory, keep=keep)
        low = lost + (1 - lost) * swept.failed
        return np.array([low]), np.array([low + (1 - lost) * swept.dropped])

    low, high = narrowed(limits_keeping, plan, memory, settings.tolerance, effort)
    return Loss(float(low[0]), float(high[0]))
