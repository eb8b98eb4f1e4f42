"""Routing weights from every node to some hosts, in no more memory than the answer takes."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Network
from synth_evaluators.model.structure import Floats

Arcs = list[list[tuple[int, float]]]  # for each node, the other end and the weight


def distances_to(network: Network, hosts: Sequence[int]) -> Floats:
    """Nodes × hosts. A host out of reach is further than all the others together.

    This is Bellman-Ford for all hosts at once. Passes that run to and fro in breadth-first order are few.
    """
    count = len(network.nodes)
    entering: Arcs = [[] for _ in range(count)]
    for link in network.links:
        out, back = network.weights(link)
        entering[link.target].append((link.source, out + network.nodes[link.target].weight))
        if not link.one_way:
            entering[link.source].append((link.target, back + network.nodes[link.source].weight))
    distance = np.full((count, len(hosts)), np.inf)
    distance[hosts, np.arange(len(hosts))] = 0.0
    order, changed = _breadth_first(entering), set(hosts)
    while changed:
        order.reverse()
        for head in order:
            if head in changed:
                watch.check_time()
                changed.remove(head)
                for tail, weight in entering[head]:
                    if ((through := distance[head] + weight) < distance[tail]).any():
                        np.minimum(distance[tail], through, out=distance[tail])
                        changed.add(tail)
    unreached = np.isinf(distance)
    distance[unreached] = 0.0
    distance[unreached] = count * distance.max() + 1
    return distance.round(9, out=distance)


def _breadth_first(arcs: Arcs) -> list[int]:
    order: dict[int, None] = {}
    for root in range(len(arcs)):
        waiting = deque([root])
        while waiting:
            if (node := waiting.popleft()) not in order:
                order[node] = None
                waiting.extend(other for other, _ in arcs[node])
    return list(order)
