"""Restoration: the probability that the surviving network holds fewer than n disjoint routes.

By Menger's theorem that is the probability of a cut smaller than n. The sweep takes one span at a time.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import networkx as nx

from .. import watch
from ..connectivity import unavailability
from ..connectivity.spans import spans_in_order
from ..memory import memory_limit
from ..model import Loss, Network, Route, Settings
from ..model.numbering import Elements, bits
from .connection import Connection
from .cut_tables import CutTables

MAX_CELLS = 16_000_000  # of all the tables at one step, a byte each
MAX_CELLS_SWEPT = 600_000_000  # over all the steps
_BYTES_A_CELL = 16  # with the copies that a step makes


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
