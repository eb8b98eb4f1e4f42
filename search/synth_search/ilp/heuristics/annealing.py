"""Improving a plan by simulated annealing on a pool of routes. Overload is allowed at a rising price."""

import math
import random
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

import numpy as np

from synth_evaluators import watch
from synth_evaluators.flows import Flow

from ..formulation.goals import Cost, Goal, Hazard, LeftOut
from ..formulation.instance import Instance
from ..formulation.plan import Path, Purchase, RoutingPlan, Share, Shares
from ..formulation.purchase_options import by_value
from .annealing_kernel import Capacities, Draws, Options, anneal
from .repair import ResidualCapacity, best_paths

Option = dict[int, tuple[Path, ...]]  # the paths of each of a mover's flows; none when it is left out

_NEW_ROUTES = 4  # for each flow, before each run
_ROUTES_OFFERED = 16
_ARC_PENALTY = 2.0  # the most by which a route lengthens its arcs, so that the next differs
_STAGES = 60
_MOVES_PER_MOVER = 60_000
_MOST_MOVES = 6_000_000
# The temperature, and the penalty for overload, in the price of a typical flow on a typical arc.
_FIRST_STAGE, _LAST_STAGE = (1.0, 0.5), (0.02, 50.0)
# Shares of an arc's price that a route pays in any case: a short one leaves room for others.
_SPARING_TRAFFIC, _SPARING_COST = 0.02, 0.3


class Annealer:
    """Keeps a pool of a few good routes for each flow, to choose among. No proof rests on the pool."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._pool: list[dict[tuple[Path, ...], None]] = [{} for _ in instance.flows]
        self._route_rng, self._move_rng = random.Random(seed), np.random.default_rng(seed)

    def learn(self, plan: RoutingPlan) -> None:
        """Add a plan's routes to the pool."""
        for index, shares in enumerate(plan.shares):
            for share in shares:
                self._add(index, share.paths)

    def draft(self, plan: RoutingPlan, goal: Goal) -> RoutingPlan:
        """Routes that may overload the plan's links. For `Cost`, with the modules that they need."""
        instance = self._instance
        prices = _arc_prices(instance, plan, goal)
        for index in goal.flows:
            if plan.shares[index] or _may_drop(goal, index):
                self._explore(index, prices)
        self.learn(plan)
        movers = list(self._movers(plan, goal))
        if not movers or not prices:
            return plan
        options = [option for mover in movers for option in mover]
        arrays = _option_arrays(instance, movers, [_cost(instance, goal, prices, each) for each in options])
        capacities = _capacities(instance, plan, growing=isinstance(goal, Cost))
        rate = statistics.fmean(sum(instance.flows[index].rate for index in mover[0]) for mover in movers)
        shares: list[Shares] = [() if index in goal.flows else each for index, each in enumerate(plan.shares)]
        for chosen in _cooled(arrays, capacities, statistics.fmean(prices.values()), rate, self._move_rng):
            for index, paths in options[chosen].items():
                shares[index] = (Share(instance.flows[index].rate, paths),) if paths else ()
        draft = RoutingPlan(tuple(shares), plan.purchase)
        if not isinstance(goal, Cost):
            return draft
        return RoutingPlan(draft.shares, ResidualCapacity.of(instance, draft).refitted())

    def _explore(self, index: int, prices: dict[int, float]) -> None:
        """Add routes that are cheap at these prices, roughly. An arc with no price is closed."""
        watch.check_time()
        flow = self._instance.flows[index]
        factors: dict[int, float] = {}

        def length(arc: int) -> float:
            return prices.get(arc, math.inf) * factors.get(arc, 1.0)

        for _ in range(_NEW_ROUTES):
            if (paths := best_paths(self._instance, flow, length)) is None:
                break
            self._add(index, paths)
            for arc in chain(*paths):
                factors[arc] = factors.get(arc, 1.0) * (1 + _ARC_PENALTY * self._route_rng.random() ** 2)

    def _add(self, index: int, paths: tuple[Path, ...]) -> None:
        if self._instance.allows(self._instance.flows[index], paths):
            self._pool[index].pop(paths, None)
            self._pool[index][paths] = None

    def _options(self, index: int, plan: RoutingPlan) -> list[Option]:
        """The flow's latest routes, among those that use only the plan's links."""
        latest, absent = reversed(self._pool[index]), plan.purchase.absent
        usable = [paths for paths in latest if absent.isdisjoint(arc // 2 for arc in chain(*paths))]
        return [{index: paths} for paths in usable[:_ROUTES_OFFERED]]

    def _movers(self, plan: RoutingPlan, goal: Goal) -> Iterator[list[Option]]:
        """A module serves both ways, so for `Cost` a flow and its way back move as one."""
        waiting: dict[Flow, list[int]] = defaultdict(list)  # flows, by the way back that they would pair with
        for index in goal.flows:
            flow = self._instance.flows[index]
            if _may_drop(goal, index):
                yield [*self._options(index, plan), {index: ()}]
            elif plan.shares[index] and not isinstance(goal, Cost):
                yield self._options(index, plan)
            elif plan.shares[index] and not waiting[flow]:
                pins = flow.pins and tuple(pin.reversed() for pin in flow.pins)
                waiting[flow._replace(source=flow.target, target=flow.source, pins=pins)].append(index)
            elif plan.shares[index]:
                yield from self._paired(plan, index, waiting[flow].pop())
        for index in chain(*waiting.values()):
            yield self._options(index, plan)

    def _paired(self, plan: RoutingPlan, index: int, partner: int) -> list[list[Option]]:
        alone, together = self._options(index, plan), []
        for option in alone:
            back = tuple(tuple(arc ^ 1 for arc in reversed(path)) for path in option[index])
            if not self._instance.allows(self._instance.flows[partner], back):
                return [alone, self._options(partner, plan)]
            together.append(option | {partner: back})
        return [together]


def _cooled(
    options: Options, capacities: Capacities, price: float, rate: float, rng: np.random.Generator
) -> list[int]:
    chosen, loads = options.start[:-1].copy(), np.zeros(len(capacities.limit))
    for option in chosen:
        first = slice(options.load_start[option], options.load_start[option + 1])
        loads[options.load_row[first]] += options.load_rate[first]
    moves = min(_MOST_MOVES, _MOVES_PER_MOVER * len(chosen)) // _STAGES
    for temperature, penalty in np.geomspace(_FIRST_STAGE, _LAST_STAGE, _STAGES):
        watch.check_time()
        allowances = rng.exponential(temperature * price * rate, moves)
        draws = Draws(rng.integers(len(chosen), size=moves), rng.random(moves), allowances)
        anneal(options, capacities, draws, float(penalty * price), chosen, loads)
    return [int(option) for option in chosen]


def _may_drop(goal: Goal, index: int) -> bool:
    return isinstance(goal, LeftOut) and index >= goal.members[0]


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
    loads = []
    for option in chain(*movers):
        load: Counter[int] = Counter()
        for index, paths in option.items():
            flow = instance.flows[index]
            load.update(dict.fromkeys(sorted(instance.rows_of(flow, paths)) if paths else (), flow.rate))
        loads.append(load)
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
