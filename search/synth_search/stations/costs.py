"""A placement's loss as a sum with one term for each node: exact for some scores, a floor for the others.

Each function takes `failure[u, v]`, the failure probability of a management flow from u to v. Given floors on
those and on the demands' failures, it gives a floor on the loss. docs/methods/stations.md has the arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import LimitError, Link, Network, Placement, Settings
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores.groups import management_shares

_TABLES_AT_ONCE = 6  # a search's working copies included


class CostTable(NamedTuple):
    """The terms, with the central station at one node."""

    fixed: float
    hosting: Floats  # [m]: of a station at node m
    weights: Floats  # [v]
    unit: Floats  # [v, m]: of node v under the station at m, before its weight

    def value(self, placement: Placement) -> float:
        nodes, managers = np.array(placement.assignment, np.int64).reshape(-1, 2).T
        hosting = self.hosting[[placement.central, *placement.stations]].sum()
        return float(self.fixed + hosting + self.weights[nodes] @ self.unit[nodes, managers])


Costs = Callable[[int], CostTable]  # from the central station's node


class Demands(NamedTuple):
    """The user flows."""

    sources: Ints
    targets: Ints
    shares: Floats  # of all traffic
    failure: Floats

    @property
    def loss(self) -> float:
        return float(self.shares @ self.failure)

    def at_ends(self, values: Floats, node_count: int) -> Floats:
        """For each node, the sum of a value over the flows that start or end there."""
        ends = np.concatenate((self.sources, self.targets))
        return np.bincount(ends, np.tile(values, 2), node_count).astype(np.float64)


@dataclass(frozen=True)
class PairCosts:
    """fixed + Σ inside[host] + Σ uplink[central, station] + Σ weights[node] × unit[node, its station]."""

    fixed: float
    inside: Floats
    uplink: Floats  # 0 on the diagonal
    weights: Floats
    unit: Floats

    def __call__(self, central: int) -> CostTable:
        return CostTable(self.fixed, self.inside + self.uplink[central], self.weights, self.unit)


def table_bytes(nodes: int, hosts: int) -> int:
    """About the memory that it takes to search a table."""
    return nodes * hosts * 8 * _TABLES_AT_ONCE


def reachability_costs(network: Network, stations: int, failure: Floats, demand_loss: float) -> PairCosts:
    """1 − `q`, or 1 − `q_stu` when the demands' loss is given as 0."""
    shares, station_share = management_shares(network, stations)
    weights, each_way = (1 - demand_loss) * shares, (failure + failure.T) / 2
    uplink = (1 - demand_loss) * station_share * each_way
    np.fill_diagonal(uplink, 0.0)
    return PairCosts(demand_loss, weights * failure.diagonal(), uplink, weights, each_way)


def estimate_costs(network: Network, failure: Floats, demands: Demands, *, lower: bool) -> Costs:
    """A floor on 1 − `q_lower` or 1 − `q_upper`, which counts the control loops of each demand's ends."""
    down = 1 - network.structure.node_up[:, None]
    there, back = (np.clip((way - down) / np.maximum(1 - down, 1e-300), 0, 1) for way in (failure, failure.T))
    loop = _either(there, back) if lower else np.maximum(there, back)
    np.fill_diagonal(loop, 0.0)
    weights = demands.at_ends(demands.shares * (1 - demands.failure), len(network.nodes))

    def table(central: int) -> CostTable:
        unmanaged = _either(loop, loop[:, central])
        # Two ends lose x + y − xy, which is at least (x − x²/2) + (y − y²/2).
        unit = unmanaged * (1 - unmanaged / 2)
        return CostTable(demands.loss, weights * unit.diagonal(), weights, unit)

    return table


def managed_route_costs(network: Network, failure: Floats, demands: Demands) -> Costs:
    """A floor on 1 − `q_exact`: a demand fails no less often than its routes, or an end's control flows."""
    count = len(network.nodes)
    loop = np.maximum(failure, failure.T)
    np.fill_diagonal(loop, 0.0)
    weights = demands.at_ends(demands.shares / 2, count)
    of_routes = demands.at_ends(demands.shares * demands.failure / 2, count) / np.where(weights, weights, 1)

    def table(central: int) -> CostTable:
        unit = np.maximum(np.maximum(loop, loop[:, central]) - of_routes[:, None], 0.0)
        return CostTable(demands.loss, weights * unit.diagonal(), weights, unit)

    return table


def _either(first: Floats, second: Floats) -> Floats:
    return first + (1 - first) * second


def has_room(
    network: Network, rate: float, node_load: Floats | float = 0.0, link_load: Floats | float = 0.0
) -> bool:
    """Whether every node and link direction could take this rate on top of its load."""
    nodes = np.array([node.capacity for node in network.nodes])
    limits = np.array([link.capacities for link in network.links]).reshape(-1, 3)
    needed = np.full((len(limits), 2), rate) + link_load
    return bool(
        (node_load + rate <= nodes).all()
        and (needed <= limits[:, :2]).all()
        and (needed.sum(axis=1) <= limits[:, 2]).all()
    )


def end_floor(network: Network) -> Floats:
    """For each pair of nodes, the probability that one of the two is itself down. No link lowers it."""
    down = np.array([connectivity.terminal_floor(network, (node,)) for node in range(len(network.nodes))])
    own = 1 - network.structure.node_up
    # Ends may share a risk, so only one end's risks count.
    floor: Floats = down[:, None] + (1 - down[:, None]) * own
    np.fill_diagonal(floor, down)
    return np.maximum(floor, floor.T)


def connectivity_floor(network: Network, settings: Settings) -> Floats:
    """For each pair of nodes, a failure probability that no choice of routes between them gets under."""
    floor = end_floor(network)
    pairs = list(combinations(range(len(network.nodes)), 2))
    if not pairs:
        return floor
    spans = replace(network, links=tuple(map(_as_one_element, network.links)))
    try:
        low, _ = connectivity.pair_unavailability(spans, pairs, replace(settings, method="frontier"))
    except LimitError:
        return floor
    first, second = np.array(pairs).T
    floor[first, second] = floor[second, first] = low
    return floor


def _as_one_element(link: Link) -> Link:
    """Connectivity needs both of two independent directions, but a flow needs only the one that it takes."""
    if not link.independent_directions:
        return link
    better = max(link.availability, link.reverse_availability)
    return replace(link, availability=better, reverse=None, independent_directions=False)
