"""Meeting 100 SLAs with latency limits on germany50, from generated candidates."""

import random
from dataclasses import replace

import synth
from synth_evaluators.model import Network
from synth_evaluators.model.elements import FIBRE_MS_A_KM

from .measure import duration, in_new_process, print_table, timed

SLAS, SLA, SPARE_KM = 100, 0.9999, 100
STRETCHES = (1.5, 1.25)


def run() -> None:
    synth.optimize(promising(2.0), meet_slas=True, strategy="greedy", workers=1)  # compiles the kernels
    print_table(
        f"germany50 with {SLAS} SLAs of {SLA}, each within the direct distance × a stretch + {SPARE_KM} km",
        ("Stretch", "Missed before", "Greedy's cost", "Cost", "Links", "Gap", "Time", "Peak memory"),
        (_row(stretch) for stretch in STRETCHES),
    )


def promising(stretch: float, seed: int = 0) -> Network:
    network = synth.load("sndlib:germany50")
    demands = list(network.demands)
    for index in random.Random(seed).sample(range(len(demands)), SLAS):
        demand = demands[index]
        km = (network.distance_km(demand.source, demand.target) or 0.0) * stretch + SPARE_KM
        demands[index] = replace(demand, sla=SLA, max_latency_ms=km * FIBRE_MS_A_KM)
    return replace(network, demands=tuple(demands))


def _row(stretch: float) -> tuple[object, ...]:
    network = promising(stretch)
    missed = sum(not each.met for each in synth.evaluate(network, scores=["q"]).slas)
    greedy = synth.optimize(network, meet_slas=True, strategy="greedy", workers=1).designs[0].cost
    cells, megabytes = in_new_process(_search, stretch)
    return stretch, missed, f"{greedy:,.0f}", *cells, f"{megabytes:.0f} MB"


def _search(stretch: float) -> tuple[object, ...]:
    seconds, result = timed(lambda: synth.optimize(promising(stretch), meet_slas=True, workers=1))
    best = result.designs[0]
    if not all(each.met for each in synth.evaluate(best.network, scores=["q"]).slas):
        raise AssertionError("the best design misses an SLA")
    gap = "proved" if result.optimal else "none" if result.gap is None else f"{result.gap:.1%}"
    return f"{best.cost:,.0f}", len(best.added), gap, duration(seconds)
