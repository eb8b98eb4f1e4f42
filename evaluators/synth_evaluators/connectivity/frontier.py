"""The frontier method for one set of terminals."""

import math
from collections.abc import Sequence

import numpy as np

from ..memory import memory_limit
from ..model import Loss, Network, Settings
from ..model.structure import Floats
from .block_choice import dense_blocks
from .blocks import keep_needed_blocks
from .graph import NONE, graph_of
from .intervals import EFFORT, proved_limits
from .ordering import first_order
from .plan import Purpose, make_plan
from .reductions import reduce_graph
from .risks import merge_risks
from .shared_order import better_or_shared
from .small import small_loss
from .sweep import sweep


def frontier_loss(
    network: Network, terminals: Sequence[int], settings: Settings, effort: float = EFFORT
) -> Loss:
    """Exact, or a proved interval when the tolerance allows one or no exact sweep fits."""
    if len(terminals) == 0:
        return Loss.exactly(0.0)
    nodes, memory, tolerance = len(network.nodes), memory_limit(settings), settings.tolerance
    if (loss := small_loss(network, terminals, memory)) is not None:
        return Loss.exactly(loss)
    graph = graph_of(network.structure, terminals, spare_nodes=nodes)
    # Shared risks tie the blocks to each other, so they stay one problem.
    tied = merge_risks(graph)
    keep_needed_blocks(graph, int(terminals[0]), NONE if tied else nodes)
    if tied:
        merge_risks(graph)  # of what is left of their members
    reduce_graph(graph)
    lost = graph.lost.item()
    if lost == 1:
        return Loss.exactly(1.0)
    order = first_order(graph.ends, graph.kept)
    if blocks := dense_blocks(graph, order, Purpose.SCORE, memory, tolerance):
        from .node_sets import terminal_loss

        for block in blocks:
            lost += (1 - lost) * terminal_loss(graph, block)
            graph.ends.reshape(-1, 2)[block.links] = NONE
        order = first_order(graph.ends, graph.kept)
        if not len(order.nodes):
            return Loss.exactly(lost)
    order = better_or_shared(graph, order, Purpose.SCORE.work, settings)
    plan = make_plan(graph, Purpose.SCORE, effort=math.inf if tolerance is None else effort / 4, first=order)

    def sweeper(keep: int) -> tuple[Floats, float]:
        swept = sweep(plan, memory, keep=keep)
        return np.array([min(1.0, lost + (1 - lost) * swept.failed)]), (1 - lost) * swept.dropped

    low, high = proved_limits(sweeper, plan, memory, tolerance, effort)
    return Loss(low.item(), high.item())
