"""The load after each single failure: take the element down, and admit every flow again."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import watch
from ..flows import Admission, admit, complete_placement
from ..model import UNLIMITED, LimitError, Network, Settings, without_links
from ..model.numbering import Element, Elements
from ..model.structure import Flags, Floats

MAX_FLOWS_ADMITTED = 10_000_000  # over all the failures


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


class _Case(NamedTuple):
    lost: Lost
    load: Floats  # of the links, then the nodes
    utilization: Floats


def failure_load(network: Network, settings: Settings) -> FailureLoad:
    """Nodes keep their stations. Raises LimitError when there are too many flows, or too many routes."""
    if network.placement is not None:
        network = network.with_placement(complete_placement(network))
    if network.rules.reservation == "primary":  # only the first route takes capacity
        network = replace(network, routing=replace(network.rules, max_routes=1))
    elements = Elements(network)
    readmission = _Readmission(elements, settings)
    normal = readmission.after(0)
    worst_load, worst_utilization = normal.load, normal.utilization
    causes = np.full(len(normal.load), -1)
    lost = {}
    for position in range(len(elements.up)):
        watch.progress("Routing round each failure", position, len(elements.up))
        watch.check_time()
        case = readmission.after(1 << position)
        lost[elements.element(position)] = case.lost
        worse = np.where(
            readmission.limited,
            _exceeds(case.utilization, worst_utilization),
            _exceeds(case.load, worst_load),
        )
        causes[worse] = position
        worst_load = np.maximum(worst_load, case.load)
        worst_utilization = np.maximum(worst_utilization, case.utilization)

    peaks = {
        elements.element(position): Peak(
            float(normal.load[position]),
            float(normal.utilization[position]) if limited else None,
            float(worst_load[position]),
            float(worst_utilization[position]) if limited else None,
            None if cause < 0 else elements.element(cause),
        )
        for position, (cause, limited) in enumerate(zip(causes.tolist(), readmission.limited, strict=True))
    }
    return FailureLoad(readmission.offered, normal.lost, lost, peaks)


def _exceeds(new: Floats, old: Floats) -> Flags:
    """By more than the rounding of a sum."""
    return new > old * (1 + 1e-12)


class _Readmission:
    def __init__(self, elements: Elements, settings: Settings) -> None:
        self._elements, self._settings = elements, settings
        network = elements.network
        self._normal = self._admit(network)
        flows = self._normal.flows
        if len(flows) * len(elements.up) > MAX_FLOWS_ADMITTED:
            raise LimitError(
                f"{len(flows):,} flows under {len(elements.up):,} failures pass the limit of "
                f"{MAX_FLOWS_ADMITTED:,} admissions",
                "Merge or drop the smallest demands",
            )
        self._rates = np.array([flow.rate for flow in flows])
        self._sources = np.array([flow.source for flow in flows])
        self._management = np.arange(len(flows)) < self._normal.management_count
        self.offered = float(self._rates[~self._management].sum())

        rows = [link.capacities for link in network.links]
        capacities = np.array(rows + [(node.capacity, UNLIMITED, UNLIMITED) for node in network.nodes])
        self.limited: Flags = capacities.min(axis=1) < UNLIMITED
        self._capacities = np.where(capacities > 0, capacities, UNLIMITED)

    def after(self, failed: int) -> _Case:
        elements = self._elements
        network = elements.network
        nodes_down = np.array([bool(needs & failed) for needs in elements.node_needs])
        links_down = np.array(
            [
                bool(needs & failed) or nodes_down[link.source] or nodes_down[link.target]
                for link, needs in zip(network.links, elements.link_needs, strict=True)
            ],
            np.bool_,
        )
        removed = np.flatnonzero(links_down).tolist()
        admission = self._admit(without_links(network, removed)) if removed else self._normal

        # A station's flow inside its own node needs no link, so it is lost here, with the node.
        lost = nodes_down[self._sources]
        lost[list(admission.blocked)] = True
        loads = np.zeros(self._capacities.shape)
        loads[np.flatnonzero(~links_down), :2] = admission.link_load
        loads[elements.first_node :, 0] = np.where(nodes_down, 0.0, admission.node_load)
        loads[:, 2] = loads[:, 0] + loads[:, 1]
        return _Case(
            Lost(*(float(self._rates[lost & kind].sum()) for kind in (~self._management, self._management))),
            loads[:, :2].max(axis=1),
            (loads / self._capacities).max(axis=1),
        )

    def _admit(self, network: Network) -> Admission:
        admission = admit(network, self._settings)
        if admission.truncated:
            raise LimitError(admission.truncated, "Set --max-routes to a number")
        return admission
