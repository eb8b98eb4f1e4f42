"""Restoration: the probability that the surviving network holds fewer than n disjoint routes.

By Menger's theorem that is the probability of a cut smaller than n. The sweep takes one span at a time.
Its state is a table. For each way of giving the frontier's nodes to the two sides, or to the cut itself,
it holds the size of the least cut among the spans swept so far, counted only up to n.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from .. import watch
from ..connectivity import unavailability
from ..connectivity.spans import spans_in_order
from ..memory import memory_limit
from ..model import Loss, Network, Route, Settings
from ..model.numbering import Elements, bits
from ..model.structure import Ints
from .connection import Connection

MAX_CELLS = 16_000_000  # of all the tables at one step, a byte each
MAX_CELLS_SWEPT = 600_000_000  # over all the steps
_BYTES_A_CELL = 16  # with the copies that a step makes

_SOURCE_SIDE, _TARGET_SIDE, _IN_CUT = range(3)


def useful_links(network: Network, source: int, target: int) -> list[int]:
    """The links of the blocks that lie between two nodes. No route uses any other."""
    graph = nx.Graph([(source, target), *((link.source, link.target) for link in network.links)])
    block = next(nodes for nodes in nx.biconnected_components(graph) if {source, target} <= nodes)
    return [index for index, link in enumerate(network.links) if {link.source, link.target} <= block]


def restoration_loss(elements: Elements, connection: Connection, routes: int, settings: Settings) -> Loss:
    """Exact within the limits. Past them the least likely states are dropped, for a proved interval."""
    network, ends = elements.network, connection.ends
    links = useful_links(network, *ends)
    one_way = [network.links[index] for index in links if network.links[index].one_way]
    if routes == 1 and not one_way:
        return unavailability(network, replace(settings, terminals=ends))
    kept = {*ends, *(link.source for link in one_way), *(link.target for link in one_way)}
    most_cells = min(MAX_CELLS, memory_limit(settings) // _BYTES_A_CELL)
    return _sweep(elements, connection, routes, spans_in_order(network, links, kept), most_cells)


def _sweep(
    elements: Elements, connection: Connection, routes: int, spans: Sequence[Route], most_cells: int
) -> Loss:
    source, target = connection.source, connection.target
    fixed = elements.needs((source, target))
    needs = [elements.needs(span.nodes, span.links) & elements.fallible & ~fixed for span in spans]
    degrees = Counter(node for span in spans for node in span.ends)
    spans_left = degrees.copy()
    uses_left = Counter(position for members in needs for position in bits(members))
    tables = CutTables(source, target, routes, lost=elements.any_down(fixed))
    allowance = MAX_CELLS_SWEPT

    for done, (span, members) in enumerate(zip(spans, needs, strict=True)):
        watch.progress("Sweeping for restoration", done, len(spans))
        watch.check_time()
        room = min(most_cells, 3 * allowance // (len(spans) - done + 2))
        for node in span.ends:
            tables.enter(node, room)
            # Cutting a node beats cutting its spans only while two are swept and two are not.
            if connection.disjoint == "node" and degrees[node] - 1 == spans_left[node] >= 3:
                tables.allow_cutting(node, room)
        for position in bits(members):
            if uses_left[position] > 1:
                tables.share(position, elements.down[position], room)
        if not tables.mass.size:
            break
        allowance -= tables.cells

        own = sum(1 << position for position in bits(members) if position not in tables.shared)
        tables.add_span(
            span.ends, members, elements.any_down(own), elements.network.links[span.links[0]].one_way
        )
        spans_left.subtract(span.ends)
        uses_left.subtract(bits(members))
        for node in span.ends:
            tables.simplify(node, spans_left[node])
        tables.forget_shared(uses_left)
        tables.settle(spans_left[source], spans_left[target])
    lost = tables.lost + float(tables.mass.sum())  # a state is left only when there was no span
    return Loss(min(1.0, lost), min(1.0, lost + tables.dropped))


class CutTables:
    """Row i is one state: its table, with an axis for each frontier node; its shared failures; its mass.

    A method that takes `room` first drops the least likely states, until it needs no more cells than that.
    """

    def __init__(self, source: int, target: int, routes: int, lost: float) -> None:
        self.lost = lost
        self.dropped = 0.0
        self.mass = np.array([1 - lost])
        self.shared: list[int] = []  # the nodes and risks that both swept and unswept spans need
        self._routes = routes
        self._fixed_side = {source: _SOURCE_SIDE, target: _TARGET_SIDE}
        self._frontier: list[int] = []
        self._tables = np.zeros(1, np.uint8)
        self._failed = np.zeros((1, 0), np.bool_)

    @property
    def cells(self) -> int:
        return self._tables.size

    def enter(self, node: int, room: int) -> None:
        if node not in self._frontier and node not in self._fixed_side:
            self._fit(room // 2)
            self._frontier.append(node)
            self._tables = np.stack([self._tables, self._tables], axis=-1)

    def allow_cutting(self, node: int, room: int) -> None:
        """With one span swept, to cut a node costs 1, and spares that span as its better side does."""
        if node not in self._fixed_side:
            self._fit(room * 2 // 3)
            sides = self._by_side(node)
            cut = np.minimum(np.minimum(*sides) + 1, self._routes)
            self._tables = np.stack([*sides, cut], self._axis(node))

    def share(self, position: int, down: float, room: int) -> None:
        if position not in self.shared:
            self._fit(room // 2)
            self.shared.append(position)
            is_down = np.repeat([False, True], len(self.mass))
            self._failed = np.column_stack([np.concatenate([self._failed, self._failed]), is_down])
            self._tables = np.concatenate([self._tables, self._tables])
            self.mass = np.concatenate([self.mass * (1 - down), self.mass * down])

    def add_span(self, ends: tuple[int, int], needs: int, down: float, one_way: bool) -> None:
        """It fails with any shared element that it `needs`, and otherwise with probability `down`."""
        start, end = map(self._side_of, ends)
        crosses = (start == _SOURCE_SIDE) & (end == _TARGET_SIDE)
        if not one_way:
            crosses |= (start == _TARGET_SIDE) & (end == _SOURCE_SIDE)
        needed = np.array([needs >> position & 1 for position in self.shared], np.bool_)
        usable = ~(self._failed & needed).any(axis=1)
        # Spread out in full, a table is one long row to numpy, and not many short ones.
        crosses = np.broadcast_to(crosses, self._tables.shape[1:]).astype(np.uint8, order="C")
        self._tables = np.concatenate(
            [self._tables, np.minimum(self._tables[usable] + crosses, self._routes)]
        )
        self._failed = np.concatenate([self._failed, self._failed[usable]])
        self.mass = np.concatenate([self.mass * np.where(usable, down, 1), self.mass[usable] * (1 - down)])

    def simplify(self, node: int, spans_left: int) -> None:
        """Forget what the node's remaining spans could not tell apart, so that more states merge."""
        if node in self._fixed_side:
            return
        near, far, *cut = self._by_side(node)
        if cut:
            near, far = np.minimum(near, cut[0]), np.minimum(far, cut[0])
        if spans_left == 0:
            self._tables = np.minimum(near, far)
            self._frontier.remove(node)
        else:
            change = min(spans_left, self._routes)  # the most that its changing sides can cost later
            sides = [np.minimum(near, far + change), np.minimum(far, near + change)]
            self._tables = np.stack(sides + cut if spans_left > 1 else sides, self._axis(node))

    def forget_shared(self, uses_left: Mapping[int, int]) -> None:
        self._failed = self._failed[:, [uses_left[position] > 0 for position in self.shared]]
        self.shared = [position for position in self.shared if uses_left[position]]

    def settle(self, left_at_source: int, left_at_target: int) -> None:
        """Take out the states whose outcome is certain, and merge the equal ones."""
        doomed = self._cut_with_all_on(_TARGET_SIDE) < self._routes - left_at_source
        doomed |= self._cut_with_all_on(_SOURCE_SIDE) < self._routes - left_at_target
        self.lost += float(self.mass[doomed].sum())
        flat = self._tables.reshape(len(self.mass), -1)
        undecided = np.flatnonzero(~doomed & (flat.min(axis=1) < self._routes) & (self.mass > 0))
        rows = np.ascontiguousarray(np.hstack([flat[undecided], self._failed[undecided]]))
        keys = rows.view(np.dtype((np.void, rows.shape[1]))).ravel()
        _, first, merged = np.unique(keys, return_index=True, return_inverse=True)
        mass = np.bincount(merged, self.mass[undecided], len(first))
        self._keep(undecided[first])
        self.mass = mass

    def _fit(self, room: int) -> None:
        if self.cells > room:
            count = len(self.mass) * room // self.cells
            order = np.argsort(-self.mass, kind="stable")
            self.dropped += float(self.mass[order[count:]].sum())
            self._keep(order[:count])

    def _keep(self, rows: Ints) -> None:
        self._tables, self._failed, self.mass = self._tables[rows], self._failed[rows], self.mass[rows]

    def _axis(self, node: int) -> int:
        return 1 + self._frontier.index(node)

    def _by_side(self, node: int) -> list[Any]:
        return list(np.moveaxis(self._tables, self._axis(node), 0))

    def _side_of(self, node: int) -> Ints:
        """The node's side in each cell of a table, shaped to broadcast."""
        if node in self._fixed_side:
            return np.full([1] * len(self._frontier), self._fixed_side[node])
        sides = np.arange(self._tables.shape[self._axis(node)])
        return sides.reshape([-1 if other == node else 1 for other in self._frontier])

    def _cut_with_all_on(self, side: int) -> Ints:
        cell: tuple[Any, ...] = (slice(None), *[side] * len(self._frontier))
        return np.array(self._tables[cell], np.int64)
