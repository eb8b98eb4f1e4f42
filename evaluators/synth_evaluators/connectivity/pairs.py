"""Many pairs of nodes in one pass."""

import numpy as np

from .. import watch
from ..jit import lean_kernel
from ..memory import memory_limit
from ..model import Loss, Network, Settings
from ..model.structure import Floats, Ints
from .block_choice import Block, dense_blocks
from .diagram import NO_COLOUR, Diagram, diagram_of
from .frontier import frontier_loss
from .graph import Graph, graph_of
from .intervals import EFFORT, Limits, proved_limits
from .ordering import first_order
from .plan import Plan, Purpose, make_plan
from .reductions import reduce_graph
from .risks import merge_risks
from .rows import add_product, clear_rows, zero_rows
from .shared_order import better_or_shared
from .sweep import sweep
from .terminals import terminal_floor

_FEW_PAIRS = 6  # so few are quicker one at a time
_FEW_WIDE_PAIRS = 30  # so few are tried one at a time, in less memory, where the one pass falls short
_MAX_COLUMNS = 64


def frontier_pair_losses(network: Network, pairs: Ints, settings: Settings) -> Limits:
    """Each pair's unavailability: exact, or limits when the tolerance allows them or nothing else fits."""
    if len(pairs) > _FEW_PAIRS:
        low, high = _in_one_pass(network, pairs, settings)
        if len(pairs) > _FEW_WIDE_PAIRS or all(
            loss.within(settings.tolerance) for loss in map(Loss, low, high)
        ):
            return low, high
    losses = [frontier_loss(network, pair, settings, EFFORT / len(pairs)) for pair in pairs.tolist()]
    return np.array([loss.low for loss in losses]), np.array([loss.high for loss in losses])


def method_keeping(
    graph: Graph, purpose: Purpose, settings: Settings, *kept: Ints
) -> tuple[Plan | Block, Ints]:
    """Reduce the graph around some nodes, and plan a sweep or choose the recursion over node sets.

    Also returns each node's layer in the diagram, or place in the block.
    """
    for nodes in kept:
        graph.kept[nodes] = True
    merge_risks(graph)
    reduce_graph(graph)
    first = first_order(graph.ends, graph.kept | graph.terminal)
    blocks = dense_blocks(graph, first, purpose, memory_limit(settings), settings.tolerance)
    method = (
        blocks[0]
        if blocks
        else make_plan(graph, purpose, first=better_or_shared(graph, first, purpose.work, settings))
    )
    order = method.nodes if isinstance(method, Block) else method.order
    place = np.zeros(len(graph.kept), np.int64)
    place[order] = np.arange(len(order))
    return method, place


def split_masses(diagram: Diagram, layers: Ints, later_colour: int, memory: int) -> Floats:
    """For each two layers, the mass of the paths with colour 1 at the first and that colour at the later."""
    earlier, later = layers.min(axis=1), layers.max(axis=1)
    sources, column = np.unique(earlier, return_inverse=True)
    columns = diagram.row_length(
        min(len(sources), _MAX_COLUMNS), 2 * (diagram.widest + len(diagram.arc_start)), memory
    )
    rows, masses = zero_rows(2, diagram.widest, columns), np.empty(len(layers))
    for first in range(0, len(sources), columns):
        batch = sources[first : first + columns]
        chosen = np.flatnonzero((column >= first) & (column < first + columns))
        by_layer = zero_rows(later[chosen].max() + 1 - batch[0], columns)
        _carry_sources(diagram, batch, later_colour, rows, by_layer)
        masses[chosen] = by_layer[later[chosen] - batch[0], column[chosen] - first]
        if len(batch) < len(sources):
            watch.progress("Scoring pairs of nodes", first + len(batch), len(sources))
            watch.check_time()
    return masses


def _in_one_pass(network: Network, pairs: Ints, settings: Settings) -> Limits:
    """A pair is apart when its earlier node is down, or lies in a component that the later one does not."""
    graph, memory = graph_of(network.structure), memory_limit(settings)
    plan, layer_of = method_keeping(graph, Purpose.PAIRS, settings, pairs)
    layers = layer_of[pairs]
    if isinstance(plan, Block):
        from .node_sets import pair_losses

        losses = pair_losses(graph, plan)[layers[:, 0], layers[:, 1]]
        return losses, losses
    node_down = graph.down[: len(network.nodes)].copy()
    for node in np.flatnonzero(np.diff(network.structure.node_risk_start)).tolist():
        node_down[node] = terminal_floor(network, [node])
    earlier_down = node_down[plan.order[layers.min(axis=1)]]

    def sweeper(keep: int) -> tuple[Floats, float]:
        swept = sweep(plan, memory, keep=keep, traced=True)
        apart = split_masses(diagram_of(plan, swept, memory), layers, NO_COLOUR, memory)
        return np.minimum(earlier_down + apart, 1.0), swept.dropped

    return proved_limits(sweeper, plan, memory, settings.tolerance, EFFORT / 4)


@lean_kernel
def _carry_sources(
    diagram: Diagram, sources: Ints, later_colour: int, rows: Floats, by_layer: Floats
) -> None:
    """Carry forward, for each state and source layer, the mass of the paths that had colour 1 there."""
    columns = 0
    for layer in range(sources[0], sources[0] + len(by_layer)):
        before, after, totals = rows[layer & 1], rows[~layer & 1], by_layer[layer - sources[0]]
        first_source, first_target = diagram.state_start[layer], diagram.state_start[layer + 1]
        is_source = columns < len(sources) and sources[columns] == layer
        clear_rows(after, diagram.state_start[layer + 2] - first_target, columns + is_source)
        for arc in diagram.arcs[diagram.arc_start[layer] : diagram.arc_start[layer + 1]]:
            add_product(after[arc.target], before[arc.source], arc.weight, columns)
            if arc.colour == later_colour:
                add_product(
                    totals,
                    before[arc.source],
                    arc.weight * diagram.onward[first_target + arc.target],
                    columns,
                )
            elif is_source and arc.colour == 1:
                after[arc.target, columns] += arc.weight * diagram.reach[first_source + arc.source]
        columns += is_source
