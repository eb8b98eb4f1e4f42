"""The sections about traffic: who is served worst, and what each failure does to the load."""

from collections.abc import Sequence

from synth_evaluators.connectivity import demand_pairs, pair_unavailability
from synth_evaluators.model import LimitError, Loss, Network, Settings
from synth_evaluators.scores import Evaluation

from ... import figures
from ...presentation import Cell, Scene, Table
from ...results import Record
from ..shared import scores
from ..shared.flows import rate_text, with_ids
from ..shared.records import ElementRecord, Names, element_record, ids_of, rounded


class DemandRecord(Record):
    from_: str
    to: str
    rate: float
    reliability: float | None  # on its admitted routes; of the worse direction, when it has two
    connectivity: float | None  # of its ends, whatever the routing
    id: str | None
    _route_loss: Loss | None
    _pair_loss: Loss | None


class FailureRecord(Record):
    element: ElementRecord
    traffic_lost: float
    management_lost: float


class PeakRecord(Record):
    element: ElementRecord
    load: float
    utilization: float | None
    worst_load: float
    worst_utilization: float | None
    cause: ElementRecord | None


class LoadRecord(Record):
    traffic: float
    blocked: float  # with nothing failed
    failures: list[FailureRecord]
    peaks: list[PeakRecord]


def demand_records(found: Evaluation, inexact: dict[str, str]) -> list[DemandRecord]:
    """Every demand, the worst served first."""
    network = found.network
    on_routes: dict[int | None, Loss] = {}
    try:
        admission = found.whole_admission
        for flow, failure in zip(admission.flows, admission.failure.tolist(), strict=True):
            loss = Loss.exactly(failure)
            on_routes[flow.demand] = max(loss, on_routes.get(flow.demand, loss))
    except LimitError as error:
        inexact["demands.reliability"] = str(error)
    by_pair = _pair_losses(network, found.settings, inexact)

    records = []
    for index, demand in enumerate(network.demands):
        ends = (demand.source, demand.target)
        source, target = ids_of(network, ends)
        losses = (on_routes.get(index), by_pair.get((min(ends), max(ends))))
        reliability, connectivity = (None if loss is None else 1 - loss.value for loss in losses)
        records.append(
            DemandRecord(source, target, demand.rate, reliability, connectivity, demand.id, *losses)
        )
    return sorted(
        records,
        key=lambda each: [
            -rounded(loss.value) if loss else 0 for loss in (each._route_loss, each._pair_loss)
        ],
    )


def load_record(network: Network, settings: Settings) -> LoadRecord:
    from synth_evaluators.analysis.failure_load import failure_load

    found = failure_load(network, settings)
    failures = [
        FailureRecord(element_record(network, element), *lost) for element, lost in found.lost.items()
    ]
    peaks = [
        PeakRecord(
            element_record(network, element),
            peak.load,
            peak.utilization,
            peak.worst_load,
            peak.worst_utilization,
            peak.cause and element_record(network, peak.cause),
        )
        for element, peak in found.peaks.items()
    ]
    failures.sort(key=lambda each: (-each.traffic_lost, -each.management_lost))
    peaks.sort(key=lambda each: (-(each.worst_utilization or 0), -each.worst_load))
    return LoadRecord(found.offered, found.blocked.traffic, failures, peaks)


def _pair_losses(
    network: Network, settings: Settings, inexact: dict[str, str]
) -> dict[tuple[int, int], Loss]:
    pairs, _ = demand_pairs(network)
    try:
        low, high = pair_unavailability(network, pairs, settings)
    except LimitError as error:
        inexact["demands.connectivity"] = str(error)
        return {}
    losses = dict(zip(pairs, map(Loss, low.tolist(), high.tolist()), strict=True))
    if not all(loss.exact for loss in losses.values()):
        inexact["demands.connectivity"] = (
            "Not from an exact sweep. Each value is the middle of a proved interval that --tolerance "
            "accepts, or else is left out."
        )
    return {pair: loss for pair, loss in losses.items() if loss.within(settings.tolerance)}


def demand_table(demands: Sequence[DemandRecord], network: Network, top: int) -> Table:
    rows = tuple(
        (
            demand.from_,
            demand.to,
            figures.amount(demand.rate),
            demand._route_loss and scores.value(demand._route_loss),
            demand._route_loss
            and ("blocked" if demand.reliability == 0 else figures.downtime(demand._route_loss.value)),
            demand._pair_loss and scores.downtime("connectivity", demand._pair_loss),
        )
        for demand in demands
    )
    columns = ("From", "To", "Rate", "Reliability", "Downtime a year", "With any route")
    note = "The last column is the downtime of the ends' connectivity: no routing can do better"
    if any(link.independent_directions for link in network.links):
        note += ", except by using one direction of a link whose other is down"
    table = Table("Worst-served demands", columns, rows, (f"{note}.",), top)
    return with_ids(table, [demand.id for demand in demands])


def worst_failure(load: LoadRecord, kinds: tuple[str, ...]) -> FailureRecord | None:
    """Of the elements of these kinds, the one whose failure loses most, if any loses traffic."""
    worst = next((failure for failure in load.failures if failure.element.kind in kinds), None)
    return worst if worst and rounded(worst.traffic_lost) > rounded(load.blocked) else None


def load_verdict(load: LoadRecord, network: Network) -> list[str]:
    """For the opening lines. A cut stands apart from a node, which takes its own traffic down with it."""
    names, sentences = Names(network), []
    for what, kinds in (("cut", ("link", "risk")), ("node failure", ("node",))):
        if worst := worst_failure(load, kinds):
            name = names.listed([worst.element]) if kinds == ("node",) else names.full(worst.element)
            lost = worst.traffic_lost - load.blocked
            sentences.append(
                f"The worst {what}, of {name}, loses {'a further ' * bool(load.blocked)}"
                f"{figures.percent(lost / load.traffic).text} of the traffic ({rate_text(network, lost)})."
            )
    return [" ".join(sentences)] if sentences else []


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
