"""A scored network's flows and routes, as records, as tables and on the map."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synth_evaluators.model import UNLIMITED, Network, Route
from synth_evaluators.scores import Evaluation

from ... import figures
from ...presentation import Scene, Table
from .records import Ends, ends_of, ids_of

if TYPE_CHECKING:
    from synth_evaluators.flows import Flow

_WORST_SHOWN = 5


class FlowRecord(Ends):
    kind: str
    rate: float
    priority: int
    reliability: float
    routes: list[list[str]]
    id: str | None  # the demand's
    latency_ms: list[float | None]  # of each route
    _routes: list[Route]
    _failure: float


def flow_records(found: Evaluation) -> list[FlowRecord]:
    """Each flow in the order of admission, or none when no score admitted them."""
    if not found.has_flows:
        return []
    network, admission = found.network, found.admission
    delay_of = [link.delay_ms for link in network.links].__getitem__
    records = []
    for index, (flow, failure) in enumerate(zip(admission.flows, admission.failure.tolist(), strict=True)):
        routes = admission.routes(index)
        record = FlowRecord(
            *ends_of(network, flow),
            flow.kind,
            flow.rate,
            flow.priority,
            1 - failure,
            [ids_of(network, route.nodes) for route in routes],
            id_of(network, flow),
            [_total(map(delay_of, route.links)) for route in routes],
            routes,
            failure,
        )
        records.append(record)
    return records


def id_of(network: Network, flow: "Flow") -> str | None:
    return None if flow.demand is None else network.demands[flow.demand].id


def latency_ms(network: Network, route: Route) -> float | None:
    return _total(network.links[link].delay_ms for link in route.links)


def length_km(network: Network, route: Route) -> float | None:
    return _total(network.links[link].length_km for link in route.links)


def _total(values: Iterable[float | None]) -> float | None:
    """None where some link has no value. The rounding takes off what the sum added."""
    total = 0.0
    for value in values:
        if value is None:
            return None
        total += value
    return round(total, 9)


def with_ids(table: Table, ids: Sequence[str | None]) -> Table:
    """The table with each row's demand named first, if any has a name."""
    if not any(ids):
        return table
    rows = tuple((name, *row) for name, row in zip(ids, table.rows, strict=True))
    return replace(table, columns=("Demand", *table.columns), rows=rows)


def flow_name(network: Network, flow: "Flow") -> str:
    """A demand by its id or its ends, the same for both its ways."""
    if flow.demand is None:
        return "management {}→{}".format(*ends_of(network, flow))
    demand = network.demands[flow.demand]
    return demand.id or ("↔" if demand.two_way else "→").join(ends_of(network, demand))


def rate_text(network: Network, rate: float) -> str:
    return f"{figures.amount(rate).text} {network.rate_unit}".strip()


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
                figures.downtime(flow._failure)
                if flow.routes
                else replace(figures.downtime(1), text="blocked"),
                len(flow.routes),
            )
            for flow in flows
        ),
        terminal_rows=_WORST_SHOWN if in_terminal else 0,
    )
    return with_ids(table, [flow.id for flow in flows]), _route_table(found.network, flows)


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
        limits = link.loads_and_capacities(out, back)
        if used := [load / capacity for load, capacity in limits if 0 < capacity < UNLIMITED]:
            shares[index] = max(used)
    return shares


def _route_table(network: Network, flows: list[FlowRecord]) -> Table:
    rows = tuple(
        (
            flow.from_,
            flow.to,
            flow.kind,
            rank,
            len(route) - 1,
            " → ".join(route),
            *(None if each is None else figures.amount(each) for each in (length_km(network, taken), ms)),
        )
        for flow in flows
        for rank, (route, taken, ms) in enumerate(
            zip(flow.routes, flow._routes, flow.latency_ms, strict=True), 1
        )
    )
    columns = ("From", "To", "Kind", "Choice", "Hops", "Route", "Length (km)", "Latency (ms)")
    table = Table("Routes", columns, rows, terminal_rows=0)
    return with_ids(table, [flow.id for flow in flows for _ in flow.routes])
