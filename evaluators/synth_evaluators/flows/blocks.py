"""The arcs at each node, and the blocks (biconnected components) of the physical spans.

A link or inner node of a loop-free route separates the route's ends exactly when the link is a bridge,
or the route passes from one block to another at that node.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..graph.low_link import grow_forest, new_forest, number_blocks
from ..jit import kernel
from ..model.structure import Ints


@kernel
def index_arcs(nodes: NDArray[Any], arcs: NDArray[Any], leaving: Ints) -> None:
    """Bring `leaving` and the blocks up to date with the built arcs."""
    ends = np.empty(len(arcs), np.int64)
    for index in range(len(arcs)):
        ends[index] = arcs[index].tail if arcs[index].built else -1
    forest = new_forest(ends, len(nodes))
    block_of = number_blocks(forest, grow_forest(forest, 0, len(nodes)))
    for node in range(len(nodes)):
        nodes[node].first_arc, nodes[node].end_arc = forest.half_start[node], forest.half_start[node + 1]
    for index in range(len(arcs)):
        arc, leaving[index] = arcs[index], forest.halves[index]
        deeper = arc.head if forest.first[arc.head] > forest.first[arc.tail] else arc.tail
        arc.block = block_of[deeper]
        arc.bridge = forest.low[deeper] == forest.first[deeper]
