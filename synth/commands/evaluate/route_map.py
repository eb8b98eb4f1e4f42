"""The route map behind `w_str`: the groups of routes in each direction."""

from synth_evaluators.scores import Evaluation

from ... import figures
from ...presentation import Table
from ...results import Record
from ..shared.records import Ends, ends_of, ids_of


class RouteGroup(Record):
    """The routes of one direction that pass the same nodes."""

    path: list[str]
    links: int
    nodes: int
    routes: int
    availability: float


class Direction(Ends):
    tension: float
    coefficient: float
    route_capacity: float
    routes: int
    groups: list[RouteGroup]


class RouteMap(Record):
    directions: list[Direction]
    groups: int
    routes: int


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
        routes = sum(group.routes for group in groups)
        directions.append(
            Direction(*ends_of(network, each), each.tension, each.coefficient, each.capacity, routes, groups)
        )
    return RouteMap(
        directions, sum(len(each.groups) for each in directions), sum(each.routes for each in directions)
    )


def route_map_table(route_map: RouteMap) -> Table:
    rows = tuple(
        (
            direction.from_,
            direction.to,
            figures.percent(direction.tension),
            len(direction.groups),
            direction.routes,
            figures.availability(1 - direction.coefficient),
            figures.amount(direction.route_capacity),
        )
        for direction in route_map.directions
    )
    columns = ("From", "To", "Share of traffic", "Groups", "Routes", "Coefficient", "Route capacity")
    return Table("Route map", columns, rows, terminal_rows=0)
