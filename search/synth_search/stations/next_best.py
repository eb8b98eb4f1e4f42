"""The assignments for one set of hosts, by Lawler's partition.

A part holds the assignments that start in a given way. Its best by the floor is scored, and the rest are
split by the first node at which they differ from that one.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..objective import Objective
from ..ranking import Ranking, compare_values
from ..tree import Subtree
from .assignment import Assigner
from .layout import layout_of


def all_assignments(links: Design, hosts: tuple[int, ...]) -> tuple[Any, ...]:
    return "assignments", links, hosts, (), 0, ()


def expand_assignments(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    # Siblings share their parent's choice, and each names only where it leaves that.
    _, links, hosts, parent, kept, changed = subtree.choices
    first = (*parent[:kept], *changed)
    layout = layout_of(objective, links)
    table = layout.floor(hosts[0])
    assigner = Assigner(table, layout.rules, hosts)
    lowest = layout.design(assigner.placement(first + (0,) * (len(assigner.members) - len(first))))

    def hopeful(floor: float) -> bool:
        return objective.worth_finding(ranking, floor, subtree.least_cost, lowest)

    if not hopeful(subtree.least_loss) or (choice := assigner.best(first)) is None:
        return []
    floor = max(subtree.least_loss, assigner.value(choice))
    if not hopeful(floor):
        return []
    best = tuple(choice.tolist())
    scored = layout.score(objective, assigner.placement(best))
    objective.offer(ranking, scored)

    floors = _floors_by_table(assigner, choice)
    if layout.each_node_alone and not layout.exact and (choice == assigner.unlimited(first)).all():
        floor = max(floor, scored.loss.low)
        floors = np.maximum(floors, _floors_by_score(assigner, choice, table.weights, scored.loss.low))
    return [
        Subtree(least, subtree.least_cost, ("assignments", links, hosts, best, position, (station,)))
        for least, _, position, station in sorted(_departures(best, len(first), floors, floor))
        if objective.worth_finding(ranking, least, subtree.least_cost)
    ]


def _floors_by_table(assigner: Assigner, choice: Ints) -> Floats:
    """[i, s]: the earlier members as chosen, member i at station s, and each later one at its best."""
    before = np.concatenate(([0.0], assigner.terms(choice).cumsum()))[:-1]
    after = np.concatenate(([0.0], assigner.costs.min(axis=1)[::-1].cumsum()))[:-1][::-1]
    floors: Floats = (assigner.fixed + before + after)[:, None] + assigner.costs
    return floors


def _floors_by_score(assigner: Assigner, choice: Ints, weights: Floats, loss: float) -> Floats:
    """Likewise, from the true loss of a choice in which each free member has its best station.

    A worse control loop then costs a node at least its share of the traffic that gets through.
    """
    weights = weights[assigner.members]
    through = np.maximum(weights - loss, 0.0) / np.where(weights, weights, 1.0)
    floors: Floats = loss + through[:, None] * (assigner.costs - assigner.terms(choice)[:, None])
    return floors


def _departures(
    choice: Sequence[int], settled: int, floors: Floats, least: float
) -> Iterator[tuple[float, int, int, int]]:
    """Each other station for each free member: its floor, its place among ties, and the two."""
    for position, row in enumerate(floors[settled:].tolist(), settled):
        for station, floor in enumerate(row):
            if station != choice[position]:
                place = position if station < choice[position] else 2 * len(choice) - position
                yield floor if compare_values(floor, least) > 0 else least, place, position, station
