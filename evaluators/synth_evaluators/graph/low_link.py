"""Hopcroft and Tarjan's low-link search, which finds bridges, cut nodes and blocks.

Link l has the halves 2l and 2l + 1, so `half ^ 1` is the far one and `half >> 1` the link.
"""

from typing import NamedTuple

import numpy as np

from ..jit import inlined, subkernel
from ..model.structure import Ints


class Forest(NamedTuple):
    """A graph, and a depth-first forest of what is up in it. Node v's subtree is `order[first[v] : end[v]]`.

    The subtree hangs on v's parent if `low[v] >= first[parent[v]]`, and on one link if it is greater.
    """

    ends: Ints  # each half's node, or −1 where there is no link
    half_start: Ints  # node v's halves, rising, are halves[half_start[v] : half_start[v + 1]]
    halves: Ints
    far: Ints  # the node that each entry of `halves` leads to
    down: Ints  # for each link and then each node, not 0 if the search must leave it out
    order: Ints
    first: Ints  # −1 for a node that the search did not reach
    end: Ints
    low: Ints  # the least `first` that the subtree has, or reaches by a link other than `parent_link`
    parent: Ints
    parent_link: Ints
    root: Ints
    next_half: Ints


@subkernel
def new_forest(ends: Ints, nodes: int) -> Forest:
    """A graph with nothing down, before any search."""
    start, arcs = np.empty(nodes + 2, np.int64), np.empty((2, len(ends)), np.int64)
    halves, far = arcs[0], arcs[1]
    down, rows = np.empty(len(ends) // 2 + nodes, np.int64), np.empty((8, nodes), np.int64)
    start[:] = down[:] = 0
    for node in ends:
        start[node + 2] += node >= 0
    for node in range(nodes):
        start[node + 2] += start[node + 1]
    for half in range(len(ends)):
        if ends[half] >= 0:
            place = start[ends[half] + 1]
            halves[place], far[place] = half, ends[half ^ 1]
            start[ends[half] + 1] += 1
    return Forest(
        ends, start, halves, far, down, rows[0], rows[1], rows[2], rows[3], rows[4], rows[5], rows[6], rows[7]
    )


@inlined
def grow_forest(forest: Forest, first_root: int, end_root: int) -> int:
    """Search afresh from each node in a range. Returns the number of nodes reached."""
    first, low, first_node = forest.first, forest.low, len(forest.ends) // 2
    for node in range(len(first)):
        first[node], forest.next_half[node] = -1, forest.half_start[node]
    count = 0
    for root in range(first_root, end_root):
        if first[root] >= 0 or forest.down[first_node + root]:
            continue
        node = root
        forest.parent[root] = forest.parent_link[root] = -1
        while node >= 0:
            if first[node] < 0:
                first[node] = low[node] = count
                forest.order[count], forest.root[node] = node, root
                count += 1
            place = forest.next_half[node]
            if place == forest.half_start[node + 1]:
                forest.end[node] = count
                child, node = node, forest.parent[node]
                if node >= 0 and low[child] < low[node]:
                    low[node] = low[child]
                continue
            forest.next_half[node] += 1
            link, far = forest.halves[place] >> 1, forest.far[place]
            if forest.down[link] or forest.down[first_node + far] or link == forest.parent_link[node]:
                continue
            if first[far] < 0:
                forest.parent[far], forest.parent_link[far] = node, link
                node = far
            elif first[far] < low[node]:
                low[node] = first[far]
    return count


@subkernel
def number_blocks(forest: Forest, reached: int) -> Ints:
    """The block of each node's link to its parent, or −1. Blocks are numbered as the search met them."""
    block_of, blocks = np.empty(len(forest.first), np.int64), 0
    block_of[:] = -1
    for node in forest.order[:reached]:
        parent = forest.parent[node]
        if parent >= 0:
            is_new = forest.low[node] >= forest.first[parent]
            block_of[node] = blocks if is_new else block_of[parent]
            blocks += is_new
    return block_of
