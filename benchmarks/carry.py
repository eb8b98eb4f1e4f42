"""`--carry link` beside the usual practice, which sizes each link for its worst shortest-route load."""

import math
from collections.abc import Iterator
from dataclasses import replace

import synth
from synth_evaluators.flows.readmission import Readmitter
from synth_evaluators.model import Module, Network

from .measure import print_table

NETWORKS = ("polska", "nobel-germany", "janos-us")
MODULES_A_LINK = 4  # that the mean worst load would fill
TIME_LIMIT = 10.0


def run() -> None:
    columns = ("Network", "Usual practice", "--carry link", "Saving", "Bound", "Gap")
    print_table(f"Modules for any one link failure, priced by length, in {TIME_LIMIT:g} s", columns, _rows())


def _rows() -> Iterator[tuple[str, ...]]:
    for name in NETWORKS:
        unlimited = synth.load(f"sndlib:{name}")
        loads, lost = _after_each_link_fails(unlimited)
        size = round(sum(loads) / len(loads) / MODULES_A_LINK)
        links = tuple(
            replace(link, modules=(Module(size, round(link.length_km or 1)),)) for link in unlimited.links
        )
        usual = sum(
            math.ceil(load / size) * link.modules[0].cost for link, load in zip(links, loads, strict=True)
        )
        found = synth.optimize(
            replace(unlimited, links=links),
            carry="link",
            strategy="ilp",
            top=1,
            workers=1,
            time_limit=TIME_LIMIT,
        )
        best = found.designs[0]
        if _after_each_link_fails(best.network)[1] != lost:
            raise AssertionError(f"the design for {name} loses traffic for lack of capacity")
        costs = f"{usual:,.0f}", f"{best.cost:,.0f}", f"{1 - best.cost / usual:.1%}"
        yield name, *costs, f"{found.bound:,.0f}", f"{found.gap:.1%}"


def _after_each_link_fails(network: Network) -> tuple[list[float], int]:
    """Each link's worst load, and the flows lost over all the failures."""
    found = Readmitter(network).admit([(), *((link,) for link in range(len(network.links)))])
    return found.link_load.max(axis=(0, 2)).tolist(), int(found.lost.sum())
