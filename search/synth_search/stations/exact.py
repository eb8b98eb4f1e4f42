"""Branch-and-bound over the links, then the hosts, then the assignment."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth_evaluators.flows import Rescorer
from synth_evaluators.model import Design, Placement
from synth_evaluators.model.structure import Floats, Ints

from ..findings import Subtree
from ..links import exact as links_tree
from ..problem import Problem, kept
from ..ranking import Ranking, compare_values
from ..runtime.run import Run
from ..runtime.tree import prove
from ..scorer import Scorer
from ..selection import loss_cutoff, offer, worth_finding
from .assignment import Assigner
from .layout import Layout, layout_of
from .medians import HostSets, branch, quick_floor
from .rules import StationRules


def exact(run: Run) -> None:
    """Find the true ranking. Until that is done, the bound holds for every design."""
    try:
        prove(run, "Proving the placement", _expand, lambda: _roots(run.scorer))
    finally:
        if not run.findings.proved and not run.findings.bound:
            run.findings.bound = None  # a limit of 0 says nothing


def _roots(scorer: Scorer) -> list[Subtree]:
    layout = layout_of(scorer.problem, Design())
    costs = layout.floor_with_any_links
    floor = min(quick_floor(costs(central), layout.rules) for central in layout.rules.centrals)
    return [Subtree(floor, layout.rules.cheapest, ("links", links_tree.whole_tree(scorer).choices))]


def _expand(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> Sequence[Subtree]:
    expand = {
        "links": _expand_links,
        "layout": _expand_layout,
        "hosts": _expand_hosts,
        "assignments": _expand_assignments,
    }[subtree.choices[0]]
    return expand(scorer, ranking, subtree)


def _expand_links(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """The tree of the search for links alone, where each design opens a search for its stations."""
    node = subtree.choices[1]
    links = node[0]
    station_cost = _cheapest_stations(scorer.problem)
    cost = scorer.problem.cost(links) + station_cost
    if not worth_finding(scorer.problem, ranking, subtree.least_loss, max(cost, subtree.least_cost), links):
        return []
    own: list[Subtree] = []

    def defer(design: Design, floor: float) -> None:
        own.append(Subtree(floor, cost, ("layout", design)))

    others = links_tree.expand(scorer, ranking, subtree._replace(choices=node), defer)
    return [*own, *(other._replace(choices=("links", other.choices)) for other in others)]


def _expand_layout(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    if any(each.needs(scorer.problem, subtree.choices[1]) for each in scorer.problem.requirements):
        return []  # no placement makes up for a missing link
    layout = layout_of(scorer.problem, subtree.choices[1])
    if not worth_finding(scorer.problem, ranking, _demand_floor(scorer, ranking, layout), subtree.least_cost):
        return []
    parts = [
        (max(subtree.least_loss, quick_floor(layout.floor(central), layout.rules)), HostSets((central,)))
        for central in layout.rules.centrals
    ]
    return [_with_hosts(layout, *part) for part in sorted(parts)]


def _demand_floor(scorer: Scorer, ranking: Ranking, layout: Layout) -> float:
    """What the demands lose under any placement. Without capacities, most links fail on that alone."""
    problem, links = scorer.problem, layout.links
    if problem.score.station_terms is None:
        return 0.0
    rescorable = links != Design() and scorer.changes_links_alone(links)
    if layout.network.has_capacities or not layout.network.demands or not rescorable:
        return layout.demands.loss if layout.independent else 0.0
    added = [problem.new_links[index] for index in links.added]
    return _demands_alone(problem).loss(added, links.removed, loss_cutoff(problem, ranking))


@kept()
def _demands_alone(problem: Problem) -> Rescorer:
    return Rescorer(replace(problem.network, management=None), "q_ikc", problem.settings)


@kept()
def _cheapest_stations(problem: Problem) -> float:
    return StationRules(problem).cheapest


def _expand_hosts(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    _, links, *decided = subtree.choices
    layout, sets = layout_of(scorer.problem, links), HostSets(*decided)
    rules = layout.rules
    lowest_stations = sorted((*sets.opened[1:], *sets.free(rules)[: sets.missing(rules)]))
    lowest = layout.design(Placement(sets.opened[0], tuple(lowest_stations)))

    def promising(floor: float) -> bool:
        return worth_finding(
            scorer.problem, ranking, max(floor, subtree.least_loss), subtree.least_cost, lowest
        )

    if not promising(subtree.least_loss):
        return []
    parts = branch(layout.floor(sets.opened[0]), rules, sets, promising)
    return [_with_hosts(layout, max(floor, subtree.least_loss), part) for floor, part in parts]


def _with_hosts(layout: Layout, floor: float, sets: HostSets) -> Subtree:
    cost = layout.problem.cost(layout.links) + layout.rules.least_cost(sets.opened, sets.closed)
    if sets.missing(layout.rules):
        return Subtree(floor, cost, ("hosts", layout.links, *sets))
    return Subtree(floor, cost, _all_assignments(layout.links, sets.opened))


def _all_assignments(links: Design, hosts: tuple[int, ...]) -> tuple[Any, ...]:
    return "assignments", links, hosts, (), 0, ()


def _expand_assignments(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """Lawler's partition of the assignments that start in a given way.

    The best by the floor is scored, and the rest are split by the first node at which they differ from it.
    """
    # Siblings share their parent's choice, and each names only where it leaves that.
    _, links, hosts, parent, kept, changed = subtree.choices
    first = (*parent[:kept], *changed)
    layout = layout_of(scorer.problem, links)
    table = layout.floor(hosts[0])
    assigner = Assigner(table, layout.rules, hosts)
    lowest = layout.design(assigner.placement(first + (0,) * (len(assigner.members) - len(first))))

    def promising(floor: float) -> bool:
        return worth_finding(scorer.problem, ranking, floor, subtree.least_cost, lowest)

    if not promising(subtree.least_loss) or (choice := assigner.best(first)) is None:
        return []
    floor = max(subtree.least_loss, assigner.value(choice))
    if not promising(floor):
        return []
    best = tuple(choice.tolist())
    scored = layout.score(scorer, assigner.placement(best))
    offer(scorer.problem, ranking, scored)

    floors = _floors_by_table(assigner, choice)
    if layout.each_node_alone and not layout.exact and (choice == assigner.unlimited(first)).all():
        floor = max(floor, scored.loss.low)
        floors = np.maximum(floors, _floors_by_score(assigner, choice, table.weights, scored.loss.low))
    return [
        Subtree(least, subtree.least_cost, ("assignments", links, hosts, best, position, (station,)))
        for least, _, position, station in sorted(_departures(best, len(first), floors, floor))
        if worth_finding(scorer.problem, ranking, least, subtree.least_cost)
    ]


def _floors_by_table(assigner: Assigner, choice: Ints) -> Floats:
    """[i, s]: the earlier members as chosen, member i at station s, and each later one at its best."""
    before = np.concatenate(([0.0], assigner.terms(choice).cumsum()))[:-1]
    after = np.concatenate(([0.0], assigner.costs.min(axis=1)[::-1].cumsum()))[:-1][::-1]
    floors: Floats = (assigner.fixed + before + after)[:, None] + assigner.costs
    return floors


def _floors_by_score(assigner: Assigner, choice: Ints, weights: Floats, loss: float) -> Floats:
    """[i, s]: with member i at station s, from the true loss when each free member has its best station.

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
