"""Which blocks are quicker by their sets of nodes than by a sweep."""

from typing import NamedTuple

import numpy as np

from ..model.structure import Ints
from .graph import NONE, Graph
from .ordering import Order, frontier_widths
from .plan import Purpose

_MOST_STEPS = 4e10  # a minute or so; beyond that a sweep's interval is of more use

_LEAST_STATES = 30_000  # a smaller sweep is over before the choice would be made
_LEAST_NODES = 8  # of one block among others: any sweep of a smaller one is quick
_QUICK_STEPS = 3e7  # a tolerance asks for a quick answer, which a truncated sweep may give
_BYTES_PER_SET, _BYTES_PER_STATE = 40, 20
# Costs in steps of the recursion: of a sweep's state as the ordering counts them, and of a case's Python.
_STATE_COST, _CASE_COST = 3.0, 40_000
_STEPS_BY_PURPOSE = {Purpose.SCORE: 1 / 3, Purpose.PAIRS: 1 / 2, Purpose.GAINS: 2, Purpose.TRAFFIC_GAINS: 2}


class Block(NamedTuple):
    nodes: Ints  # a terminal first, if it has one
    links: Ints
    ends: Ints  # of its links, as places in `nodes`
    risks: Ints


def dense_blocks(
    graph: Graph, order: Order, purpose: Purpose, memory: int, tolerance: float | None
) -> list[Block]:
    """The blocks that the recursion should take. Only a score without risks splits into more than one."""
    if order.states * purpose.work < _LEAST_STATES or not len(order.nodes):
        return []
    widths = frontier_widths(graph.ends, order.nodes)
    risks = np.unique(graph.risks[graph.down[graph.risks] > 0]) if len(graph.risks) else graph.risks
    splits = purpose is Purpose.SCORE and not len(risks)
    stops = (np.flatnonzero(widths == 0) + 1).tolist() if splits else [len(widths)]
    blocks = []
    for first, stop in zip([0, *stops], stops, strict=False):
        count = stop - first
        if count < _LEAST_NODES * splits or _BYTES_PER_SET << count > memory or len(risks) > 40:
            continue
        steps = 2.0 ** len(risks) * (3.0**count * _STEPS_BY_PURPOSE[purpose] + 100 * 2.0**count + _CASE_COST)
        if steps > _MOST_STEPS or (tolerance is not None and steps > _QUICK_STEPS * purpose.work):
            continue
        nodes = order.nodes[first:stop]
        # A node that can fail has one more state on the frontier. About half of the risks are open at once.
        growth = 3.0 + (graph.down[nodes] > 0).mean()
        layers = growth ** widths[first:stop] * 2.0 ** (len(risks) / 2)
        block = block_of(graph, nodes, risks)
        sweep_steps = _STATE_COST * float(layers.sum()) * purpose.work * len(block.links) / count
        if steps < sweep_steps or _BYTES_PER_STATE * float(layers.max()) * purpose.work > memory:
            blocks.append(block)
    return blocks


def block_of(graph: Graph, nodes: Ints, risks: Ints) -> Block:
    nodes = nodes[np.argsort(~graph.terminal[nodes], kind="stable")]
    place = np.full(len(graph.terminal) + 1, NONE)  # the last is that of a link that is gone
    place[nodes] = np.arange(len(nodes))
    ends = place[graph.ends].reshape(-1, 2)
    links = np.flatnonzero(ends[:, 0] != NONE)
    return Block(nodes, links, ends[links].ravel(), risks)
