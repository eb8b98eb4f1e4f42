"""The flows, loads and bottlenecks of a routing, with nodes named by their ids."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from synth_evaluators.model import Network

from ...results import Record
from ..shared.flows import link_utilization
from ..shared.records import Ends, ids_of

if TYPE_CHECKING:
    from synth_search.ilp.bottlenecks import Bottleneck
    from synth_search.ilp.checker import Loads
    from synth_search.ilp.routing import CheckedRouting


@dataclass(frozen=True)
class RoutedFlow(Ends):
    kind: str
    priority: int
    rate: float
    carried: float
    routes: list[list[str]]  # each part's route, followed by any backup
    rates: list[float]  # what each route carries or reserves


@dataclass(frozen=True)
class LeftOutFlow(Ends):
    kind: str
    priority: int
    rate: float  # what is left out, which with --split may be a part of the flow
    reason: str  # "capacity", "no route", "no disjoint routes" or "not examined"


@dataclass(frozen=True)
class Priority(Record):
    kind: str
    priority: int
    offered: float
    carried: float
    bound: float
    optimal: bool


@dataclass(frozen=True)
class Overload(Record):
    kind: str  # "cut", "link" or "node"
    nodes: list[str]  # the side of the cut that the traffic leaves, or the node
    links: list[Ends]  # each in the direction that is short
    capacity: float
    needed: float
    shortfall: float


@dataclass(frozen=True)
class LinkLoad(Ends):
    id: str | None
    load: float
    reverse_load: float
    utilization: float | None


def routed_flow(routing: "CheckedRouting", index: int) -> RoutedFlow:
    flow, network = routing.flows[index], routing.network
    routes = [(rate, route) for rate, routes in routing.parts[index] for route in routes]
    source, target = ids_of(network, (flow.source, flow.target))
    return RoutedFlow(
        source,
        target,
        flow.kind,
        flow.priority,
        flow.rate,
        carried=flow.rate - routing.left_out[index],
        routes=[ids_of(network, route.nodes) for _, route in routes],
        rates=[rate for rate, _ in routes],
    )


def left_out_flow(routing: "CheckedRouting", index: int) -> LeftOutFlow:
    flow = routing.flows[index]
    source, target = ids_of(routing.network, (flow.source, flow.target))
    reason = routing.unroutable.get(index, "capacity")
    return LeftOutFlow(source, target, flow.kind, flow.priority, routing.left_out[index], reason)


def overload(network: Network, found: "Bottleneck") -> Overload:
    links = []
    for arc in found.arcs:
        link = network.links[arc // 2]
        links.append(
            Ends(*ids_of(network, (link.target, link.source) if arc % 2 else (link.source, link.target)))
        )
    return Overload(
        found.kind, ids_of(network, found.nodes), links, found.capacity, found.needed, found.shortfall
    )


def link_loads(network: Network, loads: "Loads") -> list[LinkLoad]:
    utilization = link_utilization(network, loads.links)
    return [
        LinkLoad(
            network.nodes[link.source].id,
            network.nodes[link.target].id,
            link.id,
            out,
            back,
            utilization.get(index),
        )
        for index, (link, (out, back)) in enumerate(zip(network.links, loads.links, strict=True))
    ]
