"""The p-median problem on a table of costs: greedy placement, and branching with the Lagrangian bound."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Placement
from synth_evaluators.model.structure import Floats, Ints

from ..ranking import compare_values
from .assignment import best_placement
from .costs import Costs, CostTable
from .rules import StationRules

_EFFORT = 5_000_000  # in entries of the table: a count, unlike a clock, gives the same answer every time
_LEAST_ENTRIES = 2500  # what numpy's overhead is worth on a small table
_STEPS = 60
_PATIENCE = 4  # steps with no better bound, before the stride is halved
_LEAST_STRIDE = 0.03
_ROUNDING = 1e-14  # of the prices, which are added to the bound and taken off again


class HostSets(NamedTuple):
    """The sets of hosts that hold every opened one and no closed one."""

    opened: tuple[int, ...]  # the central station first
    closed: tuple[int, ...] = ()
    prices: tuple[float, ...] = ()  # of each node, where the parent's bound left them

    def free(self, rules: StationRules) -> list[int]:
        decided = {*self.opened, *self.closed}
        return [host for host in rules.hosts if host not in decided]

    def missing(self, rules: StationRules) -> int:
        return rules.count + 1 - len(self.opened)


def affordable_centrals(costs: Costs, rules: StationRules, budget: float) -> list[int]:
    """Where the central station can go, best first if it were the only station."""

    def alone(central: int) -> float:
        watch.check_time()
        table = costs(central)
        return float(table.weights @ table.unit[:, central])

    return sorted(
        (central for central in rules.centrals if rules.least_cost((central,)) <= budget), key=alone
    )


def greedy_placement(table: CostTable, rules: StationRules, central: int, budget: float) -> Placement:
    """Open the station that helps most, of those that leave enough money for the rest, until all are open."""
    sets = HostSets((central,))
    while sets.missing(rules):
        watch.check_time()
        free = sets.free(rules)
        ranked = values_with_each(table, rules, sets.opened, free).argsort(kind="stable")
        larger = ((*sets.opened, free[position]) for position in ranked)
        sets = HostSets(next(opened for opened in larger if rules.least_cost(opened) <= budget))
    return best_placement(table, rules, sets.opened)


def least_placement(costs: Costs, rules: StationRules, budget: float) -> tuple[Placement, bool]:
    """The best placement found within the budget, and whether it is proved to have the least value."""
    centrals = affordable_centrals(costs, rules, budget)
    best = greedy_placement(costs(centrals[0]), rules, centrals[0], budget)
    least = costs(best.central).value(best)

    def promising(value: float) -> bool:
        return compare_values(value, least) < 0

    # Deepest first, so that whole placements turn up early.
    waiting = [(0, 0.0, rank, HostSets((central,))) for rank, central in enumerate(centrals)]
    effort = _EFFORT
    try:
        while waiting and effort > 0:
            watch.check_time()
            depth, floor, rank, sets = heappop(waiting)
            if not promising(floor) or rules.least_cost(sets.opened, sets.closed) > budget:
                continue
            table = costs(sets.opened[0])
            if sets.missing(rules):
                for part_floor, part in branch(table, rules, sets, promising):
                    heappush(waiting, (depth - 1, part_floor, rank, part))
            elif promising(value := table.value(placement := best_placement(table, rules, sets.opened))):
                best, least = placement, value
            effort -= table.unit.size + _LEAST_ENTRIES
    except watch.OutOfTime:
        return best, False
    return best, not any(promising(floor) for _, floor, _, _ in waiting)


def branch(
    table: CostTable, rules: StationRules, sets: HostSets, promising: Callable[[float], bool]
) -> Iterator[tuple[float, HostSets]]:
    """Split the sets by their next host. Each part comes with a floor on its values, lowest first.

    `promising` says whether a value is low enough to matter. The parts that it rules out are left out.
    """
    free, missing = sets.free(rules), sets.missing(rules)
    if missing == 1 and not rules.limits_sizes:
        base, shares, prices = 0.0, values_with_each(table, rules, sets.opened, free), sets.prices
    else:
        base, shares, prices = _Relaxation(table, rules, sets).tighten(promising)
    order = np.argsort(shares, kind="stable")
    ranked, rising = [free[position] for position in order], shares[order].tolist()
    for first in range(len(free) - missing + 1):
        floor = base + sum(rising[first : first + missing])
        if not promising(floor):
            return
        yield floor, HostSets((*sets.opened, ranked[first]), (*sets.closed, *ranked[:first]), prices)


def quick_floor(table: CostTable, rules: StationRules) -> float:
    """A floor on every value in the table: each node takes its least term, as if all hosts were open."""
    watch.check_time()
    hosts, nodes = list(rules.hosts), list(rules.managed)
    terms = table.weights[:, None] * table.unit[:, hosts]
    terms[hosts, np.arange(len(hosts))] = table.hosting[hosts]
    return table.fixed + float(terms[nodes].min(axis=1).sum())


def values_with_each(
    table: CostTable, rules: StationRules, opened: tuple[int, ...], others: list[int]
) -> Floats:
    """The value of the opened hosts with each one other added, with no regard to the size limits."""
    weights = np.zeros(len(table.weights))
    members = list(set(rules.managed).difference(opened))
    weights[members] = table.weights[members]
    unit = np.minimum(table.unit[:, others], table.unit[:, opened].min(axis=1)[:, None])
    unit[others, np.arange(len(others))] = 0.0
    values: Floats = table.fixed + table.hosting[list(opened)].sum() + table.hosting[others] + weights @ unit
    return values


class _Relaxation:
    """Drop "each node has one station", and pay a price for each node that a station takes.

    Each host then picks its own nodes, which gives it a share. At any prices, no set of hosts has a lower
    value than a common base plus its hosts' shares.
    """

    def __init__(self, table: CostTable, rules: StationRules, sets: HostSets) -> None:
        self.table, self.rules, self.sets = table, rules, sets
        self.free = sets.free(rules)
        self.nodes = [*self.free, *sorted(set(rules.managed).difference(sets.opened, self.free))]
        self.costs = table.unit[self.nodes][:, [*self.free, *sets.opened]].T * table.weights[self.nodes]
        own = np.arange(len(self.free))
        self.costs[own, own] = np.inf
        self.hosting = table.hosting[self.free]
        self.fixed = table.fixed + float(table.hosting[list(sets.opened)].sum())

    def tighten(self, promising: Callable[[float], bool]) -> tuple[float, Floats, tuple[float, ...]]:
        """The base, the free hosts' shares and the prices, at the best bound that subgradient steps find."""
        prices = self._first_prices()
        highest, reachable, stride, stalled = -np.inf, np.inf, 1.0, 0
        for step in range(_STEPS):
            watch.check_time()
            base, shares, chosen, surplus = self._solve(prices)
            bound = base + float(shares[chosen].sum())
            stalled += 1
            if bound > highest:
                highest, best, stalled = bound, (base, shares, prices), 0
            if stalled == _PATIENCE:
                stride, stalled = stride / 2, 0
            if stride < _LEAST_STRIDE or not surplus.any() or not promising(bound):
                break
            if step % 15 == 0:
                reachable = min(reachable, self._value(chosen))
            prices = prices - stride * (reachable - bound) / (surplus @ surplus) * surplus
        by_node = np.zeros(len(self.table.weights))
        by_node[self.nodes] = best[2]
        return best[0], best[1], tuple(by_node.tolist())

    def _first_prices(self) -> Floats:
        if self.sets.prices:
            return np.array(self.sets.prices)[self.nodes]
        # What a node pays when the hosts are spread evenly: about its (hosts ÷ stations)th cheapest.
        rank = min(len(self.costs) // (2 * self.rules.count + 2), len(self.costs) - 2)
        prices: Floats = np.partition(self.costs, rank, axis=0)[rank]
        return prices

    def _solve(self, prices: Floats) -> tuple[float, Floats, Ints, Floats]:
        """The base, the shares, the best free hosts, and how many times more than once each node is taken."""
        count, missing = len(self.free), self.sets.missing(self.rules)
        net = self.costs - prices
        taken = net < 0
        if self.rules.limits_sizes:
            rank = net.argsort(axis=1).argsort(axis=1)
            taken = (rank < self.rules.min_nodes) | (taken & (rank < self.rules.max_nodes))
        gains = np.where(taken, net, 0.0).sum(axis=1)
        shares = gains[:count] + self.hosting - prices[:count]
        chosen = shares.argpartition(missing - 1)[:missing]
        surplus = taken[chosen].sum(axis=0) + taken[count:].sum(axis=0) - 1.0
        surplus[chosen] += 1
        base = self.fixed + prices.sum() + gains[count:].sum() - _ROUNDING * np.abs(prices).sum()
        return float(base), shares, chosen, surplus

    def _value(self, chosen: Ints) -> float:
        hosts = [*self.sets.opened, *(self.free[position] for position in chosen)]
        return self.table.value(best_placement(self.table, self.rules, hosts))
