"""Whether capacities can bind, and what still limits a flow's reliability when they do."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import LimitError, Link, Network, Settings
from synth_evaluators.model.structure import Floats


def has_room(
    network: Network, rate: float, node_load: Floats | float = 0.0, link_load: Floats | float = 0.0
) -> bool:
    """Whether every node and link direction could take this rate on top of its load."""
    nodes = np.array([node.capacity for node in network.nodes])
    ways = np.array([(link.capacity, link.reverse_capacity) for link in network.links]).reshape(-1, 2)
    shared = np.array([link.shared_capacity for link in network.links], np.bool_)
    needed = np.full(ways.shape, rate) + link_load
    return bool(
        (node_load + rate <= nodes).all()
        and (needed <= ways).all()
        and (needed[shared].sum(axis=1) <= ways[shared, 0]).all()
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
