"""The sections that say which failures cut the terminals off."""

from collections.abc import Sequence
from dataclasses import replace

from synth_evaluators.analysis.weak_points import MAX_STEPS, likeliest_minimal_cuts, single_points
from synth_evaluators.connectivity import importance
from synth_evaluators.memory import memory_limit
from synth_evaluators.model.availability import HOURS_A_YEAR
from synth_evaluators.model.numbering import Element, Elements, union
from synth_evaluators.scores import Evaluation

from ...results import Record
from ..shared.records import ElementRecord, element_record, element_records, ids_of, rounded

_ROUNDING = 1e-13  # two losses this close differ only by the rounding of their sums
_MEMORY_WHEN_WIDE = 10**9


class ImportanceRecord(Record):
    element: ElementRecord
    probability: float  # that it is down
    importance: float  # connectivity with it up, less that with it down
    downtime_hours: float  # a year, that would go if it never failed


class SinglePointRecord(Record):
    element: ElementRecord
    probability: float
    cut_off: list[str]


class CutRecord(Record):
    elements: list[ElementRecord]
    probability: float  # that all are down


def importance_records(elements: Elements, found: Evaluation) -> list[ImportanceRecord]:
    """Every element, by the downtime that it causes."""
    settings = found.settings
    if "connectivity" in found.interval and settings.memory_limit is None:
        # Even the score had no exact sweep, so this will hardly fit: find that out soon.
        settings = replace(settings, memory_limit=min(_MEMORY_WHEN_WIDE, memory_limit(settings)))
    kinds = importance(elements.network, settings)
    records = []
    for kind, losses in (("link", kinds.links), ("node", kinds.nodes), ("risk", kinds.risks)):
        changes = losses.loss_if_down - losses.loss_if_up
        changes[changes < _ROUNDING * losses.loss_if_down] = 0
        for index, change in enumerate(changes.tolist()):
            element = Element(kind, index)
            down = elements.all_down(elements.bit(element))
            hours = down * change * HOURS_A_YEAR
            records.append(ImportanceRecord(element_record(elements.network, element), down, change, hours))
    return sorted(records, key=lambda each: (-rounded(each.downtime_hours), -rounded(each.importance)))


def cut_records(
    elements: Elements, terminals: Sequence[int], count: int, inexact: dict[str, str]
) -> tuple[list[SinglePointRecord], list[CutRecord], float]:
    """The cuts of one element, the likeliest of several, and a limit on the probability of any other."""
    network = elements.network
    points = single_points(elements, terminals)
    found = likeliest_minimal_cuts(
        elements, terminals, count, union(elements.bit(point.element) for point in points)
    )
    if found.stopped:
        inexact["likeliest_cuts"] = (
            f"The search stopped at its limit of {MAX_STEPS:,} steps, with {len(found.cuts)} of the {count} "
            f"cuts asked for. It has every cut likelier than {found.unlisted_at_most:.3g}."
        )
    return (
        [
            SinglePointRecord(element_record(network, element), probability, ids_of(network, cut_off))
            for element, probability, cut_off in points
        ],
        [CutRecord(element_records(network, cut.members), cut.probability) for cut in found.cuts],
        found.unlisted_at_most,
    )
