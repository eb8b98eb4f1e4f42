"""The order of the nodes, which decides what a sweep costs. The search's effort follows that cost.

Chains and trees mislead the beam search, and it can put off a hub while the hub's neighbours fill the
frontier. So orders are also tried on the skeleton, and around the hubs.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from .. import watch
from ..model.structure import Flags, Ints
from .beam import MAX_WIDTH, STATES_BY_WIDTH, beam_order
from .graph import NONE

FIRST_BEAM, _WIDEST_BEAM = 4, 1024
_MAX_BEAM_CELLS = 500_000  # beam × nodes
# A search is tried when the sweep has this many states for each of its cells (plus the beam), or nodes.
CELL_COST, _SKELETON_COST = 400, 40_000
_FOLDED_SHARE = 0.2  # a skeleton that folds away fewer of the nodes is no better a guide

_LEAST_DEGREE = 12
_TIMES_MEDIAN = 3


class Order(NamedTuple):
    nodes: Ints  # the linked and the wanted ones, one component after another
    states: float  # roughly: see `beam_order`


def first_order(ends: Ints, wanted: Flags) -> Order:
    return Order(*beam_order(ends, wanted, FIRST_BEAM))


def is_good_enough(order: Order, work: float, effort: float) -> bool:
    """Whether looking for a better one would cost more than it could save."""
    return min(order.states * work, effort) <= len(order.nodes) * FIRST_BEAM * CELL_COST


def best_order(ends: Ints, wanted: Flags, first: Order, work: float, effort: float) -> Order:
    """Improve on an order. A state costs `work` times a plain score's, and the sweep at most `effort`."""
    if is_good_enough(first, work, effort):
        return first
    order, states = first

    def beams(nodes: int) -> Iterator[int]:
        """Ever wider, for as long as a search costs much less than the best sweep so far."""
        beam = 4 * FIRST_BEAM
        while beam <= _WIDEST_BEAM and beam * nodes <= _MAX_BEAM_CELLS:
            hopeless = states == math.inf and beam > 4 * FIRST_BEAM
            if hopeless or min(states * work, effort) <= beam * nodes * (CELL_COST + beam):
                return
            watch.check_time()
            yield beam
            beam *= 4

    if min(states * work, effort) > len(order) * _SKELETON_COST:
        around_hubs = order_around_hubs(ends, wanted, FIRST_BEAM)
        if around_hubs is not None and (other_states := states_along(ends, around_hubs)) < states:
            order, states = around_hubs, other_states
        skeleton = Skeleton(ends, wanted)
        if (nodes := int(skeleton.nodes.sum())) < len(order) * (1 - _FOLDED_SHARE):
            for beam in chain([FIRST_BEAM], beams(nodes)):
                other_order = skeleton.unfolded(beam_order(skeleton.ends, skeleton.nodes, beam)[0])
                if (other_states := states_along(ends, other_order)) < states:
                    order, states = other_order, other_states
    for beam in beams(len(order)):
        other_order, other_states = beam_order(ends, wanted, beam)
        if other_states < states:
            order, states = other_order, other_states
    return Order(order, states)


def frontier_widths(ends: Ints, order: Ints) -> Ints:
    """After each node."""
    position = np.zeros(order.max() + 1, np.int64)
    position[order] = last_needed = np.arange(len(order))
    links = position[ends[ends != NONE]]
    near, far = links[::2], links[1::2]
    np.maximum.at(last_needed, np.minimum(near, far), np.maximum(near, far))
    widths: Ints = np.cumsum(1 - np.bincount(last_needed, minlength=len(order)))
    return widths


def states_along(ends: Ints, order: Ints) -> float:
    """As the beam search counts them."""
    widths = frontier_widths(ends, order)
    return float(STATES_BY_WIDTH[widths].sum()) if widths.max() <= MAX_WIDTH else math.inf


def order_around_hubs(ends: Ints, wanted: Flags, beam: int) -> Ints | None:
    """The other nodes as if there were no hubs, and each hub just before its first neighbour among them."""
    links = np.unique(np.sort(ends[ends != NONE].reshape(-1, 2), axis=1), axis=0)
    degree = np.bincount(links.ravel(), minlength=len(wanted))
    if degree.max(initial=0) < _LEAST_DEGREE:
        return None
    is_hub = degree >= max(_LEAST_DEGREE, _TIMES_MEDIAN * np.median(degree[degree > 0]))
    if not is_hub.any():
        return None
    halves = np.concatenate((links, links[:, ::-1]))
    hubs, spokes = halves[is_hub[halves[:, 0]] & ~is_hub[halves[:, 1]]].T
    inner, core = links[~is_hub[links].any(axis=1)], links[is_hub[links].all(axis=1)]
    others, _ = beam_order(inner.ravel(), (wanted | (degree > 0)) & ~is_hub, beam)
    hub_order, _ = beam_order(np.concatenate((core, _hub_ties(hubs, spokes))).ravel(), is_hub, beam)

    # Without the hubs the network falls into parts. Each goes when the last of its hubs is due.
    place = np.zeros(len(wanted), np.int64)
    place[others], place[hub_order] = np.arange(len(others)), np.arange(len(hub_order))
    part, last_hub = _parts(place[inner], len(others)), np.zeros(len(others), np.int64)
    np.maximum.at(last_hub, part[place[spokes]], place[hubs])
    others = others[np.argsort(last_hub[part], kind="stable")]

    place[others], place[hub_order] = np.arange(len(others)), len(others)
    np.minimum.at(place, hubs, place[spokes])
    nodes = np.concatenate((hub_order, others))
    return nodes[np.argsort(place[nodes], kind="stable")]


def _hub_ties(hubs: Ints, spokes: Ints) -> Ints:
    """Imaginary links between hubs that share a neighbour, so that an order keeps them close."""
    by_spoke = np.lexsort((hubs, spokes))
    hubs, spokes = hubs[by_spoke], spokes[by_spoke]
    return np.unique(np.column_stack((hubs[:-1], hubs[1:]))[spokes[:-1] == spokes[1:]], axis=0)


def _parts(links: Ints, count: int) -> Ints:
    """Each node's component, where the nodes are numbered one component after another."""
    farthest = np.arange(count)
    np.maximum.at(farthest, links.min(axis=1), links.max(axis=1))
    is_last = np.maximum.accumulate(farthest) == np.arange(count)
    parts: Ints = np.cumsum(is_last) - is_last
    return parts


class Skeleton:
    """What is left once nodes with at most two neighbours have been folded away, one after another."""

    def __init__(self, ends: Ints, wanted: Flags) -> None:
        # For each node and neighbour, the nodes folded into the span between them. A folded node keeps
        # the spans that it had then. Both ends of a span share one list.
        self._spans: dict[int, dict[int, list[int]]] = {node: {} for node in np.flatnonzero(wanted).tolist()}
        self._leaves: dict[int, list[int]] = defaultdict(list)
        for near, far in ends[ends != NONE].reshape(-1, 2).tolist():
            self._span(near, far)
        left, waiting = set(self._spans), deque(self._spans)
        while waiting:
            node = waiting.popleft()
            if node in left and 1 <= len(self._spans[node]) <= 2:
                left.remove(node)
                waiting.extend(self._fold(node))
        self.nodes = np.zeros(len(wanted), np.bool_)
        self.nodes[list(left)] = True
        pairs = [(near, far) for near in sorted(left) for far in self._spans[near] if near < far]
        self.ends = np.array(pairs, np.int64).ravel()

    def unfolded(self, order: Ints) -> Ints:
        """An order of all the nodes, from one of the skeleton's."""
        spans, nodes = self._spans, list[int]()
        unswept: dict[int, int] = {}
        for node in order.tolist():
            earlier = [far for far in spans[node] if far in unswept]
            # A chain that is its far end's last takes that end's place on the frontier. Others wait.
            for far in earlier:
                if unswept[far] == 1:
                    nodes.extend(self._walk(far, spans[node][far]))
            nodes.append(node)
            for far in sorted(earlier, key=lambda far: len(spans[node][far])):
                if unswept[far] > 1:
                    nodes.extend(self._walk(node, spans[node][far]))
                unswept[far] -= 1
            nodes.extend(self._walk(node, self._leaves[node]))
            unswept[node] = len(spans[node]) - len(earlier)
        return np.array(nodes, np.int64)

    def _span(self, near: int, far: int) -> list[int]:
        span = self._spans.setdefault(near, {}).setdefault(far, [])
        return self._spans.setdefault(far, {}).setdefault(near, span)

    def _fold(self, node: int) -> list[int]:
        neighbours = list(self._spans[node])
        for neighbour in neighbours:
            del self._spans[neighbour][node]
        (self._span(*neighbours) if len(neighbours) == 2 else self._leaves[neighbours[0]]).append(node)
        return neighbours

    def _walk(self, start: int, folded: list[int]) -> Iterator[int]:
        """The nodes folded into a span or hung on a node, going out from `start`."""
        pending = [(start, node) for node in reversed(folded)]
        while pending:
            origin, node = pending.pop()
            if origin == node:
                yield node
                continue
            spans = self._spans[node]
            onward = [inner for far, span in spans.items() if far != origin for inner in span]
            walk = [(origin, inner) for inner in spans[origin]]
            walk += [(node, inner) for inner in (node, *self._leaves[node], *onward)]
            pending.extend(reversed(walk))
