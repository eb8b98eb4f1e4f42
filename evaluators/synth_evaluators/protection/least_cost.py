"""A least-cost flow of a few units. Each search stops at the end, so a short detour costs little to find."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Container
from itertools import pairwise

Arcs = dict[int, dict[int, int]]  # the weight of each arc, by its tail and then its head


def least_cost_paths(arcs: Arcs, narrow: Container[int], start: int, end: int, count: int) -> list[list[int]]:
    """So many paths of least total weight, or all that fit. Only one may leave a `narrow` point by each arc.

    Each new path may undo part of the earlier ones, which is how a trap is escaped. No two arcs may be
    opposite.
    """
    residual = dict(arcs)  # rows are replaced and never changed, since `arcs` shares them
    flow: dict[int, Counter[int]] = defaultdict(Counter)
    potential: Counter[int] = Counter()
    found = 0
    while found < count and (path := _lightest_path(residual, potential, start, end)):
        found += 1
        for tail, head in pairwise(path):
            weight = residual[tail][head]
            residual[head] = residual[head] | {tail: -weight}
            if head in arcs[tail]:
                flow[tail][head] += 1
                full = tail in narrow
            else:
                flow[head][tail] -= 1
                full = not flow[head][tail]
            if full:
                residual[tail] = {point: each for point, each in residual[tail].items() if point != head}
    return [_take_path(flow, start, end) for _ in range(found)]


def _lightest_path(arcs: Arcs, potential: Counter[int], start: int, end: int) -> list[int]:
    """Dijkstra's search, on weights that `potential` keeps from being negative. It updates that."""
    distance: dict[int, int] = {}
    previous: dict[int, int] = {}
    queue = [(0, start, start)]
    while end not in distance:
        if not queue:
            return []
        reached, point, before = heapq.heappop(queue)
        if point not in distance:
            distance[point], previous[point] = reached, before
            reached += potential.get(point, 0)
            for head, weight in arcs[point].items():
                if head not in distance:
                    heapq.heappush(queue, (reached + weight - potential.get(head, 0), head, point))
    potential.update({point: each - distance[end] for point, each in distance.items()})
    path = [end]
    while path[-1] != start:
        path.append(previous[path[-1]])
    return path[::-1]


def _take_path(flow: dict[int, Counter[int]], start: int, end: int) -> list[int]:
    points = [start]
    while points[-1] != end:
        onward = flow[points[-1]]
        points.append(next(point for point, units in onward.items() if units))
        onward[points[-1]] -= 1
    return points
