"""`--uncertainty`: how often each design comes first when the availabilities may be wrong."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth_evaluators.analysis.uncertainty import pivots, sample
from synth_evaluators.model import Loss
from synth_evaluators.scores import SCORES, Evaluation
from synth_evaluators.wording import counted, listed
from synth_search.ranking import places_in_order

from ... import figures
from ...presentation import Table
from ...results import Record
from ..shared.records import ElementRecord, Names, element_record

_PERCENTILES = (5, 95)
_MOST_PIVOTS = 10


class Sampling(NamedTuple):
    factor: float
    samples: int
    seed: int


class Pivot(Record):
    element: ElementRecord
    design: int  # the first, from 0, that has it; the element's index is among that design's
    wins_if_better: float  # the first design's share of the samples in which the element is down less
    wins_if_worse: float
    _name: str


class Uncertainty(Record):
    factor: float
    samples: int
    seed: int
    hangs_on: list[Pivot]
    inexact: str | None  # how a sample's loss may differ from its exact one


class Sampled(NamedTuple):
    wins: float | None  # the baseline does not compete
    loss_range: list[float]


def sampled(
    scored: Sequence[Evaluation], tie_order: Sequence[int], objective: str, sampling: Sampling
) -> tuple[Uncertainty, list[Sampled]]:
    """`scored` is best first, then any baseline. `tie_order` lists the designs' places as ties fall."""
    found = sample([(each.network, each.settings) for each in scored], SCORES[objective], *sampling)
    firsts = (
        next(places_in_order(list(map(Loss.exactly, row)))) for row in found.losses[:, tie_order].tolist()
    )
    winners = np.array([tie_order[first] for first in firsts])
    hangs_on = []
    for design, element, *shares in pivots(found, winners, len(tie_order))[:_MOST_PIVOTS]:
        record = element_record(scored[design].network, element)
        hangs_on.append(
            Pivot(record, design, shares[0], shares[1], Names(scored[design].network).full(record))
        )
    ranges = np.percentile(found.losses, _PERCENTILES, axis=0).T.tolist()
    designs = [
        Sampled(float(np.mean(winners == place)) if place < len(tie_order) else None, loss_range)
        for place, loss_range in enumerate(ranges)
    ]
    return Uncertainty(*sampling, hangs_on, found.inexact), designs


def sampling_note(found: Uncertainty, labels: Sequence[str], wins: Sequence[float]) -> str:
    note = (
        f"Sampled, with each chance of being down wrong by a factor of up to {found.factor:g}: "
        f"{labels[0]} comes first in {figures.percent(wins[0]).text} of {counted(found.samples, 'sample')}"
    )
    rival = max(range(1, len(wins)), key=wins.__getitem__, default=0)
    note += f", and {labels[rival]} in {figures.percent(wins[rival]).text}." if rival and wins[rival] else "."
    if found.hangs_on:
        note += f" The order hangs most on {listed([pivot._name for pivot in found.hangs_on[:3]])}."
    return f"{note} {found.inexact}" if found.inexact else note


def sampling_tables(
    found: Uncertainty, objective: str, rows: Sequence[tuple[str, Sampled, float]]
) -> tuple[Table, Table]:
    """Each row is a design's label, its samples, and the part of its loss that is blocked traffic."""
    score = SCORES[objective]
    in_time = score.is_share_of_time and not any(blocked for _, _, blocked in rows)
    figure, what = (figures.downtime, "Downtime") if in_time else (figures.amount, "Loss")
    spread = tuple(
        (label, None if wins is None else figures.percent(wins), *map(figure, loss_range))
        for label, (wins, loss_range), _ in rows
    )
    note = f"{counted(found.samples, 'sample')}, seed {found.seed}. Nine in ten lie in the range."
    if found.inexact:
        note += f" {found.inexact}"
    hanging = tuple(
        (pivot._name, figures.percent(pivot.wins_if_better), figures.percent(pivot.wins_if_worse))
        for pivot in found.hangs_on
    )
    return (
        Table(
            "Under uncertainty (sampled)",
            ("Design", "Wins", f"{what}, low", f"{what}, high"),
            spread,
            (note,),
        ),
        Table(
            "What the order hangs on (sampled)",
            ("Element", "#1 wins if it is down less than stated", "If down more"),
            hanging,
            terminal_rows=5,
        ),
    )
