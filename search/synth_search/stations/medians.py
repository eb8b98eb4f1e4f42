"""The placement of least value in a table of costs: greedily, and by a search of limited effort."""

from heapq import heappop, heappush

from synth_evaluators import watch
from synth_evaluators.model import Placement

from ..ranking import compare_values
from .assignment import best_placement
from .costs import Costs, Table
from .hosts import HostSets, branch, values_with_each
from .request import Rules

_EFFORT = 5_000_000  # in entries of the table: a count, unlike a clock, gives the same answer every time
_LEAST_ENTRIES = 2500  # what numpy's overhead is worth on a small table


def affordable_centrals(costs: Costs, rules: Rules, budget: float) -> list[int]:
    """Where the central station can go, best first if it were the only station."""

    def alone(central: int) -> float:
        watch.check_time()
        table = costs(central)
        return float(table.weights @ table.unit[:, central])

    return sorted(
        (central for central in rules.centrals if rules.least_cost((central,)) <= budget), key=alone
    )


def greedy_placement(table: Table, rules: Rules, central: int, budget: float) -> Placement:
    """Open the station that helps most, of those that leave enough money for the rest, until all are open."""
    sets = HostSets((central,))
    while sets.missing(rules):
        watch.check_time()
        free = sets.free(rules)
        ranked = values_with_each(table, rules, sets.opened, free).argsort(kind="stable")
        larger = ((*sets.opened, free[position]) for position in ranked)
        sets = HostSets(next(opened for opened in larger if rules.least_cost(opened) <= budget))
    return best_placement(table, rules, sets.opened)


def least_placement(costs: Costs, rules: Rules, budget: float) -> tuple[Placement, bool]:
    """The best placement found within the budget, and whether it is proved to have the least value."""
    centrals = affordable_centrals(costs, rules, budget)
    best = greedy_placement(costs(centrals[0]), rules, centrals[0], budget)
    least = costs(best.central).value(best)

    def hopeful(value: float) -> bool:
        return compare_values(value, least) < 0

    # Deepest first, so that whole placements turn up early.
    waiting = [(0, 0.0, rank, HostSets((central,))) for rank, central in enumerate(centrals)]
    effort = _EFFORT
    try:
        while waiting and effort > 0:
            watch.check_time()
            depth, floor, rank, sets = heappop(waiting)
            if not hopeful(floor) or rules.least_cost(sets.opened, sets.closed) > budget:
                continue
            table = costs(sets.opened[0])
            if sets.missing(rules):
                for part_floor, part in branch(table, rules, sets, hopeful):
                    heappush(waiting, (depth - 1, part_floor, rank, part))
            elif hopeful(value := table.value(placement := best_placement(table, rules, sets.opened))):
                best, least = placement, value
            effort -= table.unit.size + _LEAST_ENTRIES
    except watch.OutOfTime:
        return best, False
    return best, not any(hopeful(floor) for _, floor, _, _ in waiting)
