"""Figures of the bare graph: spanning trees, redundant links, and the rank of each node."""

import math
from fractions import Fraction
from itertools import combinations

from .. import watch
from ..model import LimitError, Network

MAX_UPDATES = 1_000_000  # of one exact fraction, in counting spanning trees


def node_ranks(network: Network) -> list[int]:
    """Each node's number of links."""
    ranks = [0] * len(network.nodes)
    for link in network.links:
        ranks[link.source] += 1
        ranks[link.target] += 1
    return ranks


def spanning_trees(network: Network) -> int:
    """Kirchhoff's determinant, exactly: each node in turn, the least linked first, becomes a mesh."""
    weights: list[dict[int, Fraction]] = [{} for _ in network.nodes]

    def join(a: int, b: int, weight: Fraction) -> None:
        weights[a][b] = weights[b][a] = weights[a].get(b, 0) + weight

    for link in network.links:
        join(link.source, link.target, Fraction(1))
    trees, updates = Fraction(1), 0
    left = set(range(len(network.nodes)))
    while len(left) > 1 and trees:
        watch.check_time()
        node = min(left, key=lambda other: len(weights[other]))
        left.remove(node)
        star = weights[node]
        updates += math.comb(len(star), 2)
        if updates > MAX_UPDATES:
            raise LimitError(
                f"counting spanning trees stops at {MAX_UPDATES:,} exact steps, and this network needs more"
            )
        total = sum(star.values())
        trees *= total
        for neighbour in star:
            del weights[neighbour][node]
        for a, b in combinations(star, 2):
            join(a, b, star[a] * star[b] / total)
    return int(trees)


def log10_tree_share(trees: int, nodes: int) -> float | None:
    """Against the nⁿ⁻² trees of the complete graph. The share itself is often too small for a float."""
    return math.log10(trees) - math.log10(nodes ** max(0, nodes - 2)) if trees else None
