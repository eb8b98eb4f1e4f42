"""Stations placed for reachability, beside the usual rule: stations at the least total distance."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

import synth
from synth_evaluators.flows import management_failures
from synth_evaluators.model import Network

from .measure import duration, in_new_process, print_table, require_agreement, timed

NETWORKS = ("polska", "nobel-eu", "cost266", "janos-us-ca", "germany50")
STATIONS = 3


def run() -> None:
    synth.optimize("sndlib:polska", stations=1, add=1, strategy="greedy", workers=1)  # compiles the kernels
    print_table(
        f"1 − q_stu with a central station and {STATIONS} more",
        ("Network", "Nodes", "Least distance", "Ours", "Ratio", "Proved", "Our time", "Every set of hosts"),
        map(_against_least_distance, NETWORKS),
    )
    print_table(
        "germany50, for q, with the default strategy and time limit",
        ("Options", "1 − q", "Stopped", "Gap", "Time", "Peak memory"),
        _germany50(),
    )


def _against_least_distance(name: str) -> tuple[object, ...]:
    network = synth.load(f"sndlib:{name}")
    seconds, result = timed(
        lambda: synth.optimize(network, stations=STATIONS, objective="q_stu", scores=["q_stu"], workers=1)
    )
    usual, ours = 1 - result.baseline.q_stu, 1 - result.designs[0].scores.q_stu
    peer_seconds, least = timed(lambda: _least_of_every_set(network))
    require_agreement(f"q_stu of {name}", ours, least, relative=1e-8)
    losses = f"{usual:.3e}", f"{ours:.3e}", f"{ours / usual:.2f}"
    proved = "yes" if result.optimal else "no"
    return name, len(network.nodes), *losses, proved, duration(seconds), duration(peer_seconds)


def _least_of_every_set(network: Network) -> float:
    """Try each set of hosts with each as the central one. Here all rates are 1, and nodes do not fail."""
    count = len(network.nodes)
    loop = np.add(*management_failures(network, range(count)))
    least = min(
        loop[hosts].min(axis=0).sum() + loop[hosts][:, hosts].sum(axis=1).min()
        for hosts in map(list, combinations(range(count), STATIONS + 1))
    )
    return float(least) / (2 * (count + STATIONS))


def _germany50() -> Iterator[tuple[object, ...]]:
    for options in (
        {"stations": 3},
        {"stations": 8},
        {"stations": 3, "max_nodes": 12},
        {"stations": 3, "add": 2},
    ):
        cells, megabytes = in_new_process(_search_germany50, options)
        words = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
        yield f"`{words}`", *cells, f"{megabytes:.0f} MB"


def _search_germany50(options: dict[str, int]) -> tuple[str, ...]:
    seconds, result = timed(lambda: synth.optimize("sndlib:germany50", workers=1, **options))
    gap = "none" if result.gap is None else f"{result.gap:.0%}"
    return f"{1 - result.designs[0].scores.q:.3e}", result.stopped, gap, duration(seconds)
