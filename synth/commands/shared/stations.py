"""The management system explained: who manages whom, how reliably, and at what cost to the users."""

from dataclasses import replace
from typing import TYPE_CHECKING

from synth_evaluators.model import UNLIMITED, Network
from synth_evaluators.scores import Evaluation
from synth_evaluators.wording import counted

from ... import figures
from ...presentation import Table
from ...results import Record
from .flows import id_of, with_ids
from .records import Ends, ends_of, ids_of

if TYPE_CHECKING:
    from synth_evaluators.flows import Admission

_ROWS_SHOWN = 5


class Station(Record):
    node: str
    central: bool
    manages: list[str]


class Reach(Record):
    """A node's reliability is that of the worse of the two flows between it and its manager."""

    node: str
    manager: str
    reliability: float
    _failure: float


class ControlLoad(Ends):
    """What control traffic reserves on one direction of a link, or in a node, which is then both ends."""

    load: float
    capacity: float


class Displaced(Ends):
    """A demand that control traffic blocks, or moves off some of the routes that it would have had."""

    rate: float
    blocked: bool
    reliability: float
    reliability_without_control: float
    id: str | None


class Control(Record):
    stations: list[Station]
    least_reachable: Reach | None  # None when the central station is the only node
    rate: float  # of the management flows that were admitted
    link_load: float  # summed over every link direction
    fullest: ControlLoad | None  # where it takes the greatest share of a capacity, if it meets any
    displaced: list[Displaced]
    _reaches: list[Reach]  # of every managed node, worst first
    _loads: list[ControlLoad]  # fullest first


def has_control(found: Evaluation) -> bool:
    """Whether the network has stations, and some score admitted its flows."""
    return found.network.placement is not None and found.has_flows


def control_of(found: Evaluation) -> Control | None:
    network = found.network
    if not has_control(found):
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
        source, target = ends_of(network, link)
        forward, backward = link.loads_and_capacities(out, back)
        loads += [ControlLoad(source, target, *forward), ControlLoad(target, source, *backward)]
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
            reliabilities = 1 - float(admission.failure[after]), 1 - float(undisturbed.failure[before])
            displaced.append(
                Displaced(
                    *ends_of(network, flow), flow.rate, not routes, *reliabilities, id_of(network, flow)
                )
            )
    return sorted(
        displaced, key=lambda each: each.rate * (each.reliability - each.reliability_without_control)
    )


def station_tables(control: Control | None) -> tuple[Table, ...]:
    if control is None:
        return ()
    tables = (_station_table(control), _reach_table(control), _load_table(control), _displaced_table(control))
    return tuple(table for table in tables if table.rows)


def _station_table(control: Control) -> Table:
    rows = tuple(
        (each.node, "central" if each.central else "intermediate", len(each.manages), ", ".join(each.manages))
        for each in control.stations
    )
    notes = [] if control.least_reachable is None else [_least_reachable_in_words(control.least_reachable)]
    return Table(
        "Stations", ("Station", "Role", "Nodes", "Manages"), rows, (*notes, _traffic_in_words(control))
    )


def _least_reachable_in_words(reach: Reach) -> str:
    subject = f"The least reachable node is {reach.node}"
    if reach._failure >= 1:
        return f"{subject}: control traffic between it and {reach.manager} never gets through."
    if reach._failure == 0:
        return "Every node is always in reach of its manager."
    reliability, downtime = figures.availability(reach._failure), figures.downtime(reach._failure)
    return f"{subject}, at {reliability.text} from {reach.manager}: out of reach {downtime.text} a year."


def _traffic_in_words(control: Control) -> str:
    rate, load = figures.amount(control.rate).text, figures.amount(control.link_load).text
    taken = f"Control traffic of {rate} reserves {load} on the links in all"
    if (fullest := control.fullest) is None:
        return f"{taken}. It meets no capacity limit, and displaces no demand."
    taken += (
        f", and {figures.percent(fullest.load / fullest.capacity).text} of {_place(fullest)} at the most."
    )
    if not control.displaced:
        return f"{taken} It displaces no demand."
    blocked = sum(each.blocked for each in control.displaced)
    counts = (("blocks", blocked), ("takes routes from", len(control.displaced) - blocked))
    effects = [f"{verb} {counted(count, 'demand')}" for verb, count in counts if count]
    return f"{taken} It {', and '.join(effects)}."


def _reach_table(control: Control) -> Table:
    rows = tuple(
        (each.node, each.manager, figures.availability(each._failure), figures.downtime(each._failure))
        for each in control._reaches
    )
    columns = ("Node", "Manager", "Reliability", "Out of reach a year")
    return Table("Managed nodes, least reachable first", columns, rows, terminal_rows=0)


def _load_table(control: Control) -> Table:
    rows = tuple(
        (
            _place(each),
            figures.amount(each.load),
            figures.amount(each.capacity),
            figures.percent(each.load / each.capacity),
        )
        for each in control._loads
    )
    columns = ("Where", "Control traffic", "Capacity", "Share")
    shown = 0 if control.fullest is None else _ROWS_SHOWN
    return Table("Capacity that control traffic takes", columns, rows, terminal_rows=shown)


def _displaced_table(control: Control) -> Table:
    rows = tuple(
        (
            each.from_,
            each.to,
            figures.amount(each.rate),
            "blocked" if each.blocked else "other routes",
            figures.availability(1 - each.reliability),
            figures.availability(1 - each.reliability_without_control),
        )
        for each in control.displaced
    )
    columns = ("From", "To", "Rate", "Effect", "Reliability", "Without control traffic")
    table = Table("Demands that control traffic displaces", columns, rows, terminal_rows=_ROWS_SHOWN)
    return with_ids(table, [each.id for each in control.displaced])


def _place(load: ControlLoad) -> str:
    return f"node {load.to}" if load.from_ == load.to else f"link {load.from_}→{load.to}"
