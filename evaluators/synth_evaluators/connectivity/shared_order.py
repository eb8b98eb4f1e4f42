"""One careful order of a network's nodes, which the designs of a search reuse.

A design's few new links often suit it better than the quick order that the design alone could afford.
"""

import math

import numpy as np

from ..model import Network, Settings
from ..model.structure import Ints
from .graph import Graph, graph_of
from .ordering import Order, best_order, first_order, frontier_widths, is_good_enough, states_along

_DESIGNS = 100  # it gets as much care as the order of a sweep so many times as long
_MOST_EFFORT = 1e9  # states: a longer sweep pays for a careful order of its own


def node_places(network: Network) -> Ints:
    """Each node's place in a careful order."""
    ends, every = graph_of(network.structure).ends, np.ones(len(network.nodes), np.bool_)
    places: Ints = np.argsort(best_order(ends, every, first_order(ends, every), _DESIGNS, _MOST_EFFORT).nodes)
    return places


def better_or_shared(graph: Graph, own: Order, work: float, settings: Settings) -> Order:
    """A reduced design's `own` order, or the shared one if that has fewer states."""
    if settings.node_places is None or is_good_enough(own, work, math.inf):
        return own
    shared = settings.node_places()
    # A block's copy of a cut node has no place, and goes just before its first neighbour.
    place = np.full(len(graph.kept), math.inf)
    place[: len(shared)] = shared
    copies = np.flatnonzero(graph.ends >= len(shared))
    np.minimum.at(place, graph.ends[copies], place[graph.ends[copies ^ 1]] - 0.5)
    ends_component = frontier_widths(graph.ends, own.nodes) == 0
    nodes = own.nodes[np.lexsort((place[own.nodes], np.cumsum(ends_component) - ends_component))]
    return min(own, Order(nodes, states_along(graph.ends, nodes)), key=lambda order: order.states)
