"""The sections of `analyze` about traffic: who is served worst, and what each failure does to the load."""

from dataclasses import dataclass, field

from synth_evaluators.connectivity import demand_pairs, pair_unavailability
from synth_evaluators.model import LimitError, Loss, Network, Settings
from synth_evaluators.scores import Evaluation

from ..results import Record
from .element_records import ElementRecord, element_record
from .records import ids_of
from .weak_points import rounded


@dataclass(frozen=True)
class DemandRecord(Record):
    from_: str
    to: str
    rate: float
    reliability: float | None  # on its admitted routes; of the worse direction, when it has two
    connectivity: float | None  # of its ends, whatever the routing
    _route_loss: Loss | None = field(repr=False)
    _pair_loss: Loss | None = field(repr=False)


@dataclass(frozen=True)
class FailureRecord(Record):
    element: ElementRecord
    traffic_lost: float
    management_lost: float


@dataclass(frozen=True)
class PeakRecord(Record):
    element: ElementRecord
    load: float
    utilization: float | None
    worst_load: float
    worst_utilization: float | None
    cause: ElementRecord | None


@dataclass(frozen=True)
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
        records.append(DemandRecord(source, target, demand.rate, reliability, connectivity, *losses))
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
