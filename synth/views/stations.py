"""Management stations as tables: their nodes, how well those are reached, and what control traffic takes."""

from synth_evaluators.model import Network, Placement
from synth_evaluators.scores import Evaluation
from synth_evaluators.wording import counted

from .. import figures
from ..api.control_records import Control, ControlLoad, Reach, control_of
from ..presentation import Table

_ROWS_SHOWN = 5
_NODES_NAMED = 3


def station_tables(found: Evaluation) -> tuple[Table, ...]:
    control = control_of(found)
    if control is None:
        return ()
    tables = (_station_table(control), _reach_table(control), _load_table(control), _displaced_table(control))
    return tuple(table for table in tables if table.rows)


def placement_in_words(network: Network, placement: Placement, earlier: list[Placement | None]) -> str:
    """The hosts. Where an earlier placement has the same ones, also the nodes that are assigned otherwise."""
    central, *others = (network.nodes[host].id for host in (placement.central, *placement.stations))
    hosts = ", ".join([f"{central} (central)", *others])
    for other in earlier:
        if other is not None and (other.central, other.stations) == (placement.central, placement.stations):
            moves = [
                f"{network.nodes[node].id} under {network.nodes[manager].id}"
                for node, manager in sorted(set(placement.assignment).difference(other.assignment))
            ]
            if len(moves) > _NODES_NAMED:
                moves = [f"{len(moves)} nodes under other stations"]
            return f"{hosts}; {', '.join(moves)}" if moves else hosts
    return hosts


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
    return Table("Demands that control traffic displaces", columns, rows, terminal_rows=_ROWS_SHOWN)


def _place(load: ControlLoad) -> str:
    return f"node {load.to}" if load.from_ == load.to else f"link {load.from_}→{load.to}"
