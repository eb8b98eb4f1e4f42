"""Who must be joined: the ends of the demands, and the loss that terminals cause by themselves."""

import math
from collections.abc import Sequence

import numpy as np

from ..model import Demand, Network
from ..model.structure import Floats, Ints

_latest: tuple[tuple[Demand, ...], tuple[Ints, Floats]] | None = None


def terminal_floor(network: Network, terminals: Sequence[int]) -> float:
    """The probability that some terminal is itself down. No new link removes it."""
    nodes = [network.nodes[terminal] for terminal in set(terminals)]
    risks = {risk for node in nodes for risk in node.risks}
    downs = [1 - node.availability for node in nodes if node.availability < 1]
    downs += [network.risks[risk].probability for risk in risks]
    if 1 in downs:
        return 1.0
    return abs(math.expm1(math.fsum(math.log1p(-down) for down in downs)))


def demand_pairs(network: Network) -> tuple[list[tuple[int, int]], Floats]:
    """The distinct ends of the demands, lower index first, and their shares of all their weight."""
    ends, shares = demand_ends(network)
    return list(zip(ends[:, 0].tolist(), ends[:, 1].tolist(), strict=True)), shares.copy()


def demand_ends(network: Network) -> tuple[Ints, Floats]:
    """Likewise, as arrays that must not be changed: the designs of a search all get the same ones."""
    global _latest
    if (latest := _latest) is None or latest[0] is not network.demands:
        latest = _latest = network.demands, _ends_and_shares(network)
    return latest[1]


def _ends_and_shares(network: Network) -> tuple[Ints, Floats]:
    traffic: dict[tuple[int, int], float] = {}
    for demand in network.demands:
        source, target = demand.source, demand.target
        ends = (source, target) if source < target else (target, source)
        traffic[ends] = traffic.get(ends, 0.0) + demand.weight * (2 if demand.two_way else 1)
    rates = np.array(list(traffic.values()), np.float64)
    return np.array(list(traffic), np.int64).reshape(-1, 2), rates / (rates.sum() or 1.0)
