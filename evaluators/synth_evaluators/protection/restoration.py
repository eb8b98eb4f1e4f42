"""Restoration: the probability that the surviving network holds fewer than n disjoint routes.

By Menger's theorem that is the probability of a cut smaller than n. The sweep takes one span at a time.
A state is a table: for each way of giving the frontier's nodes to the two sides, the size of the least
cut among the spans swept so far, counted only up to n.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import networkx as nx
import numpy as np

from .. import watch
from ..connectivity import unavailability
from ..connectivity.classical.elements import Elements, bits
from ..connectivity.classical.spans import Span, spans_in_order
from ..model import Loss, Network, Settings
from ..model.structure import Ints
from .connection import Connection

MAX_CELLS = 8_000_000  # of all the tables at one step, a byte each
MAX_CELLS_SWEPT = 500_000_000  # over all the steps

_SOURCE_SIDE, _TARGET_SIDE, _IN_CUT = range(3)


def useful_links(network: Network, source: int, target: int) -> list[int]:
    """The links of the blocks that lie between two nodes. No route uses any other."""
    graph = nx.Graph([(source, target), *((link.source, link.target) for link in network.links)])
    block = next(nodes for nodes in nx.biconnected_components(graph) if {source, target} <= nodes)
    return [index for index, link in enumerate(network.links) if {link.source, link.target} <= block]


def restoration_loss(elements: Elements, connection: Connection, routes: int, settings: Settings) -> Loss:
    """Exact, unless the tables outgrow the limits. The least likely are then dropped, for a proved interval."""
    network, ends = elements.network, (connection.source, connection.target)
    links = useful_links(network, *ends)
    one_way = [network.links[index] for index in links if network.links[index].one_way]
    if routes == 1 and not one_way:
        return unavailability(network, replace(settings, terminals=ends))
    kept = {*ends, *(link.source for link in one_way), *(link.target for link in one_way)}
    return _sweep(elements, connection, routes, spans_in_order(network, links, kept))


def _sweep(elements: Elements, connection: Connection, routes: int, spans: Sequence[Span]) -> Loss:
    fixed = elements.needs((connection.source, connection.target))
    needs = [elements.needs(span.nodes, span.links) & elements.fallible & ~fixed for span in spans]
    spans_left = Counter(node for span in spans for node in span.ends)
    uses_left = Counter(position for members in needs for position in bits(members))
    sides = {node: _sides(node, degree, connection) for node, degree in spans_left.items()}
    states = _States(routes, lost=elements.any_down(fixed))
    allowance = MAX_CELLS_SWEPT

    for done, (span, members) in enumerate(zip(spans, needs, strict=True)):
        watch.progress("Sweeping for restoration", done, len(spans))
        watch.check_time()
        entering = [node for node in span.ends if node not in states.frontier]
        room = min(MAX_CELLS, 2 * allowance // (len(spans) - done + 1))
        states.keep_likeliest(room // math.prod(len(sides[node]) for node in (*states.frontier, *entering)))
        if not states.mass.size:
            break
        for node in entering:
            states.enter(node, sides[node])
        for position in bits(members):
            if uses_left[position] > 1 and position not in states.shared:
                states.share(position, elements.down[position])
        allowance -= states.tables.size

        own = sum(1 << position for position in bits(members) if position not in states.shared)
        one_way = elements.network.links[span.links[0]].one_way
        states.add_span(_Crossing(*span.ends, one_way), members, elements.any_down(own))
        spans_left.subtract(span.ends)
        uses_left.subtract(bits(members))
        states.forget([node for node in span.ends if not spans_left[node]], uses_left)
        states.settle(spans_left[connection.source], spans_left[connection.target])
    return Loss(min(1.0, states.lost), min(1.0, states.lost + states.dropped))


def _sides(node: int, degree: int, connection: Connection) -> tuple[int, ...]:
    if node in (connection.source, connection.target):
        return (_SOURCE_SIDE,) if node == connection.source else (_TARGET_SIDE,)
    # Two routes through one node need four links there.
    limits_routes = connection.disjoint == "node" and degree >= 4
    return (_SOURCE_SIDE, _TARGET_SIDE, _IN_CUT) if limits_routes else (_SOURCE_SIDE, _TARGET_SIDE)


class _Crossing(NamedTuple):
    start: int
    end: int
    one_way: bool


class _States:
    """Row i is one state: its table, with an axis for each frontier node; its shared failures; its mass."""

    def __init__(self, routes: int, lost: float) -> None:
        self.routes = routes
        self.lost = lost
        self.dropped = 0.0
        self.frontier: dict[int, tuple[int, ...]] = {}  # each node's sides, in the order of the axes
        self.shared: list[int] = []  # the nodes and risks that both swept and unswept spans need
        self.tables = np.zeros(1, np.uint8)
        self.failed = np.zeros((1, 0), np.bool_)
        self.mass = np.array([1 - lost])

    def enter(self, node: int, sides: tuple[int, ...]) -> None:
        self.frontier[node] = sides
        in_cut = np.array([side == _IN_CUT for side in sides], np.uint8)
        self.tables = np.minimum(self.tables[..., None] + in_cut, self.routes)

    def share(self, position: int, down: float) -> None:
        self.shared.append(position)
        is_down = np.repeat([False, True], len(self.mass))
        self.failed = np.column_stack([np.concatenate([self.failed, self.failed]), is_down])
        self.tables = np.concatenate([self.tables, self.tables])
        self.mass = np.concatenate([self.mass * (1 - down), self.mass * down])

    def add_span(self, span: _Crossing, needs: int, down: float) -> None:
        start, end = self._side_of(span.start), self._side_of(span.end)
        crosses = (start == _SOURCE_SIDE) & (end == _TARGET_SIDE)
        if not span.one_way:
            crosses |= (start == _TARGET_SIDE) & (end == _SOURCE_SIDE)
        needed = np.array([needs >> position & 1 for position in self.shared], np.bool_)
        usable = ~(self.failed & needed).any(axis=1)
        self.tables = np.concatenate([self.tables, np.minimum(self.tables[usable] + crosses, self.routes)])
        self.failed = np.concatenate([self.failed, self.failed[usable]])
        self.mass = np.concatenate([self.mass * np.where(usable, down, 1), self.mass[usable] * (1 - down)])

    def forget(self, leaving: Sequence[int], uses_left: Counter[int]) -> None:
        for node in leaving:
            by_side = np.moveaxis(self.tables, 1 + list(self.frontier).index(node), 0)
            self.tables = np.minimum.reduce(by_side)
            del self.frontier[node]
        self.failed = self.failed[:, [uses_left[position] > 0 for position in self.shared]]
        self.shared = [position for position in self.shared if uses_left[position]]

    def settle(self, left_at_source: int, left_at_target: int) -> None:
        """Take out the states whose outcome is certain, and merge the equal ones."""
        doomed = self._cut_with_all_on(_TARGET_SIDE) < self.routes - left_at_source
        doomed |= self._cut_with_all_on(_SOURCE_SIDE) < self.routes - left_at_target
        self.lost += float(self.mass[doomed].sum())
        flat = self.tables.reshape(len(self.mass), -1)
        undecided = np.flatnonzero(~doomed & (flat.min(axis=1) < self.routes) & (self.mass > 0))
        rows = np.ascontiguousarray(np.hstack([flat[undecided], self.failed[undecided]]))
        keys = rows.view(np.dtype((np.void, rows.shape[1]))).ravel()
        _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
        mass = np.bincount(merged, self.mass[undecided], len(first))
        self._keep(undecided[first])
        self.mass = mass

    def keep_likeliest(self, count: int) -> None:
        if len(self.mass) > count:
            order = np.argsort(-self.mass, kind="stable")
            self.dropped += float(self.mass[order[count:]].sum())
            self._keep(order[:count])

    def _keep(self, rows: Ints) -> None:
        self.tables, self.failed, self.mass = self.tables[rows], self.failed[rows], self.mass[rows]

    def _side_of(self, node: int) -> Ints:
        """The node's side in each cell of a table, shaped to broadcast."""
        shape = [-1 if other == node else 1 for other in self.frontier]
        return np.array(self.frontier[node]).reshape(shape)

    def _cut_with_all_on(self, side: int) -> Ints:
        """The ends keep their own sides."""
        cell = [min(side, len(sides) - 1) for sides in self.frontier.values()]
        return self.tables[:, *cell].astype(np.int64)
