"""Branch-and-bound over the links, then the hosts, then the assignment."""

from collections.abc import Sequence
from dataclasses import replace

from synth_evaluators.flows import Rescorer
from synth_evaluators.model import Design, Placement

from ..links import branching
from ..links.openings import loss_cutoff
from ..objective import Objective
from ..ranking import Ranking
from ..run import Run
from ..tree import Subtree, prove
from .hosts import HostSets, branch, quick_floor
from .layout import Layout, layout_of
from .next_best import all_assignments, expand_assignments
from .request import Rules


def exact(run: Run) -> None:
    """Find the true ranking. Until that is done, the bound holds for every design."""
    try:
        prove(run, "Proving the placement", _expand, lambda: _roots(run.objective))
    finally:
        if not run.findings.proved and not run.findings.bound:
            run.findings.bound = None  # a limit of 0 says nothing


def _roots(objective: Objective) -> list[Subtree]:
    layout = layout_of(objective, Design())
    costs = layout.floor_with_any_links
    floor = min(quick_floor(costs(central), layout.rules) for central in layout.rules.centrals)
    return [Subtree(floor, layout.rules.cheapest, ("links", branching.whole_tree(objective).choices))]


def _expand(objective: Objective, ranking: Ranking, subtree: Subtree) -> Sequence[Subtree]:
    expand = {
        "links": _expand_links,
        "layout": _expand_layout,
        "hosts": _expand_hosts,
        "assignments": expand_assignments,
    }[subtree.choices[0]]
    return expand(objective, ranking, subtree)


def _expand_links(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """The tree of the search for links alone, where each design opens a search for its stations."""
    node = subtree.choices[1]
    links = node[0]
    station_cost = objective.kept("cheapest stations", lambda: Rules(objective.problem).cheapest)
    cost = objective.problem.cost(links) + station_cost
    if not objective.worth_finding(ranking, subtree.least_loss, max(cost, subtree.least_cost), links):
        return []
    own: list[Subtree] = []

    def defer(design: Design, floor: float) -> None:
        own.append(Subtree(floor, cost, ("layout", design)))

    others = branching.expand(objective, ranking, subtree._replace(choices=node), defer)
    return [*own, *(other._replace(choices=("links", other.choices)) for other in others)]


def _expand_layout(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    layout = layout_of(objective, subtree.choices[1])
    if not objective.worth_finding(ranking, _demand_floor(objective, ranking, layout), subtree.least_cost):
        return []
    parts = [
        (max(subtree.least_loss, quick_floor(layout.floor(central), layout.rules)), HostSets((central,)))
        for central in layout.rules.centrals
    ]
    return [_with_hosts(layout, *part) for part in sorted(parts)]


def _demand_floor(objective: Objective, ranking: Ranking, layout: Layout) -> float:
    """What the demands lose under any placement. Without capacities, most links fail on that alone."""
    problem, links = objective.problem, layout.links
    if layout.network.has_capacities or not layout.network.demands or links == Design():
        return layout.demands.loss if layout.independent else 0.0
    rescorer = objective.kept(
        "demands alone",
        lambda: Rescorer(replace(problem.network, management=None), "q_ikc", problem.settings),
    )
    added = [problem.candidates[index] for index in links.added]
    return rescorer.loss(added, links.removed, loss_cutoff(problem, ranking))


def _expand_hosts(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    _, links, *decided = subtree.choices
    layout, sets = layout_of(objective, links), HostSets(*decided)
    rules = layout.rules
    lowest_stations = sorted((*sets.opened[1:], *sets.free(rules)[: sets.missing(rules)]))
    lowest = layout.design(Placement(sets.opened[0], tuple(lowest_stations)))

    def hopeful(floor: float) -> bool:
        return objective.worth_finding(ranking, max(floor, subtree.least_loss), subtree.least_cost, lowest)

    if not hopeful(subtree.least_loss):
        return []
    parts = branch(layout.floor(sets.opened[0]), rules, sets, hopeful)
    return [_with_hosts(layout, max(floor, subtree.least_loss), part) for floor, part in parts]


def _with_hosts(layout: Layout, floor: float, sets: HostSets) -> Subtree:
    cost = layout.problem.cost(layout.links) + layout.rules.least_cost(sets.opened, sets.closed)
    if sets.missing(layout.rules):
        return Subtree(floor, cost, ("hosts", layout.links, *sets))
    return Subtree(floor, cost, all_assignments(layout.links, sets.opened))
