"""Admitting flows again in each failure state, beside a fresh admission for each, and sampled rankings."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import synth
from synth_evaluators import cores
from synth_evaluators.analysis.uncertainty import scaled
from synth_evaluators.flows import admit
from synth_evaluators.flows.delivery import Delivery, StateLosses
from synth_evaluators.model import DEFAULT_SETTINGS, Network, Routing, without_links
from synth_evaluators.scores import loss

from .measure import Value, duration, in_new_process, print_table, require_agreement

Row = Sequence[object]

_FRESH_STATES = 200
_HOURS = 8760


def run() -> None:
    print_table(
        "Every single and double failure of germany50's links and nodes",
        ["Demands", "States", "CPU time", "Peak memory", "States a CPU second", "Afresh", "Ratio"],
        [_singles_and_doubles(two_way) for two_way in (True, False)],
    )
    print_table(
        "The interval of `delivered`, with two-way demands",
        ["CPU time", "States", "Width, in seconds a year", "Share of the loss that is not blocked traffic"],
        _widths((1, 10, 60)),
    )
    print_table(
        "Three designs of germany50, ranked with 1,000 samples",
        ["Objective", "CPU time", "A whole score for each", "Ratio"],
        [_sampled(name) for name in ("connectivity", "traffic_connectivity", "worst_connectivity")],
    )


def _cpu_timed(work: Callable[[], Value]) -> tuple[float, Value]:
    start = time.process_time()
    value = work()
    return time.process_time() - start, value


def _germany(two_way: bool = True) -> Network:
    network = synth.load("sndlib:germany50", node_availability=0.99994)
    return replace(
        network,
        links=tuple(replace(link, capacity=130) for link in network.links),
        demands=tuple(replace(demand, two_way=two_way) for demand in network.demands),
    )


def _states(network: Network) -> list[tuple[int, ...]]:
    positions = range(len(network.links) + len(network.nodes))
    return [*combinations(positions, 1), *combinations(positions, 2)]


def _resolve(two_way: bool) -> tuple[float, list[float]]:
    network = _germany(two_way)
    StateLosses(network, DEFAULT_SETTINGS)  # loads the kernels
    with cores.at_most(1):
        seconds, (lost, _) = _cpu_timed(lambda: StateLosses(network, DEFAULT_SETTINGS).of(_states(network)))
    return seconds, lost.tolist()


def _singles_and_doubles(two_way: bool) -> Row:
    (seconds, lost), megabytes = in_new_process(_resolve, two_way)
    network = replace(_germany(two_way), routing=Routing(max_routes=1))  # backups would only slow the peer
    states, links = _states(network), network.links
    admit(network)

    def afresh(state: tuple[int, ...]) -> float:
        nodes = {position - len(links) for position in state}
        gone = [at for at, link in enumerate(links) if at in state or nodes & {link.source, link.target}]
        admission = admit(without_links(network, gone))
        weights = admission.table.weights
        return float(weights[list(admission.blocked)].sum() / weights.sum())

    step = len(states) // _FRESH_STATES
    fresh_seconds, fresh = _cpu_timed(lambda: list(map(afresh, states[::step])))
    require_agreement("the traffic lost", math.fsum(lost[::step]), math.fsum(fresh))
    ours, theirs = len(states) / seconds, len(fresh) / fresh_seconds
    figures = f"{megabytes:.0f} MB", f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.1f}"
    return "two-way" if two_way else "one-way", f"{len(states):,}", duration(seconds), *figures


def _widths(times: Sequence[int]) -> Iterator[Row]:
    network, start = _germany(), time.process_time()
    delivery = Delivery(network, DEFAULT_SETTINGS, loss(network, "traffic_connectivity").low)
    admission = admit(network)
    blocked = admission.table.weights[list(admission.blocked)].sum() / admission.table.weights.sum()
    for seconds in times:
        while time.process_time() - start < seconds:
            delivery.list_more(max(200, delivery.listed // 30))
        width = delivery.limits.high - delivery.limits.low
        share = width / (delivery.limits.value - blocked)
        yield f"{seconds} s", f"{delivery.listed:,}", f"{width * _HOURS * 3600:,.0f}", f"{share:.2%}"


def _sampled(objective: str) -> Row:
    network = synth.load("sndlib:germany50", node_availability=0.99994)
    new_links = (network.new_link(a, b, network.distance_km(a, b), 1) for a, b in ((0, 9), (7, 20), (12, 40)))
    designs = [replace(network, links=(*network.links, link)) for link in new_links]
    synth.rank(designs, objective=objective, uncertainty=3, samples=1)
    seconds, _ = _cpu_timed(lambda: synth.rank(designs, objective=objective, uncertainty=3))
    factors = [2.0] * (len(designs[0].links) + len(network.nodes))
    whole, _ = _cpu_timed(lambda: [loss(scaled(design, factors), objective) for design in designs * 10])
    return f"`{objective}`", duration(seconds), duration(100 * whole), f"{100 * whole / seconds:.1f}"
