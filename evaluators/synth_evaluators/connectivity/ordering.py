"""The order of the nodes, which decides what a sweep costs. The search's effort follows that cost."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from .. import watch
from ..model.structure import Flags, Ints
from .beam import MAX_WIDTH, STATES_BY_WIDTH, beam_order
from .graph import NONE
from .hubs import order_around_hubs
from .skeleton import Skeleton

_FIRST_BEAM, _WIDEST_BEAM = 4, 1024
_MAX_BEAM_CELLS = 500_000  # beam × nodes
# A search is tried when the sweep has this many states for each of its cells (plus the beam), or nodes.
_CELL_COST, _SKELETON_COST = 100, 10_000
_FOLDED_SHARE = 0.2  # a skeleton that folds away fewer of the nodes is no better a guide


def best_order(ends: Ints, wanted: Flags, work: float, effort: float) -> tuple[Ints, float]:
    """An order of the linked and the `wanted` nodes, and a rough count of its states: see `beam_order`.

    A state costs `work` times a plain score's, and the sweep no more than `effort` in all.
    """
    order, states = beam_order(ends, wanted, _FIRST_BEAM)

    def beams(nodes: int) -> Iterator[int]:
        """Ever wider, for as long as a search costs much less than the best sweep so far."""
        beam = 4 * _FIRST_BEAM
        while beam <= _WIDEST_BEAM and beam * nodes <= _MAX_BEAM_CELLS:
            hopeless = states == math.inf and beam > 4 * _FIRST_BEAM
            if hopeless or min(states * work, effort) <= beam * nodes * (_CELL_COST + beam):
                return
            watch.check_time()
            yield beam
            beam *= 4

    if min(states * work, effort) > len(order) * _SKELETON_COST:
        around_hubs = order_around_hubs(ends, wanted, _FIRST_BEAM)
        if around_hubs is not None and (other_states := _states(ends, around_hubs)) < states:
            order, states = around_hubs, other_states
        skeleton = Skeleton(ends, wanted)
        if (nodes := int(skeleton.nodes.sum())) < len(order) * (1 - _FOLDED_SHARE):
            for beam in chain([_FIRST_BEAM], beams(nodes)):
                other_order = skeleton.unfolded(beam_order(skeleton.ends, skeleton.nodes, beam)[0])
                if (other_states := _states(ends, other_order)) < states:
                    order, states = other_order, other_states
    for beam in beams(len(order)):
        other_order, other_states = beam_order(ends, wanted, beam)
        if other_states < states:
            order, states = other_order, other_states
    return order, states


def _states(ends: Ints, order: Ints) -> float:
    """As the beam search counts them."""
    position = np.zeros(order.max() + 1, np.int64)
    position[order] = last_needed = np.arange(len(order))
    links = position[ends[ends != NONE]].reshape(-1, 2)
    np.maximum.at(last_needed, links.min(axis=1), links.max(axis=1))
    widths = np.cumsum(1 - np.bincount(last_needed, minlength=len(order)))
    return float(STATES_BY_WIDTH[widths].sum()) if widths.max() <= MAX_WIDTH else math.inf
