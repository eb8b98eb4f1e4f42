"""Blocks: the parts of a network that meet only at cut nodes."""

from ..jit import kernel, subkernel
from ..model.structure import Flags, Ints
from .graph import NONE, Graph, filled, half_lists, require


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

    This is Hopcroft and Tarjan's depth-first search. The rest of both arrays is NONE.
    """
    nodes = len(terminal)
    next_half, following = half_lists(ends, nodes)
    found, found_at, parent = filled(nodes, root), filled(nodes, NONE), filled(nodes, NONE)
    earliest_reach, terminals_below = filled(nodes, 0), filled(nodes, 0)
    node, count, found_at[root] = root, 1, 0
    while node != root or next_half[root] != NONE:
        half = next_half[node]
        if half == NONE:
            reach = earliest_reach[node]
            terminals_below[node] += terminal[node]
            terminals_below[parent[node]] += terminals_below[node]
            node = parent[node]
        else:
            far, next_half[node] = ends[half ^ 1], following[half]
            if found_at[far] == NONE:
                found[count], found_at[far], earliest_reach[far], parent[far] = far, count, count, node
                node, count = far, count + 1
            reach = found_at[far]
        if reach < earliest_reach[node]:
            earliest_reach[node] = reach

    block_of, cut_node_of, blocks = filled(nodes, NONE), filled(nodes, NONE), 0
    for node in found[1:count]:
        if earliest_reach[node] < found_at[parent[node]]:
            block_of[node] = block_of[parent[node]]
        else:
            block_of[node], cut_node_of[blocks] = blocks, parent[node] if terminals_below[node] else NONE
            blocks += 1
    return block_of, cut_node_of
