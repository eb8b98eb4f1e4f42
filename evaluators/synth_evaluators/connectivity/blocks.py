"""Blocks: the parts of a network that meet only at cut nodes."""

from ..jit import kernel
from .graph import NONE, Graph, filled, half_lists, require


@kernel
def keep_needed_blocks(graph: Graph, root: int, spare_node: int) -> None:
    """Drop each block that lies between no two terminals, and make terminals of the others' cut nodes.

    Unless `spare_node` is NONE, each block gets its own copy of its cut node, numbered on from there,
    and so becomes a separate problem. Terminals that no link can join make the loss 1.
    This is Hopcroft and Tarjan's depth-first search, from the terminal `root`.
    """
    ends, terminal, nodes = graph.ends, graph.terminal, len(graph.terminal)
    next_half, following = half_lists(ends, nodes)
    depth, highest_reach, way_in = filled(nodes, NONE), filled(nodes, 0), filled(nodes, NONE)
    terminals_below = filled(nodes, 0)
    open_halves, open_count = filled(len(ends), NONE), 0
    originals = nodes if spare_node == NONE else spare_node
    node = root
    depth[root] = 0
    while node != root or next_half[root] != NONE:
        half = next_half[node]
        if half != NONE:
            next_half[node] = following[half]
            far = ends[half ^ 1]
            if far == NONE or half ^ 1 == way_in[node] or depth[far] >= depth[node]:
                continue
            open_halves[open_count] = half
            open_count += 1
            if depth[far] == NONE:
                depth[far] = highest_reach[far] = depth[node] + 1
                way_in[far], node = half, far
            elif depth[far] < highest_reach[node]:
                highest_reach[node] = depth[far]
            continue

        child, node = node, ends[way_in[node]]
        needed = terminal[child] or terminals_below[child] > 0
        terminals_below[node] += needed
        if highest_reach[child] < depth[node]:
            if highest_reach[child] < highest_reach[node]:
                highest_reach[node] = highest_reach[child]
            continue
        cut_node = node
        if needed:
            require(graph, node)
            if spare_node != NONE:
                cut_node, spare_node = spare_node, spare_node + 1
            terminal[node] = terminal[cut_node] = True
        while half != way_in[child]:
            open_count -= 1
            half = open_halves[open_count]
            for side in (half, half ^ 1):
                if not needed:
                    ends[side] = NONE
                elif ends[side] == node:
                    ends[side] = cut_node

    for node in range(originals):
        if terminal[node] and depth[node] == NONE:
            graph.lost[0] = 1.0
    for half in range(len(ends)):
        if 0 <= ends[half] < originals and depth[ends[half]] == NONE:
            ends[half] = NONE
