"""Modules as candidates: lots of 1, 2, 4, … of each, so that each count is one set of lots."""

import math
from collections.abc import Sequence
from contextlib import suppress

from synth_evaluators.model import Demand, Link, Upgrade

from .candidates import Candidate


def module_lots(
    links: Sequence[Link], demands: Sequence[Demand], management: float, most_cost: float
) -> tuple[Candidate, ...]:
    """They stop where the money ends, or where the link has room for all traffic that could ever cross it."""
    if not any(link.modules for link in links):
        return ()
    lots = []
    for number, (link, traffic) in enumerate(zip(links, _most_traffic(links, demands), strict=True)):
        most_load = (traffic + management) * (2 if link.shared_capacity else 1)
        lacking = most_load - min(link.capacity, link.reverse_capacity)
        for index, module in enumerate(link.modules if lacking > 0 else ()):
            useful = math.ceil(lacking / module.capacity) if module.capacity else 0
            for count in (1 << power for power in range(useful.bit_length())):
                if module.cost * count <= most_cost:
                    lots.append(Candidate(module.cost * count, upgrade=Upgrade(number, index, count)))
    return tuple(lots)


def _most_traffic(links: Sequence[Link], demands: Sequence[Demand]) -> list[float]:
    """By link. A route passes no node twice, so it keeps to the blocks that lie between its ends."""
    import networkx

    graph = networkx.Graph((link.source, link.target) for link in links)
    blocks = list(networkx.biconnected_components(graph))
    # In this forest, blocks are numbered from -1 down, and are joined through their nodes.
    forest = networkx.Graph((node, ~number) for number, block in enumerate(blocks) for node in block)
    traffic = dict.fromkeys(forest, 0.0)
    for demand in demands:
        if demand.source in forest and demand.target in forest:
            with suppress(networkx.NetworkXNoPath):
                for passed in networkx.shortest_path(forest, demand.source, demand.target):
                    traffic[passed] += demand.rate * (1 + demand.two_way)
    blocks_at = {node: set(forest[node]) for node in graph}
    return [
        sum(traffic[block] for block in blocks_at[link.source] & blocks_at[link.target]) for link in links
    ]
