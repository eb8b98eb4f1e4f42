"""Flows and the route map, with nodes named by their ids."""

from dataclasses import dataclass, field

from synth_evaluators.scores import Evaluation

from ..results import Record
from .records import Ends, ids_of


@dataclass(frozen=True)
class FlowRecord(Ends):
    kind: str
    rate: float
    priority: int
    reliability: float
    routes: list[list[str]]
    _failure: float = field(repr=False, compare=False)


@dataclass(frozen=True)
class RouteGroup(Record):
    """The routes of one direction that pass the same nodes."""

    path: list[str]
    links: int
    nodes: int
    routes: int
    availability: float


@dataclass(frozen=True)
class Direction(Ends):
    tension: float
    coefficient: float
    route_capacity: float
    routes: int
    groups: list[RouteGroup]


@dataclass(frozen=True)
class RouteMap(Record):
    directions: list[Direction]
    groups: int
    routes: int


def flow_records(found: Evaluation) -> list[FlowRecord]:
    """Each flow in the order of admission, or none when no score admitted them."""
    if not found.has_flows:
        return []
    network, admission = found.network, found.admission
    return [
        FlowRecord(
            network.nodes[flow.source].id,
            network.nodes[flow.target].id,
            flow.kind,
            flow.rate,
            flow.priority,
            1 - failure,
            [ids_of(network, route.nodes) for route in admission.routes(index)],
            failure,
        )
        for index, (flow, failure) in enumerate(zip(admission.flows, admission.failure.tolist(), strict=True))
    ]


def route_map_of(found: Evaluation) -> RouteMap | None:
    if not any(score.lists_route_groups for score in found.standing):
        return None
    network, directions = found.network, []
    for each in found.route_capacity.directions():
        groups = [
            RouteGroup(
                ids_of(network, group.nodes), group.links, len(group.nodes), group.routes, group.availability
            )
            for group in each.groups
        ]
        source, target = ids_of(network, (each.source, each.target))
        routes = sum(group.routes for group in groups)
        directions.append(
            Direction(source, target, each.tension, each.coefficient, each.capacity, routes, groups)
        )
    return RouteMap(
        directions, sum(len(each.groups) for each in directions), sum(each.routes for each in directions)
    )
