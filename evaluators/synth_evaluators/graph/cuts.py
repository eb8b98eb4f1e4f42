"""A network's likeliest cuts, and the candidates that cross them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model import Link, Network
from ..model.numbering import Numbering
from ..model.structure import Floats, Ints
from .cut_kernel import INSIDE, MOST_ELEMENTS, OUTSIDE, Cuts, Graph, list_cuts

_MOST_CUTS = 2000
_MOST_CELLS = 40_000_000  # of a table of cuts by nodes, or by candidates
_THRESHOLD_STEP = 8


class Spans(NamedTuple):
    """What decides whether a candidate crosses a cut."""

    source: Ints
    target: Ints
    by_risk: dict[int, list[int]]  # the candidates that each risk takes down

    @classmethod
    def of(cls, candidates: Sequence[Link]) -> "Spans":
        by_risk: dict[int, list[int]] = {}
        for index, link in enumerate(candidates):
            for risk in link.risks:
                by_risk.setdefault(risk, []).append(index)
        source = np.array([link.source for link in candidates], np.int64)
        return cls(source, np.array([link.target for link in candidates], np.int64), by_risk)


def likeliest_cuts(
    network: Network,
    wanted: Sequence[int] | Ints,
    *,
    down: Floats,
    least: float = 0.0,
    work: int = 2**62,
    candidates: int = 0,
) -> Cuts:
    """Cuts between wanted nodes by falling chance: those of at least `least`, or all that the work allows.

    `down` has each link's, node's and risk's probability of being down. A long list is cut short.
    """
    nodes = len(network.nodes)
    graph = _graph(network, wanted, down)
    room = max(1, min(_MOST_CUTS, _MOST_CELLS // max(nodes, candidates)))
    cuts = Cuts(np.empty((room, MOST_ELEMENTS), np.int64), np.empty((room, nodes), np.int8), np.empty(room))
    count, below, threshold = 0, math.inf, least or 1.0
    while True:
        count, work, passed_over = list_cuts(graph, cuts, count, threshold, below, work)
        if least or not passed_over or work <= 0 or count == room:
            break
        below, threshold = threshold, min(passed_over, threshold / _THRESHOLD_STEP) * (1 - 1e-9)
    if work <= 0:
        count = _append_small_sides(graph, cuts, count, below)
    order = np.argsort(-cuts.chance[:count], kind="stable")
    return Cuts(cuts.elements[order], cuts.sides[order], cuts.chance[order])


def crossings(network: Network, cuts: Cuts, spans: Spans) -> NDArray[np.bool_]:
    """[candidate, cut]: whether it joins the two sides, and is not itself taken down by the cut."""
    sides = np.ascontiguousarray(cuts.sides.T)
    crosses: NDArray[np.bool_] = sides[spans.source] + sides[spans.target] == INSIDE + OUTSIDE
    first_risk = Numbering(network).first_risk
    for risk, struck in spans.by_risk.items():
        crosses[struck] &= (cuts.elements != first_risk + risk).all(axis=1)
    return crosses


def _append_small_sides(graph: Graph, cuts: Cuts, count: int, below: float) -> int:
    """The links around one node, or two. In a dense network these matter most, and lie beyond the search."""
    ends = graph.ends.reshape(-1, 2).tolist()
    around: list[set[int]] = [set() for _ in graph.wanted]
    for half, node in enumerate(graph.ends.tolist()):
        around[node].add(half >> 1)
    sides = {frozenset(around[a] ^ around[b]): [a, b] for a, b in ends}
    sides |= {frozenset(links): [node] for node, links in enumerate(around)}
    for listed in cuts.elements[:count].tolist():
        sides.pop(frozenset(listed) - {-1}, None)
    chance = graph.chance.tolist()
    found = [
        (math.prod(chance[link] for link in links), sorted(links), side) for links, side in sides.items()
    ]
    for whole, links, side in sorted(found, reverse=True):
        if 0 < whole < below and 0 < len(links) <= MOST_ELEMENTS and count < len(cuts.chance):
            cuts.elements[count] = links + [-1] * (MOST_ELEMENTS - len(links))
            cuts.sides[count] = OUTSIDE
            cuts.sides[count, side] = INSIDE
            cuts.chance[count] = whole
            count += 1
    return count


def _graph(network: Network, wanted: Sequence[int] | Ints, chance: Floats) -> Graph:
    structure, numbering = network.structure, Numbering(network)
    own = np.arange(numbering.first_risk)
    risk_counts = np.concatenate((np.diff(structure.link_risk_start), np.diff(structure.node_risk_start)))
    risks = numbering.first_risk + np.concatenate((structure.link_risks, structure.node_risks))
    causes = np.concatenate((own, risks))
    by_cause = np.argsort(causes, kind="stable")
    victim_start = np.searchsorted(causes[by_cause], np.arange(len(chance) + 1))
    victims = np.concatenate((own, np.repeat(own, risk_counts)))[by_cause]

    can_fail = np.flatnonzero(chance > 0)
    is_link, is_risk = can_fail < numbering.first_node, can_fail >= numbering.first_risk
    order = can_fail[np.lexsort((is_link, -chance[can_fail], ~is_risk))]
    place = np.full(len(chance), -1)
    place[order] = np.arange(len(order))
    is_wanted = np.zeros(len(network.nodes), np.int64)
    is_wanted[np.asarray(wanted, np.int64)] = 1
    ends = np.column_stack((structure.link_source, structure.link_target)).ravel()
    return Graph(ends, victim_start, victims, is_wanted, chance, order, place)
