"""Branch-and-bound over the links, then the hosts, then the assignment."""

from collections.abc import Sequence
from dataclasses import replace

from synth_evaluators.model import Design, Placement

from ..objective import Objective
from ..ranking import Ranking
from ..run import Run
from ..survival import survives
from ..tree import Subtree, prove
from .hosts import HostSets, branch, quick_floor
from .layout import Layout, layout_of
from .next_best import all_assignments, expand_assignments
from .pruning import could_matter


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
    return _from_links(objective, Design(), floor, layout.rules.cheapest)


def _expand(objective: Objective, ranking: Ranking, subtree: Subtree) -> Sequence[Subtree]:
    expand = {
        "changes": _expand_changes,
        "layout": _expand_layout,
        "hosts": _expand_hosts,
        "assignments": expand_assignments,
    }[subtree.choices[0]]
    return expand(objective, ranking, subtree)


def _from_links(objective: Objective, links: Design, floor: float, station_cost: float) -> list[Subtree]:
    """The designs with just these changes to the links, and those with later ones as well."""
    problem = objective.problem
    cost = problem.cost(links) + station_cost
    if to_remove := problem.remove - len(links.removed):
        first, end = max(links.removed, default=-1) + 1, len(problem.network.links) - to_remove + 1
        return [Subtree(floor, cost, ("changes", links, first, end, station_cost))]
    subtrees = [Subtree(floor, cost, ("layout", links))]
    first, end = max(links.added, default=-1) + 1, len(problem.candidates)
    if len(links.added) < problem.most_links and first < end:
        subtrees.append(Subtree(floor, cost, ("changes", links, first, end, station_cost)))
    return subtrees


def _expand_changes(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """The next link to remove, or else to add, lies in a range. Halving it keeps the tree's stack short."""
    _, links, first, end, station_cost = subtree.choices
    problem = objective.problem
    cost = problem.cost(links) + station_cost
    if len(links.removed) < problem.remove:
        lowest = replace(links, removed=(*links.removed, first))
    else:
        lowest = replace(links, added=(*links.added, first))
        cost += float(objective.costs[first:end].min())
    if not could_matter(objective, ranking, subtree.least_loss, cost, lowest):
        return []
    if end - first == 1:
        return _from_links(objective, lowest, subtree.least_loss, station_cost)
    middle = (first + end) // 2
    halves = ((first, middle), (middle, end))
    return [Subtree(subtree.least_loss, cost, ("changes", links, *half, station_cost)) for half in halves]


def _expand_layout(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    links = subtree.choices[1]
    if not survives(objective.problem, links):
        return []
    layout = layout_of(objective, links)
    if layout.independent and not objective.worth_finding(ranking, layout.demands.loss, subtree.least_cost):
        return []
    parts = [
        (max(subtree.least_loss, quick_floor(layout.floor(central), layout.rules)), HostSets((central,)))
        for central in layout.rules.centrals
    ]
    return [_with_hosts(layout, *part) for part in sorted(parts)]


def _expand_hosts(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    _, links, *decided = subtree.choices
    layout, sets = layout_of(objective, links), HostSets(*decided)
    rules = layout.rules
    lowest_stations = sorted((*sets.opened[1:], *sets.free(rules)[: sets.missing(rules)]))
    lowest = layout.design(Placement(sets.opened[0], tuple(lowest_stations)))

    def hopeful(floor: float) -> bool:
        return could_matter(objective, ranking, max(floor, subtree.least_loss), subtree.least_cost, lowest)

    if not hopeful(subtree.least_loss):
        return []
    parts = branch(layout.floor(sets.opened[0]), rules, sets, hopeful)
    return [_with_hosts(layout, max(floor, subtree.least_loss), part) for floor, part in parts]


def _with_hosts(layout: Layout, floor: float, sets: HostSets) -> Subtree:
    cost = layout.problem.cost(layout.links) + layout.rules.least_cost(sets.opened, sets.closed)
    if sets.missing(layout.rules):
        return Subtree(floor, cost, ("hosts", layout.links, *sets))
    return Subtree(floor, cost, all_assignments(layout.links, sets.opened))
