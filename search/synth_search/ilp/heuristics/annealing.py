"""Improving a plan by simulated annealing on a pool of routes. Overload is allowed at a rising price."""

import statistics
from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats

from ..formulation.goals import Cost, Goal, Hazard, LeftOut
from ..formulation.instance import Instance
from ..formulation.plan import Purchase, RoutingPlan, Share, Shares
from ..formulation.purchase_options import by_value
from .annealing_kernel import Capacities, Draws, Options, anneal
from .repair import ResidualCapacity
from .route_pool import Option, RoutePool, loads_of, may_drop

_STAGES = 60
_MOVES_PER_MOVER = 60_000
_MOST_MOVES = 6_000_000
# The temperature, and the penalty for overload, in the price of a typical flow on a typical arc.
_STAGES_TO_FIT, _STAGES_TO_BUY = ((1.0, 0.5), (0.02, 50.0)), ((1.0, 1.5), (0.05, 200.0))  # first and last
# Shares of an arc's price that a route pays in any case: a short one leaves room for others.
_SPARING_TRAFFIC, _SPARING_COST = 0.02, 0.6


class Annealer:
    def __init__(self, instance: Instance, pool: RoutePool, seed: int) -> None:
        self._instance, self._pool = instance, pool
        self._move_rng = np.random.default_rng(seed)

    def draft(self, plan: RoutingPlan, goal: Goal) -> RoutingPlan:
        """Routes that may overload the plan's links. For `Cost`, with the modules that they need."""
        instance = self._instance
        prices = _arc_prices(instance, plan, goal)
        for index in goal.flows:
            if plan.shares[index] or may_drop(goal, index):
                self._pool.explore(index, prices)
        self._pool.learn(plan)
        movers = list(self._pool.movers(plan, goal, plan.purchase.absent))
        if not movers or not prices:
            return plan
        options = [option for mover in movers for option in mover]
        arrays = _option_arrays(instance, movers, [_cost(instance, goal, prices, each) for each in options])
        capacities = _capacities(instance, plan, growing=isinstance(goal, Cost))
        rate = statistics.fmean(sum(instance.flows[index].rate for index in mover[0]) for mover in movers)
        shares: list[Shares] = [() if index in goal.flows else each for index, each in enumerate(plan.shares)]
        price = statistics.fmean(prices.values())
        first, last = _STAGES_TO_BUY if isinstance(goal, Cost) else _STAGES_TO_FIT
        stages = np.geomspace(first, last, _STAGES) * (price * rate, price)
        for chosen in _cooled(arrays, capacities, stages, self._move_rng):
            for index, paths in options[chosen].items():
                shares[index] = (Share(instance.flows[index].rate, paths),) if paths else ()
        draft = RoutingPlan(tuple(shares), plan.purchase)
        if not isinstance(goal, Cost):
            return draft
        return RoutingPlan(draft.shares, ResidualCapacity.of(instance, draft).refitted())


def _cooled(options: Options, capacities: Capacities, stages: Floats, rng: np.random.Generator) -> list[int]:
    chosen, loads = options.start[:-1].copy(), np.zeros(len(capacities.limit))
    for option in chosen:
        first = slice(options.load_start[option], options.load_start[option + 1])
        loads[options.load_row[first]] += options.load_rate[first]
    moves = min(_MOST_MOVES, _MOVES_PER_MOVER * len(chosen)) // _STAGES
    for temperature, penalty in stages:
        watch.check_time()
        allowances = rng.exponential(temperature, moves)
        draws = Draws(rng.integers(len(chosen), size=moves), rng.random(moves), allowances)
        anneal(options, capacities, draws, float(penalty), chosen, loads)
    return [int(option) for option in chosen]


def _arc_prices(instance: Instance, plan: RoutingPlan, goal: Goal) -> dict[int, float]:
    """About what a unit of rate adds to the goal on each arc that the plan has."""
    arcs = [arc for arc in instance.arcs if arc // 2 not in plan.purchase.absent]
    if isinstance(goal, LeftOut):
        return dict.fromkeys(arcs, 1.0)
    if isinstance(goal, Hazard):
        return {arc: instance.arc_hazard(arc) for arc in arcs}
    best = {arc: by_value(instance.modules(arc // 2))[:1] for arc in arcs}
    prices = {arc: module.cost / module.capacity for arc in arcs for _, module in best[arc] if module.cost}
    return dict.fromkeys(arcs, min(prices.values()) / 2) | prices if prices else {}


def _cost(instance: Instance, goal: Goal, prices: dict[int, float], option: Option) -> float:
    cost = 0.0
    for index, paths in option.items():
        flow = instance.flows[index]
        if isinstance(goal, Hazard):
            cost += flow.rate * sum(instance.hazard(flow, path) for path in paths)
        else:
            sparing = _SPARING_COST if isinstance(goal, Cost) else _SPARING_TRAFFIC
            cost += flow.rate * (sparing * sum(prices[arc] for arc in chain(*paths)) if paths else 1.0)
    return cost


def _option_arrays(instance: Instance, movers: Sequence[Sequence[Option]], costs: Sequence[float]) -> Options:
    loads = [loads_of(instance, option) for option in chain(*movers)]
    return Options(
        np.array([0, *accumulate(map(len, movers))], np.int64),
        np.array(costs, np.float64),
        np.array([0, *accumulate(map(len, loads))], np.int64),
        np.array([row for load in loads for row in load], np.int64),
        np.array([rate for load in loads for rate in load.values()], np.float64),
    )


def _capacities(instance: Instance, plan: RoutingPlan, *, growing: bool) -> Capacities:
    rows = instance.rows
    modules = [
        [module for _, module in by_value(instance.modules(row.link))] if growing else [] for row in rows
    ]
    twins = [
        next((other for other in instance.link_rows[row.link] if other != index), index)
        if modules[index]
        else index
        for index, row in enumerate(rows)
    ]
    share = instance.rules.max_utilization
    return Capacities(
        np.array(instance.limits(Purchase() if growing else plan.purchase), np.float64),
        np.array(twins, np.int64),
        np.array([0, *accumulate(map(len, modules))], np.int64),
        np.array([module.capacity * share for each in modules for module in each], np.float64),
        np.array([module.cost for each in modules for module in each], np.float64),
    )
