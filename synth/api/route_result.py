"""What `route` returns."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from synth_evaluators.model import Network
from synth_evaluators.scores import Evaluation, Scores

from ..assumptions import assumptions_of
from ..results import Record, Result
from .records import Ends, ids_of

if TYPE_CHECKING:
    from synth_search.ilp.bottlenecks import Bottleneck
    from synth_search.ilp.checker import Loads
    from synth_search.ilp.routing import CheckedRouting

    from ..presentation import Presentation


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


@dataclass(frozen=True)
class RouteResult(Result):
    feasible: bool | None  # None when a limit left it open whether everything fits
    optimal: bool  # the traffic carried is proved to be the most, at each priority in turn
    carried: float
    offered: float
    admitted: float  # what admission by priority carries
    bound: float
    gap: float
    most_available: bool
    stopped: str
    solver: str
    priorities: list[Priority]
    flows: list[RoutedFlow]
    left_out: list[LeftOutFlow]
    bottlenecks: list[Overload]
    links: list[LinkLoad]
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    assumptions: list[str]
    _evaluation: Evaluation = field(repr=False, compare=False)
    _routing: "CheckedRouting" = field(repr=False, compare=False)

    @property
    def network(self) -> Network:
        """The network with every flow pinned to its routes, to evaluate or save."""
        return self._evaluation.network

    def _present(self) -> "Presentation":
        from ..views.route import present

        return present(self)


def result_of(routing: "CheckedRouting", found: Evaluation, notes: list[str]) -> RouteResult:
    network, ranks = routing.network, routing.ranks
    carried, bound = math.fsum(rank.carried for rank in ranks), math.fsum(rank.bound for rank in ranks)
    if routing.unprovable:
        notes = [f"{routing.unprovable}.", *notes]
    return RouteResult(
        feasible=routing.feasible,
        optimal=all(rank.optimal for rank in ranks),
        carried=carried,
        offered=math.fsum(rank.offered for rank in ranks),
        admitted=routing.admitted,
        bound=bound,
        gap=1 - carried / bound if bound else 0.0,
        most_available=routing.most_available,
        stopped=routing.stopped,
        solver=routing.solver,
        priorities=[Priority(*rank) for rank in ranks],
        flows=[_routed_flow(routing, index) for index in range(len(routing.flows))],
        left_out=[_left_out_flow(routing, index) for index, rate in enumerate(routing.left_out) if rate],
        bottlenecks=[_overload(network, bottleneck) for bottleneck in routing.bottlenecks],
        links=_link_loads(network, routing.loads),
        scores=found.scores,
        inexact=found.inexact,
        interval=found.interval,
        assumptions=[*assumptions_of(network, found.losses), *routing.notes, *notes],
        _evaluation=found,
        _routing=routing,
    )


def _routed_flow(routing: "CheckedRouting", index: int) -> RoutedFlow:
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


def _left_out_flow(routing: "CheckedRouting", index: int) -> LeftOutFlow:
    flow = routing.flows[index]
    source, target = ids_of(routing.network, (flow.source, flow.target))
    reason = routing.unroutable.get(index, "capacity")
    return LeftOutFlow(source, target, flow.kind, flow.priority, routing.left_out[index], reason)


def _overload(network: Network, found: "Bottleneck") -> Overload:
    links = []
    for arc in found.arcs:
        link = network.links[arc // 2]
        links.append(
            Ends(*ids_of(network, (link.target, link.source) if arc % 2 else (link.source, link.target)))
        )
    return Overload(
        found.kind, ids_of(network, found.nodes), links, found.capacity, found.needed, found.shortfall
    )


def _link_loads(network: Network, loads: "Loads") -> list[LinkLoad]:
    from ..views.flows import link_utilization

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
