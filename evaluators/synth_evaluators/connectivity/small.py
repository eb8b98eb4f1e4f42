"""A small network's whole score in one kernel, since Python between the stages would outlast them."""

from collections.abc import Sequence

import numpy as np

from ..jit import joining_kernel
from ..model import Network
from ..model.structure import Floats, Ints, Structure
from .beam import beam_order
from .blocks import keep_needed_blocks
from .graph import Graph, fill, filled
from .layers import LEAST_MASS, Layers, advance
from .ordering import CELL_COST, FIRST_BEAM
from .reductions import reduce_graph
from .states import DROPPED, FAILED, JOINED
from .steps import schedule

_MOST_LINKS = 300  # beyond that, finding out that the sweep is not small costs more than a success saves
_ROOM = 1 << 13  # states in a layer
_BYTES = 1_000_000  # at most, with that room
_NOT_SMALL = -1.0
_QUICK_BEAM = 2  # for most of these, a wider one costs more than it saves


def small_loss(network: Network, terminals: Sequence[int], memory: int) -> float | None:
    """The exact loss, or None if there are risks, or the sweep needs a better order or more room."""
    if network.risks or len(network.links) > _MOST_LINKS or memory < _BYTES:
        return None
    loss = _loss(*network.structure[:4], np.array(terminals, np.int64))
    return None if loss == _NOT_SMALL else min(1.0, loss)


@joining_kernel
def _loss(node_up: Floats, sources: Ints, targets: Ints, link_up: Floats, terminals: Ints) -> float:
    """It takes no more arrays than it needs, since each is slow to hand over."""
    spare, links = len(node_up), len(link_up)
    nodes, starts, no_risks = 2 * spare, filled(spare + links + 1, 0), filled(0, 0)
    structure = Structure(node_up, sources, targets, link_up, np.empty(0), starts, no_risks, starts, no_risks)
    graph = Graph(
        filled(2 * links, 0),
        np.empty(nodes + links, np.float64),
        np.empty(nodes, np.bool_),
        np.empty(nodes, np.bool_),
        filled(nodes + links + 1, 0),
        no_risks,
        np.empty(1, np.float64),
    )
    fill(graph, structure, terminals)
    keep_needed_blocks(graph, terminals[0], spare)
    reduce_graph(graph)
    lost: float = graph.lost[0]
    order, states = beam_order(graph.ends, graph.kept, _QUICK_BEAM)
    if states > len(order) * _QUICK_BEAM * CELL_COST:
        order, states = beam_order(graph.ends, graph.kept, FIRST_BEAM)
    if lost == 1 or not len(order):
        return lost
    if states > len(order) * FIRST_BEAM * CELL_COST:
        return _NOT_SMALL
    steps, layout = schedule(graph, order, graph.down, 0, True)
    if layout.words > 1:
        return _NOT_SMALL
    ended = np.empty(3, np.float64)
    ended[FAILED], ended[JOINED], ended[DROPPED] = 0.0, 1.0, 0.0
    rows = np.empty((2, _ROOM), np.int64), np.empty((2, _ROOM), np.float64)
    table, places = np.empty(2 * _ROOM, np.int32), np.empty(_ROOM, np.int32)
    layers = Layers(*rows, table, places, filled(len(steps) + 1, 0), ended, places[:0])
    if advance(steps, layout, (0,), layers, 0, 0, _ROOM, LEAST_MASS)[0] < len(steps):
        return _NOT_SMALL
    return float(lost + (1 - lost) * ended[FAILED])
