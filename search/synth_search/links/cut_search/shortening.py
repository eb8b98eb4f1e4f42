"""Among designs that tie on the cut sum, one whose links span few hops takes far less time to score."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design

from ...problem import Problem
from .model import Sums, usable

SLACK = 1e-3  # of the sum, that may be given up
_DENSE = 1.4  # links for each node


def is_dense(problem: Problem) -> bool:
    return len(problem.network.links) >= _DENSE * len(problem.network.nodes)


def shortened(problem: Problem, sums: Sums, links: Sequence[int]) -> list[int]:
    """Swap the ends of two links while that saves hops, at no more cost. Sparse networks need none of it."""
    links = list(links)
    if not is_dense(problem) or problem.seeks_cheapest:
        return links
    import networkx

    ends = list(zip(problem.spans.source.tolist(), problem.spans.target.tolist(), strict=True))
    between = {frozenset(ends[link]): link for link in np.flatnonzero(usable(problem)).tolist()}
    graph = networkx.empty_graph(len(problem.network.nodes))
    graph.add_edges_from((link.source, link.target) for link in problem.network.links)
    hops = {end: networkx.shortest_path_length(graph, end) for link in links for end in ends[link]}

    def length(*some: int) -> int:
        return sum(int(hops[ends[link][0]].get(ends[link][1], len(graph))) ** 2 for link in some)

    most, costs, before = sums.total(links) * (1 + SLACK), problem.candidate_costs, None
    while links != before:
        watch.check_time()
        before = links
        for first, second in combinations(range(len(links)), 2):
            old = [links[first], links[second]]
            (a, b), (c, d) = ends[old[0]], ends[old[1]]
            for pairs in (((a, c), (b, d)), ((a, d), (b, c))):
                new = [between.get(frozenset(pair), -1) for pair in pairs]
                if -1 in new or length(*new) >= length(*old) or costs[new].sum() > costs[old].sum():
                    continue
                trial = links.copy()
                trial[first], trial[second] = new
                distinct = len(set(trial)) == len(trial)
                if distinct and sums.total(trial) <= most and problem.within_limits(Design().adding(*trial)):
                    links = trial
                    break
    return links
