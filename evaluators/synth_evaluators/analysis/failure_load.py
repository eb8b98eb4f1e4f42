"""The load after each single failure: take the element down, and admit every flow again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .. import watch
from ..flows.readmission import Readmitter
from ..model import UNLIMITED, LimitError, Network, Settings
from ..model.numbering import Element, Numbering
from ..model.structure import Flags, Floats

MAX_FLOWS_ADMITTED = 100_000_000  # over all the failures


class Lost(NamedTuple):
    """The rates of the flows that get no route."""

    traffic: float
    management: float


class Peak(NamedTuple):
    """An element's load with nothing failed, and its worst. A link's is that of its busier direction."""

    load: float
    utilization: float | None  # None where there is no capacity
    worst_load: float
    worst_utilization: float | None
    cause: (
        Element | None
    )  # of the worst utilization, or else of the worst load; None when no failure adds any


class FailureLoad(NamedTuple):
    offered: float  # all the traffic
    blocked: Lost  # with nothing failed
    lost: dict[Element, Lost]
    peaks: dict[Element, Peak]


def failure_load(network: Network, settings: Settings) -> FailureLoad:
    """Raises LimitError when there are too many flows, or too many routes."""
    readmitter, numbering = Readmitter(network, settings), Numbering(network)
    flows, failures = len(readmitter.flows), readmitter.first_way
    if flows * failures > MAX_FLOWS_ADMITTED:
        raise LimitError(
            f"{flows:,} flows under {failures:,} failures pass the limit of "
            f"{MAX_FLOWS_ADMITTED:,} admissions",
            "Merge or drop the smallest demands",
        )
    rows = [link.capacities for link in network.links]
    capacities = np.array(rows + [(node.capacity, UNLIMITED, UNLIMITED) for node in network.nodes])
    limited = capacities.min(axis=1) < UNLIMITED
    cases = _cases(readmitter, np.where(capacities > 0, capacities, UNLIMITED))

    normal = next(cases)
    worst_load, worst_utilization = normal.load, normal.utilization
    causes = np.full(len(normal.load), -1)
    lost = {}
    for position, case in enumerate(cases):
        lost[numbering.element(position)] = case.lost
        worse = np.where(
            limited, _exceeds(case.utilization, worst_utilization), _exceeds(case.load, worst_load)
        )
        causes[worse] = position
        worst_load = np.maximum(worst_load, case.load)
        worst_utilization = np.maximum(worst_utilization, case.utilization)

    peaks = {
        numbering.element(position): Peak(
            float(normal.load[position]),
            float(normal.utilization[position]) if limited[position] else None,
            float(worst_load[position]),
            float(worst_utilization[position]) if limited[position] else None,
            None if cause < 0 else numbering.element(cause),
        )
        for position, cause in enumerate(causes.tolist())
    }
    offered = float(readmitter.flows["rate"][readmitter.management_count :].sum())
    return FailureLoad(offered, normal.lost, lost, peaks)


def _exceeds(new: Floats, old: Floats) -> Flags:
    """By more than the rounding of a sum."""
    return new > old * (1 + 1e-12)


class _Case(NamedTuple):
    lost: Lost
    load: Floats  # of the links, then the nodes
    utilization: Floats


def _cases(readmitter: Readmitter, capacities: Floats) -> Iterator[_Case]:
    """With nothing down, and then with each position down."""
    rates, links = readmitter.flows["rate"], len(readmitter.network.links)
    is_demand = readmitter.flows["demand"] >= 0
    for first, found in readmitter.in_batches(np.arange(-1, readmitter.first_way).reshape(-1, 1)):
        watch.progress("Routing round each failure", first, readmitter.first_way)
        for lost, link_load, node_load in zip(found.lost, found.link_load, found.node_load, strict=True):
            loads = np.zeros(capacities.shape)
            loads[:links, :2], loads[links:, 0] = link_load, node_load
            loads[:, 2] = loads[:, 0] + loads[:, 1]
            yield _Case(
                Lost(float(rates[lost & is_demand].sum()), float(rates[lost & ~is_demand].sum())),
                loads[:, :2].max(axis=1),
                (loads / capacities).max(axis=1),
            )
