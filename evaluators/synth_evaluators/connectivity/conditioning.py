"""Proved intervals where more risks are open at once than a state has bits for.

Each case says which risks have struck, and leaves a network with none. The likeliest cases are swept, and
the chance of all the others is the interval's width.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

import numpy as np

from .. import watch
from ..memory import memory_limit
from ..model import Network, Settings
from .graph import graph_of
from .intervals import EFFORT, Limits, narrow_enough, widened
from .ordering import first_order
from .plan import Purpose, make_plan
from .reductions import reduce_graph
from .risks import alike_elements, merge_risks

_STATES_PER_LINK = 200  # building a case takes about as long as sweeping so many
_EFFORT_FOR_TOLERANCE = 30 * EFFORT
_BYTES_PER_ROUGH_STATE = 100  # generous, so that risks are blamed only where it is plain
_LEAST_CHANCE = 1e-100  # where no case is likelier, none proves anything, and the odds could overflow


def by_risk_cases(
    network: Network, limits_of: Callable[[Network], Limits], purpose: Purpose, tolerance: float | None
) -> Limits:
    """`limits_of` scores a network in which no risk has two members."""
    graph, first_risk = graph_of(network.structure), len(network.nodes) + len(network.links)
    merge_risks(graph)
    chances = graph.down[first_risk:].tolist()
    local = {
        risk - first_risk
        for first, *risks in alike_elements(graph, graph_of(network.structure).down > 0)
        for risk in (risks if first < first_risk else ())
    }
    spared = replace(
        network,
        nodes=tuple(replace(node, risks=tuple(local.intersection(node.risks))) for node in network.nodes),
        links=tuple(replace(link, risks=tuple(local.intersection(link.risks))) for link in network.links),
        risks=network.risks if local else (),
        candidates=(),
    )
    graph = graph_of(spared.structure)
    merge_risks(graph)
    states = make_plan(graph, purpose, effort=EFFORT).rough_states
    cost = states * purpose.work + _STATES_PER_LINK * len(network.links)
    most = 1 + int((EFFORT if tolerance is None else _EFFORT_FOR_TOLERANCE) / cost)

    sums = np.zeros((2, 1))
    cases = likeliest_cases(chances)
    for done, (struck, chance, chance_left) in enumerate(islice(cases, most)):
        watch.progress("Scoring the likeliest sets of risks", done, most)
        watch.check_time()
        sums = sums + chance * np.array(limits_of(_after(struck, network, spared)))
        terms = done + int(min(states, EFFORT) / len(spared.nodes))
        interval = widened(sums[0], sums[1] + chance_left, terms)
        if narrow_enough(interval, tolerance, terms):
            break
    return interval


def likeliest_cases(chances: list[float]) -> Iterator[tuple[frozenset[int], float, float]]:
    """The risks that strike, the chance of just that, and the chance of all the later cases."""
    usual = frozenset(risk for risk, chance in enumerate(chances) if chance > 0.5)
    odds = {risk: min(p, 1 - p) / max(p, 1 - p) for risk, p in enumerate(chances) if 0 < p < 1}
    risks = sorted(odds, key=odds.__getitem__, reverse=True)
    first = math.prod(max(chance, 1 - chance) for chance in chances)
    if first < _LEAST_CHANCE:
        yield usual, 0.0, 1.0
        return
    # The odds that one or more of the risks from each place on does the unusual.
    odds_from = [0.0] * (len(risks) + 1)
    for place in reversed(range(len(risks))):
        odds_from[place] = odds_from[place + 1] + odds[risks[place]] * (1 + odds_from[place + 1])

    # An entry stands for a case already given, with any further changes from some place on.
    waiting: list[tuple[float, int, float, tuple[int, ...]]] = []
    left = Fraction()  # floats would lose the remainder among the terms taken away

    def wait(place: int, chance: float, changed: tuple[int, ...]) -> None:
        nonlocal left
        if place < len(risks):
            heapq.heappush(waiting, (-chance * odds[risks[place]], place, chance, changed))
            left += Fraction(chance * odds_from[place])

    wait(0, first, ())
    yield usual, first, float(left)
    while waiting:
        negated, place, chance, changed = heapq.heappop(waiting)
        left -= Fraction(chance * odds_from[place])
        wait(place + 1, chance, changed)
        wait(place + 1, -negated, (*changed, risks[place]))
        yield usual.symmetric_difference((*changed, risks[place])), -negated, float(left)


def _after(struck: frozenset[int], network: Network, spared: Network) -> Network:
    nodes = (
        bare if struck.isdisjoint(node.risks) else replace(bare, availability=0.0)
        for node, bare in zip(network.nodes, spared.nodes, strict=True)
    )
    links = (
        bare for link, bare in zip(network.links, spared.links, strict=True) if struck.isdisjoint(link.risks)
    )
    return replace(spared, nodes=tuple(nodes), links=tuple(links))


def risks_in_the_way(network: Network, settings: Settings) -> str | None:
    """What keeps a score from being exact, where a sweep would fit but for the shared risks."""
    graph = graph_of(network.structure, settings.terminals_of(network))
    if not merge_risks(graph):
        return None
    shared = len(np.unique(graph.risks[graph.down[graph.risks] > 0]))
    graph.down[graph.risks] = 0.0
    reduce_graph(graph)
    if first_order(graph.ends, graph.kept).states * _BYTES_PER_ROUGH_STATE > memory_limit(settings):
        return None
    return f"the network's {shared:,} shared risks"
