"""The management system explained: who manages whom, how reliably, and at what cost to the users."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from synth_evaluators.model import UNLIMITED, Network
from synth_evaluators.scores import Evaluation

from ..results import Record
from .records import Ends, ids_of

if TYPE_CHECKING:
    from synth_evaluators.flows import Admission


@dataclass(frozen=True)
class Station(Record):
    node: str
    central: bool
    manages: list[str]


@dataclass(frozen=True)
class Reach(Record):
    """A node's reliability is that of the worse of the two flows between it and its manager."""

    node: str
    manager: str
    reliability: float
    _failure: float = field(repr=False, compare=False)


@dataclass(frozen=True)
class ControlLoad(Ends):
    """What control traffic reserves on one direction of a link, or in a node, which is then both ends."""

    load: float
    capacity: float


@dataclass(frozen=True)
class Displaced(Ends):
    """A demand that control traffic blocks, or moves off some of the routes that it would have had."""

    rate: float
    blocked: bool
    reliability: float
    reliability_without_control: float


@dataclass(frozen=True)
class Control(Record):
    stations: list[Station]
    least_reachable: Reach | None  # None when the central station is the only node
    rate: float  # of the management flows that were admitted
    link_load: float  # summed over every link direction
    fullest: ControlLoad | None  # where it takes the greatest share of a capacity, if it meets any
    displaced: list[Displaced]
    _reaches: list[Reach] = field(repr=False, compare=False)  # of every managed node, worst first
    _loads: list[ControlLoad] = field(repr=False, compare=False)  # fullest first


def control_of(found: Evaluation) -> Control | None:
    """None when the network has no stations, or no score admitted its flows."""
    network = found.network
    if network.placement is None or not found.has_flows:
        return None
    from synth_evaluators.flows import admit

    # Management flows are admitted first, so they reserve the same without the demands.
    alone = admit(replace(network, demands=()), found.settings) if network.demands else found.admission
    reaches, loads = _reaches(network, alone), _loads(network, alone)
    return Control(
        stations=_stations(network, alone),
        least_reachable=reaches[0] if reaches else None,
        rate=sum(flow.rate for index, flow in enumerate(alone.flows) if index not in alone.blocked),
        link_load=float(alone.link_load.sum()),
        fullest=loads[0] if loads and loads[0].capacity < UNLIMITED else None,
        displaced=_displaced(found) if network.has_capacities and network.demands else [],
        _reaches=reaches,
        _loads=loads,
    )


def _stations(network: Network, admission: "Admission") -> list[Station]:
    placement = admission.placement
    assert placement is not None
    return [
        Station(
            network.nodes[host].id,
            host == placement.central,
            ids_of(network, (node for node, manager in placement.assignment if manager == host)),
        )
        for host in (placement.central, *placement.stations)
    ]


def _reaches(network: Network, admission: "Admission") -> list[Reach]:
    placement = admission.placement
    assert placement is not None
    ends = [(flow.source, flow.target) for flow in admission.flows]
    failure = dict(zip(ends, admission.failure.tolist(), strict=True))
    reaches = []
    for node, manager in sorted(
        [*placement.assignment, *((host, placement.central) for host in placement.stations)]
    ):
        worse = max(failure[node, manager], failure[manager, node])
        reaches.append(Reach(network.nodes[node].id, network.nodes[manager].id, 1 - worse, worse))
    return sorted(reaches, key=lambda reach: -reach._failure)


def _loads(network: Network, admission: "Admission") -> list[ControlLoad]:
    loads = [
        ControlLoad(node.id, node.id, load, node.capacity)
        for node, load in zip(network.nodes, admission.node_load.tolist(), strict=True)
    ]
    for link, (out, back) in zip(network.links, admission.link_load.tolist(), strict=True):
        source, target = ids_of(network, (link.source, link.target))
        loads.append(ControlLoad(source, target, out + back if link.shared_capacity else out, link.capacity))
        loads.append(ControlLoad(target, source, back, link.reverse_capacity))
    used = [each for each in loads if each.load > 0 and each.capacity > 0]
    return sorted(used, key=lambda each: (-each.load / each.capacity, -each.load))


def _displaced(found: Evaluation) -> list[Displaced]:
    """The most traffic lost first."""
    from synth_evaluators.flows import admit

    network, admission = found.network, found.admission
    undisturbed = admit(replace(network, management=None), found.settings)
    displaced = []
    for before, flow in enumerate(undisturbed.flows):
        after = admission.management_count + before
        routes = admission.routes(after)
        if not set(routes).issuperset(undisturbed.routes(before)):
            source, target = ids_of(network, (flow.source, flow.target))
            reliabilities = 1 - float(admission.failure[after]), 1 - float(undisturbed.failure[before])
            displaced.append(Displaced(source, target, flow.rate, not routes, *reliabilities))
    return sorted(
        displaced, key=lambda each: each.rate * (each.reliability - each.reliability_without_control)
    )
