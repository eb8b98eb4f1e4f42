"""Blocks: the parts of a network that meet only at cut nodes."""

from ..graph.low_link import grow_forest, new_forest, number_blocks
from ..jit import kernel, subkernel
from ..model.structure import Flags, Ints
from .graph import NONE, Graph, filled, require


@kernel
def keep_needed_blocks(graph: Graph, root: int, spare_node: int) -> None:
    """Drop each block that lies between no two terminals, and make terminals of the others' cut nodes.

    Unless `spare_node` is NONE, each block gets its own copy of its cut node, numbered on from there,
    and so becomes a separate problem. A terminal that no links join to the terminal `root` makes the loss 1.
    """
    ends, terminal = graph.ends, graph.terminal
    block_of, cut_node_of = _needed_blocks(ends, terminal, root)
    for node in range(len(terminal)):
        if terminal[node] and node != root and block_of[node] == NONE:
            graph.lost[0] = 1.0
    for block, node in enumerate(cut_node_of):
        if node != NONE:
            require(graph, node)
            terminal[node] = terminal[node if spare_node == NONE else spare_node + block] = True

    for half in range(0, len(ends), 2):
        if ends[half] == NONE:
            continue
        # A link is in the block of its deeper end, which is the one that was found later.
        block, other = block_of[ends[half]], block_of[ends[half + 1]]
        block = other if other > block else block
        for side in (half, half + 1):
            if block == NONE or cut_node_of[block] == NONE:
                ends[side] = NONE
            elif ends[side] == cut_node_of[block] and spare_node != NONE:
                ends[side] = spare_node + block


@subkernel
def _needed_blocks(ends: Ints, terminal: Flags, root: int) -> tuple[Ints, Ints]:
    """Each node's block towards the root, and each block's cut node towards the root, if it is needed.

    The rest of both arrays is NONE.
    """
    forest = new_forest(ends, len(terminal))
    reached = grow_forest(forest, root, root + 1)
    block_of, cut_node_of = number_blocks(forest, reached), filled(len(terminal), NONE)
    terminals_below = filled(len(terminal), 0)
    for place in range(reached - 1, 0, -1):  # a block's topmost node comes last, and names its cut node
        node = forest.order[place]
        terminals_below[node] += terminal[node]
        terminals_below[forest.parent[node]] += terminals_below[node]
        if terminals_below[node]:
            cut_node_of[block_of[node]] = forest.parent[node]
    return block_of, cut_node_of
