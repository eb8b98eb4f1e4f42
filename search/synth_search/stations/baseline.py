"""The placement that a search is measured against."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from synth_evaluators import watch
from synth_evaluators.flows import complete_placement, distances_to
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import Design, Placement

from ..problem import Problem
from .assignment import Assigner
from .costs import CostTable, PairCosts, table_bytes
from .medians import least_placement
from .rules import StationRules, checked_rules

_TIME_SHARE = 0.25  # of the time left
_SAMPLED_HOSTS = 64


def baseline_design(problem: Problem, note: Callable[[str], None] = lambda text: None) -> Design:
    """The file's placement, or else the one of least total distance. It refuses an impossible request."""
    rules, network = checked_rules(problem), problem.network
    if network.placement is not None:
        placement = complete_placement(network)
        return Design(placement=replace(placement, stations=tuple(sorted(placement.stations))))
    watch.progress("Placing the baseline's stations")
    fits = table_bytes(len(network.nodes), len(network.nodes)) <= memory_limit(problem.settings)
    if found := watch.attempt(lambda: _least_distance(problem, rules), _TIME_SHARE) if fits else None:
        placement, proved = found
        doubt = "" if proved else " that a search of limited effort found"
    else:
        with watch.essential("Placing the baseline's stations"):
            placement = _among_a_sample(problem, rules)
        cause = watch.cause_of_stop() if fits else "the memory limit"
        doubt = f" that a greedy choice among a sample of hosts found, because of {cause}"
    note(
        "The network has no stations, so the baseline places them at the least total distance "
        f"from each node to its manager{doubt}."
    )
    return Design(placement=placement)


def meets_request(problem: Problem, design: Design) -> bool:
    """Whether a design's stations are as many as asked for, where they may be, and of the sizes allowed."""
    return design.placement is not None and StationRules(problem).allows(design.placement)


def _least_distance(problem: Problem, rules: StationRules) -> tuple[Placement, bool]:
    """A station's manager is the central one."""
    count = len(problem.network.nodes)
    distance = distances_to(problem.network, range(count))
    costs = PairCosts(0.0, np.zeros(count), distance.T, np.ones(count), distance)
    return least_placement(costs, rules, problem.most_cost)


def _among_a_sample(problem: Problem, rules: StationRules) -> Placement:
    """Open hosts greedily, in time and memory that grow with the nodes and not with their square."""
    count = len(problem.network.nodes)
    size = max(1, min(_SAMPLED_HOSTS, memory_limit(problem.settings) // table_bytes(count, 1)))
    spread = rules.hosts[:: -(-len(rules.hosts) // size)]
    # With the cheapest hosts in the sample, some choice is always within the budget.
    fixed = rules.centrals if len(rules.centrals) == 1 else ()
    sample = sorted({*spread, *fixed, *rules.by_price[: rules.count + 1]})
    distance = distances_to(problem.network, sample)
    opened: tuple[int, ...] = ()
    nearest = np.full(count, np.inf)
    while len(opened) <= rules.count:
        watch.check_time()
        totals = np.minimum(distance, nearest[:, None]).sum(axis=0)
        best = next(
            column
            for column in totals.argsort(kind="stable")
            if sample[column] not in opened
            and (opened or sample[column] in rules.centrals)
            and rules.least_cost((*opened, sample[column])) <= problem.most_cost
        )
        opened, nearest = (*opened, sample[best]), np.minimum(nearest, distance[:, best])
    table = CostTable(0.0, np.zeros(count), np.ones(count), distance)
    assigner = Assigner(table, rules, opened, columns=[sample.index(host) for host in sorted(opened)])
    choice = assigner.best()
    assert choice is not None
    return assigner.placement(choice.tolist())
