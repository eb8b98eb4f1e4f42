"""A least-cost flow of a few units. On large networks this is many times faster than the network simplex."""

from collections import Counter
from itertools import pairwise

import networkx as nx


def least_cost_paths(graph: nx.DiGraph, start: int, end: int, count: int) -> list[list[int]]:
    """So many paths of least total weight, of which only one may take an arc that has a `capacity`.

    Each new path may undo part of the earlier ones, which is how a trap is escaped. No two arcs may be
    opposite. Raises NetworkXNoPath when there are too few.
    """
    if count == 1:
        return [nx.dijkstra_path(graph, start, end)]
    residual = graph.copy()
    flow: dict[int, Counter[int]] = {point: Counter() for point in graph}
    for _ in range(count):
        for tail, head in pairwise(nx.bellman_ford_path(residual, start, end)):
            if graph.has_edge(tail, head):
                flow[tail][head] += 1
                residual.add_edge(head, tail, weight=-graph[tail][head]["weight"])
                full = "capacity" in graph[tail][head]
            else:
                flow[head][tail] -= 1
                residual.add_edge(head, tail, weight=graph[head][tail]["weight"])
                full = not flow[head][tail]
            if full:
                residual.remove_edge(tail, head)
    return [_take_path(flow, start, end) for _ in range(count)]


def _take_path(flow: dict[int, Counter[int]], start: int, end: int) -> list[int]:
    points = [start]
    while points[-1] != end:
        onward = flow[points[-1]]
        points.append(next(point for point, units in onward.items() if units))
        onward[points[-1]] -= 1
    return points
