"""Connectivity: one score and the best link beside Graphillion, and each one-pass method beside a loop."""

import multiprocessing
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import networkx as nx
from graphillion import GraphSet

import synth
from synth_evaluators import connectivity, scores
from synth_evaluators.model import DEFAULT_SETTINGS, Link, Network
from tests.networks import grid

from .measure import best_time, duration, in_new_process, print_table, require_agreement, timed

AVAILABILITY = 0.99
NETWORKS = ("germany50", "india35", "ta2", "9 × 9 grid")
STARTS_TRIED = 8
TURNS = 15

Tuning = tuple[int, int]  # Graphillion's start node and thread count


def fresh(name: str) -> Network:
    if name.endswith("grid"):
        return grid(int(name.split()[0]), AVAILABILITY)
    return synth.load(f"sndlib:{name}", link_availability=AVAILABILITY)


def our_score(network: Network, terminals: Sequence[int] | None = None) -> float:
    options = {} if terminals is None else {"terminals": [network.nodes[node].id for node in terminals]}
    return synth.evaluate(network, scores=["connectivity"], **options).scores.connectivity


def graphillion_score(network: Network, terminals: Sequence[int] | None, tuning: Tuning) -> float:
    start, threads = tuning
    chances = {(link.source, link.target): link.availability for link in network.links}
    GraphSet.omp_set_num_threads(threads)
    GraphSet.set_universe(list(chances), "greedy", start)
    return GraphSet.reliability(chances, list(terminals or range(len(network.nodes))))


def graphillion_additions(network: Network, candidates: Sequence[Link], tuning: Tuning) -> list[float]:
    """Each candidate goes into the tuned order as its later end appears: ordering afresh is far slower."""
    graphillion_score(network, None, tuning)
    order, nodes, scores = GraphSet.universe(), list(range(len(network.nodes))), []
    first_place = {node: place for place, ends in reversed(list(enumerate(order))) for node in ends}
    for link in candidates:
        place = max(first_place[link.source], first_place[link.target]) + 1
        links = [*order[:place], (link.source, link.target), *order[place:]]
        GraphSet.set_universe(links, "as-is")
        scores.append(GraphSet.reliability(dict.fromkeys(links, AVAILABILITY), nodes))
    return scores


def tuned(network: Network, terminals: Sequence[int] | None) -> Tuning:
    """Graphillion's quickest start node and thread count. Only its narrowest orders are timed."""
    starts = sorted(range(len(network.nodes)), key=lambda start: _frontier_cost(network, start))[
        :STARTS_TRIED
    ]

    def seconds(tuning: Tuning) -> float:
        return best_time(lambda _: graphillion_score(network, terminals, tuning), repeats=4)[0]

    start, _ = min(((start, 1) for start in starts), key=seconds)
    return min(((start, threads + 1) for threads in range(multiprocessing.cpu_count())), key=seconds)


def unlinked_pairs(network: Network) -> list[Link]:
    linked = {frozenset((link.source, link.target)) for link in network.links}
    pairs = [pair for pair in combinations(range(len(network.nodes)), 2) if frozenset(pair) not in linked]
    return [network.new_link(*pair, network.distance_km(*pair), 1.0) for pair in pairs]


def with_link(network: Network, link: Link) -> Network:
    return replace(network, links=(*network.links, link))


def _frontier_cost(network: Network, start: int) -> float:
    GraphSet.set_universe([(link.source, link.target) for link in network.links], "greedy", start)
    unswept = dict(nx.Graph(GraphSet.universe()).degree)
    frontier, cost = set(), 0.0
    for ends in GraphSet.universe():
        for node in ends:
            unswept[node] -= 1
        frontier = {node for node in (*frontier, *ends) if unswept[node]}
        cost += 3.0 ** len(frontier)
    return cost


def _one_score_rows() -> Iterator[tuple[object, ...]]:
    ratios = []
    for name in NETWORKS:
        network = fresh(name)
        for terminals in (None, (0, len(network.nodes) - 1)):
            tuning = tuned(network, terminals)
            our_score(network, terminals)  # loads the kernels
            turns = [  # in turns, so that a slow spell of the machine meets both
                (
                    timed(partial(our_score, fresh(name), terminals)),
                    timed(partial(graphillion_score, fresh(name), terminals, tuning)),
                )
                for _ in range(TURNS)
            ]
            (ours, value), (theirs, expected) = map(min, zip(*turns, strict=True))
            require_agreement(name, 1 - value, 1 - expected, relative=1e-7)
            _, our_peak = in_new_process(our_score, fresh(name), terminals)
            _, their_peak = in_new_process(graphillion_score, fresh(name), terminals, tuning)
            ratios.append(theirs / ours)
            times = duration(ours), duration(theirs), f"{ratios[-1]:.1f}"
            yield name, "two" if terminals else "all", *times, f"{our_peak:.0f}", f"{their_peak:.0f}"
    yield "geometric mean", "", "", "", f"{statistics.geometric_mean(ratios):.1f}", "", ""


def _best_link_rows() -> Iterator[tuple[object, ...]]:
    network = fresh("germany50")
    candidates, tuning = unlinked_pairs(network), tuned(network, None)
    theirs, scores = timed(lambda: graphillion_additions(network, candidates, tuning))

    def by_search(given: Network) -> float:
        options = {"max_length": "any", "objective": "connectivity", "scores": ["connectivity"]}
        return (
            synth.optimize(given, add=1, strategy="greedy", top=1, **options).designs[0].scores.unavailability
        )

    def by_gains(given: Network) -> float:
        return connectivity.addition_losses(given, candidates, DEFAULT_SETTINGS).min()

    for label, work in (
        ("`synth.optimize`, which also makes the candidates", by_search),
        ("the pass alone", by_gains),
    ):
        ours, loss = best_time(work, lambda: fresh("germany50"))
        require_agreement("the best link", loss, 1 - max(scores))
        yield label, len(candidates), duration(ours), duration(theirs), f"{theirs / ours:.0f}"


def _traffic_rows() -> Iterator[tuple[object, ...]]:
    for label, network in (
        ("optical model", synth.load("sndlib:germany50")),
        (AVAILABILITY, fresh("germany50")),
    ):
        candidates = unlinked_pairs(network)
        ours, losses = best_time(
            lambda given, links=candidates: connectivity.traffic_addition_losses(
                given, links, DEFAULT_SETTINGS
            ),
            lambda network=network: replace(network),
            repeats=3,
        )
        looped = 0.0
        for link, loss in zip(candidates, losses, strict=True):
            seconds, alone = timed(partial(scores.loss, with_link(network, link), "traffic_connectivity"))
            require_agreement("a traffic gain", loss, alone.value, relative=1e-11)
            looped += seconds
        yield label, len(candidates), duration(ours), duration(looped), f"{looped / ours:.0f}"


def _importance_row() -> tuple[object, ...]:
    network = fresh("germany50")
    one, loss = best_time(
        lambda given: connectivity.unavailability(given, DEFAULT_SETTINGS), lambda: replace(network)
    )
    every, found = best_time(
        lambda given: connectivity.importance(given, DEFAULT_SETTINGS), lambda: replace(network)
    )
    for if_up, if_down in zip(*found.links, strict=True):
        require_agreement("an importance", AVAILABILITY * if_up + (1 - AVAILABILITY) * if_down, loss.value)
    return len(network.nodes) + len(network.links), duration(every), duration(one), f"{every / one:.1f}"


def run() -> None:
    print_table(
        "One score from a freshly loaded network, beside tuned Graphillion",
        ["Network", "Terminals", "Ours", "Graphillion", "Ratio", "Our process, MB", "Its process, MB"],
        _one_score_rows(),
    )
    print_table(
        "The best link for germany50's connectivity",
        ["Timed", "Candidates", "Ours", "Graphillion, once for each", "Ratio"],
        _best_link_rows(),
    )
    print_table(
        "Every candidate's traffic_connectivity on germany50",
        ["Link availability", "Candidates", "One pass", "A full score for each", "Ratio"],
        _traffic_rows(),
    )
    print_table(
        "Importance on germany50", ["Elements", "All of them", "One score", "Ratio"], [_importance_row()]
    )
