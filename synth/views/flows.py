"""A scored network's flows, routes and stations, as tables and on the map."""

from synth_evaluators.model import UNLIMITED, Network
from synth_evaluators.scores import Evaluation

from .. import figures
from ..api.flow_records import FlowRecord, RouteMap, flow_records
from ..presentation import Number, Scene, Table

_WORST_SHOWN = 5


def flow_tables(found: Evaluation, *, in_terminal: bool = True) -> tuple[Table, ...]:
    if not found.has_flows:
        return ()
    flows = sorted(flow_records(found), key=lambda flow: -flow._failure)
    table = Table(
        "Flows, least reliable first",
        ("From", "To", "Kind", "Rate", "Priority", "Reliability", "Downtime a year", "Routes"),
        tuple(
            (
                flow.from_,
                flow.to,
                flow.kind,
                figures.amount(flow.rate),
                flow.priority,
                figures.availability(flow._failure),
                figures.downtime(flow._failure),
                len(flow.routes) or Number(0, "blocked"),
            )
            for flow in flows
        ),
        terminal_rows=_WORST_SHOWN if in_terminal else 0,
    )
    tables = (table, _route_table(flows))
    if found.network.placement is None:
        return tables
    from .stations import station_tables

    return (*station_tables(found), *tables)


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


def scene_of(label: str, found: Evaluation) -> Scene:
    """The network with its stations, and its load where flows were admitted."""
    network, placement = found.network, None
    if network.placement is not None:
        from synth_evaluators.flows import complete_placement

        placement = complete_placement(network)
    if not found.has_flows:
        return Scene(label, network, placement=placement)
    loads = found.admission.link_load.tolist()
    return Scene(
        label,
        network,
        placement=placement,
        link_load={index: max(load) for index, load in enumerate(loads)},
        utilization=link_utilization(network, loads),
    )


def link_utilization(network: Network, loads: list[list[float]]) -> dict[int, float]:
    """The fullest share of each link that has a capacity, from its load each way."""
    shares = {}
    for index, (link, (out, back)) in enumerate(zip(network.links, loads, strict=True)):
        limits = [(out + back if link.shared_capacity else out, link.capacity), (back, link.reverse_capacity)]
        if used := [load / capacity for load, capacity in limits if 0 < capacity < UNLIMITED]:
            shares[index] = max(used)
    return shares


def _route_table(flows: list[FlowRecord]) -> Table:
    rows = tuple(
        (flow.from_, flow.to, flow.kind, rank, len(route) - 1, " → ".join(route))
        for flow in flows
        for rank, route in enumerate(flow.routes, 1)
    )
    return Table("Routes", ("From", "To", "Kind", "Choice", "Hops", "Route"), rows, terminal_rows=0)
