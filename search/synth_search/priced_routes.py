"""A flow's cheapest route over the existing links and the candidates', when each way has a price."""

import heapq
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from synth_evaluators.model.structure import Floats, Ints

from .problem import Problem, kept

if TYPE_CHECKING:
    from synth_evaluators.flows import Flow

_ROUNDING = 1e-9

Priced = tuple[
    float, tuple[int, ...]
]  # a price, and the arcs: 2l is the way out of link l, 2l + 1 its way back
_Leaving = list[list[tuple[int, int, float, float]]]  # by node: the arc, its head, its weight and its latency


def cheapest_route(
    problem: Problem, flow: "Flow", prices: Floats, numbers: Sequence[int] | Ints
) -> tuple[int, ...] | None:
    """Within the flow's limits and pins. `prices` is [link, way], where ∞ shuts a way.

    The candidates' links are numbered on from the existing ones. A pin's link i is `numbers[i]`.
    """
    by_arc: list[float] = prices.ravel().tolist()
    found = [] if flow.pins is not None else [_search(problem, flow, by_arc)]
    for pin in flow.pins or ():
        along = [math.inf] * len(by_arc)
        for hop, (tail, head) in enumerate(pairwise(pin.nodes)):
            for arc, end, _, _ in _leaving(problem)[tail]:
                if end == head and (pin.links is None or numbers[pin.links[hop]] == arc >> 1):
                    along[arc] = by_arc[arc]
        found.append(_search(problem, flow, along))
    best = min(filter(None, found), default=None)
    return None if best is None else best[1]


def _search(problem: Problem, flow: "Flow", prices: list[float]) -> Priced | None:
    """Dijkstra's search by price and then weight. A dearer way to a node counts if it spares a limit."""
    network, leaving, free = problem.network, _leaving(problem), flow.pins is None
    limits = flow.max_hops if free else None, network.rules.max_weight if free else None, flow.max_latency_ms
    most_hops, most_weight, most_delay = (math.inf if each is None else each + _ROUNDING for each in limits)
    binding = [at for at, each in enumerate(limits) if each is not None]
    settled: dict[int, list[tuple[float, ...]]] = {}
    heap: list[tuple[float, float, float, int, tuple[int, ...]]]
    heap = [(0.0, network.nodes[flow.source].weight, 0.0, flow.source, ())]
    while heap:
        price, weight, delay, node, arcs = heapq.heappop(heap)
        if node == flow.target:
            return price, arcs
        used = len(arcs), weight, delay
        if node in settled and any(all(each[at] <= used[at] for at in binding) for each in settled[node]):
            continue
        settled.setdefault(node, []).append(used)
        for arc, head, arc_weight, arc_delay in leaving[node] if len(arcs) + 1 <= most_hops else ():
            if prices[arc] < math.inf and (binding or head not in settled):
                label = (price + prices[arc], weight + arc_weight, delay + arc_delay, head, (*arcs, arc))
                if label[1] <= most_weight and label[2] <= most_delay:
                    heapq.heappush(heap, label)
    return None


@kept()
def _leaving(problem: Problem) -> _Leaving:
    network = problem.network
    leaving: _Leaving = [[] for _ in network.nodes]
    for index, link in enumerate((*network.links, *problem.new_links)):
        ways = (link.source, link.target), (link.target, link.source)
        for way, (tail, head) in enumerate(ways[: 1 if link.one_way else 2]):
            weight = network.weights(link)[way] + network.nodes[head].weight
            leaving[tail].append((2 * index + way, head, weight, link.delay_ms or 0.0))
    return leaving
