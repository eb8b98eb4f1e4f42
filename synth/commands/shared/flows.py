"""A scored network's flows and routes, as records, as tables and on the map."""

from synth_evaluators.model import UNLIMITED, Network
from synth_evaluators.scores import Evaluation

from ... import figures
from ...presentation import Number, Scene, Table
from .records import Ends, ends_of, ids_of

_WORST_SHOWN = 5


class FlowRecord(Ends):
    kind: str
    rate: float
    priority: int
    reliability: float
    routes: list[list[str]]
    _failure: float


def flow_records(found: Evaluation) -> list[FlowRecord]:
    """Each flow in the order of admission, or none when no score admitted them."""
    if not found.has_flows:
        return []
    network, admission = found.network, found.admission
    return [
        FlowRecord(
            *ends_of(network, flow),
            flow.kind,
            flow.rate,
            flow.priority,
            1 - failure,
            [ids_of(network, route.nodes) for route in admission.routes(index)],
            failure,
        )
        for index, (flow, failure) in enumerate(zip(admission.flows, admission.failure.tolist(), strict=True))
    ]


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
    return table, _route_table(flows)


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


def _route_table(flows: list[FlowRecord]) -> Table:
    rows = tuple(
        (flow.from_, flow.to, flow.kind, rank, len(route) - 1, " → ".join(route))
        for flow in flows
        for rank, route in enumerate(flow.routes, 1)
    )
    return Table("Routes", ("From", "To", "Kind", "Choice", "Hops", "Route"), rows, terminal_rows=0)
