"""The worst-served demands, and the load after each failure, as tables and on the map."""

from collections.abc import Sequence

from synth_evaluators.model import Network

from .. import figures
from ..api.service import DemandRecord, LoadRecord, PeakRecord
from ..presentation import Cell, Scene, Table
from . import scores
from .elements import Names


def demand_table(demands: Sequence[DemandRecord], network: Network, top: int) -> Table:
    rows = tuple(
        (
            demand.from_,
            demand.to,
            figures.amount(demand.rate),
            demand._route_loss and scores.value(demand._route_loss),
            demand._route_loss
            and ("never served" if demand.reliability == 0 else figures.downtime(demand._route_loss.value)),
            demand._pair_loss and scores.downtime("connectivity", demand._pair_loss),
        )
        for demand in demands
    )
    columns = ("From", "To", "Rate", "Reliability", "Downtime a year", "With any route")
    note = "The last column is the downtime of the ends' connectivity: no routing can do better"
    if any(link.independent_directions for link in network.links):
        note += ", except by using one direction of a link whose other is down"
    return Table("Worst-served demands", columns, rows, (f"{note}.",), top)


def load_tables(load: LoadRecord, names: Names, top: int) -> list[Table]:
    failures = tuple(
        (
            names.full(failure.element),
            figures.amount(failure.traffic_lost),
            figures.percent(failure.traffic_lost / load.traffic) if load.traffic else None,
            figures.amount(failure.management_lost),
        )
        for failure in load.failures
    )
    notes = ["Flows are routed afresh after each failure. A failed node loses its own traffic."]
    if load.blocked:
        blocked, traffic = figures.amount(load.blocked).text, figures.amount(load.traffic).text
        notes.append(f"With nothing failed, {blocked} of {traffic} is already blocked.")
    links = [failure for failure in load.failures if failure.element.kind == "link"]
    if links and links[0].traffic_lost <= load.blocked:
        notes.append(f"No single link failure loses any{' more' if load.blocked else ''} traffic.")
    width = 4 if any(failure.management_lost for failure in load.failures) else 3
    return [
        Table(
            "Traffic lost after each single failure",
            ("Failure", "Traffic lost", "Share", "Management lost")[:width],
            tuple(row[:width] for row in failures),
            tuple(notes),
            top,
        ),
        *(_peak_table(load, kind, names, top) for kind in ("link", "node")),
    ]


def load_scenes(load: LoadRecord, network: Network) -> list[Scene]:
    links = {peak.element.index: peak for peak in load.peaks if peak.element.kind == "link"}
    return [
        Scene(
            "Load with nothing failed",
            network,
            link_load={index: peak.load for index, peak in links.items()},
            utilization={i: peak.utilization for i, peak in links.items() if peak.utilization is not None},
        ),
        Scene(
            "Worst load after one failure",
            network,
            link_load={index: peak.worst_load for index, peak in links.items()},
            utilization={
                i: peak.worst_utilization for i, peak in links.items() if peak.worst_utilization is not None
            },
        ),
    ]


def _peak_table(load: LoadRecord, kind: str, names: Names, top: int) -> Table:
    peaks = [peak for peak in load.peaks if peak.element.kind == kind]
    limited = any(peak.utilization is not None for peak in peaks)

    def row(peak: PeakRecord) -> tuple[Cell, ...]:
        shares = (
            None if share is None else figures.percent(share)
            for share in (peak.utilization, peak.worst_utilization)
        )
        loads = (figures.amount(peak.load), figures.amount(peak.worst_load), *(shares if limited else ()))
        return (names.listed([peak.element]), *loads, names.full(peak.cause) if peak.cause else None)

    columns = (
        kind.title(),
        "Load",
        "Worst load",
        *(("Utilization", "Worst") if limited else ()),
        "After failure of",
    )
    shown = top if kind == "link" or limited else 0
    return Table(f"Worst load on each {kind}", columns, tuple(map(row, peaks)), terminal_rows=shown)
