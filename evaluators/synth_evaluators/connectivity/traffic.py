"""The traffic that a link would join, for many links in one pass over a two-colour diagram.

A link u–v joins the traffic between u's component and v's. That is the sum, over the paths with colour 1
at u and 2 at v, of the path's mass times the traffic between its two colours.

The traffic is summed as a path is walked. Each state has a row: the mass of the paths to it, that mass
times the traffic so far, and for each later node and colour, that mass times the traffic that the node
would add by taking the colour. A step is linear in the row, so a backward pass gives rows that finish it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import watch
from ..jit import lean_kernel, lean_subkernel
from ..model.structure import Floats, Ints
from .diagram import CELLS_PER_SLICE, Diagram
from .rows import add_product, clear_rows, dot, zero_rows

_MASS, _TRAFFIC, _FIRST_NODE = 0, 1, 2
_MAX_COLUMNS = 128
_ANY_COLOUR = -1


class _Demands(NamedTuple):
    """Some demands, by their later ends. The latest has the first two columns, so rows only shorten."""

    adds: Floats  # [layer, colour, column]: the traffic that the layer's node offers to later ones
    column: Ints  # the layer's own column for colour 1, or 0 when no demand ends there
    length: Ints  # of the rows that leave the layer


class _Links(NamedTuple):
    """By earlier layer, then later."""

    start: Ints
    later: Ints
    joined: Floats


def joined_traffic(
    diagram: Diagram, demands: Ints, shares: Floats, links: Ints, memory: int, allowance: float
) -> Floats:
    """`demands` and `links` hold two layers in each row. Each result may fall short by `allowance`."""
    layers, states = len(diagram.arc_start) - 1, int(diagram.state_start[-1])
    keys, link_index = np.unique(links.min(axis=1) * layers + links.max(axis=1), return_inverse=True)
    distinct = _Links(
        np.searchsorted(keys // layers, np.arange(layers + 1)), keys % layers, np.zeros(len(keys))
    )
    earlier, later = demands.min(axis=1), demands.max(axis=1)
    ends = np.unique(later)
    row_count = states + 4 * diagram.widest + 6 * layers
    batch = diagram.row_length(_MAX_COLUMNS, row_count, memory) // 2 - 1
    for first in range(0, len(ends), batch):
        chosen = (later >= ends[first]) & (later <= ends[first : first + batch][-1])
        some = _demands(layers, earlier[chosen], later[chosen], shares[chosen])
        for share_done in _add_joined(diagram, some, distinct, allowance):
            watch.check_time()
            if share_done < 1 or batch < len(ends):
                watch.progress("Scoring new links", min(first + batch * share_done, len(ends)), len(ends))
    return distinct.joined[link_index]


def _add_joined(diagram: Diagram, demands: _Demands, links: _Links, allowance: float) -> Iterator[float]:
    """Add these demands' traffic to the links'. After each slice, yield the share that is done."""
    layers, length, arcs = len(demands.length), demands.length[0], len(diagram.arcs) + 1
    rows, finishing = zero_rows(4, diagram.widest, length), zero_rows(diagram.state_start[-1], length)
    _fill_finishing(diagram, demands, rows, finishing)
    rows[0, 0], rows[0, 0, _MASS] = 0.0, 1.0
    stride = max(1, CELLS_PER_SLICE // (arcs * length))
    for start in range(0, layers, stride):
        stop = min(start + stride, layers)
        _join(diagram, demands, links, rows, finishing, start, stop, allowance / arcs)
        yield stop / layers


def _demands(layers: int, earlier: Ints, later: Ints, shares: Floats) -> _Demands:
    ends = np.unique(later)
    column = np.zeros(layers, np.int64)
    column[ends[::-1]] = _FIRST_NODE + 2 * np.arange(len(ends))
    length = _FIRST_NODE + 2 * (len(ends) - np.searchsorted(ends, np.arange(layers), side="right"))
    adds = zero_rows(layers, 3, length[0])
    adds[earlier, 1, column[later] + 1] = adds[earlier, 2, column[later]] = shares
    return _Demands(adds, column, length)


@lean_kernel
def _fill_finishing(diagram: Diagram, demands: _Demands, rows: Floats, finishing: Floats) -> None:
    """For each state, the row that finishes the paths whose next node has colour 2."""
    layers = len(diagram.arc_start) - 1
    rows[layers & 1, 0, _TRAFFIC] = 1.0
    for layer in range(layers - 1, -1, -1):
        before, after, length = rows[layer & 1], rows[~layer & 1], demands.length[layer]
        first, sources = (
            diagram.state_start[layer],
            diagram.state_start[layer + 1] - diagram.state_start[layer],
        )
        adds, own = demands.adds[layer], demands.column[layer]
        longer = own + 2 if own else length
        clear_rows(before, sources, longer)
        for arc in diagram.arcs[diagram.arc_start[layer] : diagram.arc_start[layer + 1]]:
            row = finishing[first + arc.source] if arc.colour == 2 else before[arc.source]
            add_product(row, after[arc.target], arc.weight, length)
            if arc.colour:
                row[_MASS] += arc.weight * dot(after[arc.target], adds[arc.colour], length)
            if arc.colour and own:
                row[own + arc.colour - 1] += arc.weight * after[arc.target, _TRAFFIC]
        for source in range(sources):
            add_product(before[source], finishing[first + source], 1.0, longer)


@lean_kernel
def _join(
    diagram: Diagram,
    demands: _Demands,
    links: _Links,
    rows: Floats,
    finishing: Floats,
    start: int,
    stop: int,
    negligible: float,
) -> None:
    """Score the links that start in these layers. Rows 0 and 1 carry all paths, and 2 and 3 one end's."""
    for end in range(start, stop):
        link, layer, before, colour = links.start[end], end, rows[end & 1], 1
        while link < links.start[end + 1]:
            first = diagram.state_start[layer]
            if layer == links.later[link]:
                for state in range(diagram.state_start[layer + 1] - first):
                    if before[state, _MASS]:
                        links.joined[link] += dot(
                            before[state], finishing[first + state], demands.length[layer - 1]
                        )
                link += 1
            else:
                after = rows[2 + (layer & 1)]
                _step(diagram, demands, layer, colour, before, after, negligible)
                layer, before, colour = layer + 1, after, _ANY_COLOUR
        colour = _ANY_COLOUR
        _step(diagram, demands, end, colour, rows[end & 1], rows[~end & 1], negligible)


@lean_subkernel
def _step(
    diagram: Diagram,
    demands: _Demands,
    layer: int,
    colour: int,
    before: Floats,
    after: Floats,
    negligible: float,
) -> None:
    length, own, adds = demands.length[layer], demands.column[layer], demands.adds[layer]
    first_target = diagram.state_start[layer + 1]
    clear_rows(after, diagram.state_start[layer + 2] - first_target, length)
    for arc in diagram.arcs[diagram.arc_start[layer] : diagram.arc_start[layer + 1]]:
        source, target, weight, taken = before[arc.source], after[arc.target], arc.weight, arc.colour
        mass = weight * source[_MASS]
        if mass * diagram.onward[first_target + arc.target] <= negligible or _ANY_COLOUR != colour != taken:
            continue
        add_product(target, source, weight, length)
        if taken:
            add_product(target, adds[taken], mass, length)
        if taken and own:
            target[_TRAFFIC] += weight * source[own + taken - 1]
