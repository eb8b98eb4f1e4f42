"""Re-solving around the best design: free the links near a few nodes, fix the others, and solve the rest."""

import math
import random
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats, Ints

from ...milp import Row
from ..formulation.flow_model import capacity_for_sale
from ..formulation.goals import Cost, Goal, LeftOut
from ..formulation.instance import Instance
from ..formulation.plan import RoutingPlan, Share, Shares, missing
from ..formulation.purchase_model import PurchaseModel
from ..formulation.purchase_options import PurchaseOptions, by_value
from ..solvers.model import Model
from .diving import dived
from .repair import ResidualCapacity
from .route_pool import Mover, RoutePool, loads_of, may_drop

_NODES = 100  # of branch-and-bound, in a round
_MOST_SECONDS = 2.0  # in a round, under a time limit
_FIRST_LINKS, _FEWEST_LINKS, _GROWTH = 10.0, 4.0, 1.15
_MOST_COLUMNS = 3000  # of routes
_FEWEST_ROUTES, _MOST_ROUTES = 4, 16  # for each flow
_WHOLE_MOVERS_PER_LINK = 8
_PRICINGS = 4
_FREE_NOISE, _FIXED_NOISE = 1.0, 0.4  # in the logarithm of a link's price
_TRACE = 1e-9
# Many quick solves find more than a few thorough ones.
_HURRIED: dict[str, bool | int | float | str] = {
    "presolve": "on",  # it can err in a bound, and none is taken here
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_feasibility_tolerance": 1e-8,
}


class Resolver:
    """The flows choose among pooled routes, so every rule for a route holds, and nothing is proved."""

    def __init__(self, instance: Instance, options: PurchaseOptions, pool: RoutePool, seed: int) -> None:
        self._instance, self._options, self._pool = instance, options, pool
        self._rng = random.Random(seed)
        self._dive_rng = np.random.default_rng(seed)
        self._link_count = _FIRST_LINKS  # grows while the solves finish, and shrinks when they do not

    def draft(self, plan: RoutingPlan, goal: Goal, cut_sets: Sequence[Row]) -> RoutingPlan | None:
        """Another plan, if one round finds one that is no worse."""
        free = self._free_links(plan)
        model = _RouteChoice(self._instance, self._options, plan, goal, free, self._movers(plan, goal, free))
        model.milp.add_rows(cut_sets)
        with watch.time_limit(_MOST_SECONDS if watch.seconds_left() < math.inf else None):
            solution = model.milp.solve(model.start, nodes=_NODES)
        count = self._link_count * (_GROWTH if solution.finished else 1 / _GROWTH)
        self._link_count = min(max(count, _FEWEST_LINKS), len(self._instance.network.links))
        if solution.values is None or np.array_equal(solution.values, model.start):
            return None
        return model.plan(solution.values)

    def dive(self, plan: RoutingPlan, goal: Goal, cut_sets: Sequence[Row]) -> RoutingPlan | None:
        """The same with every link free, by diving: it can move capacity further than branching reaches."""
        free = set(range(len(self._instance.network.links)))
        model = _RouteChoice(self._instance, self._options, plan, goal, free, self._movers(plan, goal, free))
        model.milp.add_rows(cut_sets)
        values = model.dive(self._dive_rng)
        return None if values is None else model.plan(values)

    def _free_links(self, plan: RoutingPlan) -> set[int]:
        """Those that touch a random connected set of nodes, or else those inside a larger one."""
        links, rng = self._instance.network.links, self._rng
        limits = self._instance.limits(plan.purchase)
        at_node = defaultdict(list)
        for number, link in enumerate(links):
            at_node[link.source].append((number, link.target))
            at_node[link.target].append((number, link.source))
        inside_only, nodes, free = rng.random() < 0.5, set[int](), dict[int, None]()
        neighbours: list[int] = []
        while len(free) < int(self._link_count) and len(nodes) < len(at_node):
            node = rng.choice(neighbours or [each for each in at_node if each not in nodes])
            nodes.add(node)
            for number, other in rng.sample(at_node[node], len(at_node[node])):
                if other in nodes or not inside_only:
                    free[number] = None
                if self._is_usable(number, plan, limits):
                    neighbours.append(other)
            neighbours = [each for each in neighbours if each not in nodes]
        return set(free)

    def _is_usable(self, link: int, plan: RoutingPlan, limits: Sequence[float]) -> bool:
        rows = self._instance.link_rows[link]
        return link not in plan.purchase.absent and (not rows or any(limits[row] for row in rows))

    def _movers(self, plan: RoutingPlan, goal: Goal, free: set[int]) -> list[Mover]:
        """As many as a quick solve can take: first those that are left out or use a free link."""
        instance, limits = self._instance, self._instance.limits(plan.purchase)
        links = range(len(instance.network.links))
        closed = {link for link in links if link not in free and not self._is_usable(link, plan, limits)}

        def is_affected(index: int) -> bool:
            shares = plan.shares[index]
            used = (arc // 2 for share in shares for arc in chain(*share.paths))
            return not free.isdisjoint(used) or bool(missing(instance.flows[index].rate, shares))

        flows = [index for index in goal.flows if plan.shares[index] or may_drop(goal, index)]
        self._rng.shuffle(flows)
        flows.sort(key=lambda index: not is_affected(index))
        most = _MOST_COLUMNS // _FEWEST_ROUTES if instance.rules.split else _WHOLE_MOVERS_PER_LINK * len(free)
        for _ in range(_PRICINGS):
            self._pool.add_cheapest(flows[: 2 * most], self._prices(plan, free, closed))
        routes = min(_MOST_ROUTES, max(_FEWEST_ROUTES, _MOST_COLUMNS // max(1, min(most, len(flows)))))
        place = {index: at for at, index in enumerate(flows)}
        movers = self._pool.movers(plan, goal, closed, most_routes=routes, mirrored_only=True)
        return sorted(movers, key=lambda mover: min(map(place.__getitem__, mover[0])))[:most]

    def _prices(self, plan: RoutingPlan, free: set[int], closed: set[int]) -> dict[int, float]:
        """By arc: about what a unit of rate costs there, varied at random."""
        instance, prices = self._instance, {}
        traffic = math.fsum(flow.rate for flow in instance.flows) / len(instance.network.nodes)
        for number, link in enumerate(instance.network.links):
            if number not in closed:
                modules = by_value(instance.modules(number))[:1]
                prices[number] = sum(module.cost / module.capacity for _, module in modules)
                if number in plan.purchase.absent and traffic:
                    prices[number] += link.cost / min(link.capacity or traffic, traffic)
        least = min(filter(None, prices.values()), default=1.0)
        for number, price in prices.items():
            noise = _FREE_NOISE if number in free else _FIXED_NOISE
            prices[number] = (price or least) * self._rng.lognormvariate(0, noise)
        return {arc: prices[arc // 2] for arc in instance.arcs if arc // 2 in prices}


class _RouteChoice:
    """The purchase's variables, and one for each option of each mover. Other flows stay as they are."""

    def __init__(
        self,
        instance: Instance,
        options: PurchaseOptions,
        plan: RoutingPlan,
        goal: Goal,
        free: set[int],
        movers: Sequence[Mover],
    ) -> None:
        self._instance, self._plan, self._goal, self._movers = instance, plan, goal, movers
        self._unit = statistics.fmean([flow.rate for flow in instance.flows if flow.rate] or [1.0])
        model = Model("around")
        self._buying = buying = PurchaseModel(model, instance, options)
        if isinstance(goal, Cost):
            model.minimize(buying.cost)
        self.milp = model.as_milp(**_HURRIED)
        bought = buying.start(plan.purchase)
        self._costs = model.costs()
        self._columns = [self._add_columns(mover) for mover in movers]
        self.start: Floats = np.array(
            [*map(bought.__getitem__, range(len(model.variables))), *chain(*map(self._shares_of, movers))]
        )
        moving = {index for mover in movers for index in mover[0]}
        staying = tuple(() if index in moving else shares for index, shares in enumerate(plan.shares))
        self._staying = RoutingPlan(staying, plan.purchase)
        in_use = {arc // 2 for shares in staying for share in shares for arc in chain(*share.paths)}
        optional = {link: column for link, column in buying.present.items() if link in free - in_use}
        fixed = [column for link, column in buying.present.items() if link not in optional]
        fixed += [column for (link, _), column in buying.counts.items() if link not in free]
        self.milp.set_ends(fixed, self.start[fixed], self.start[fixed])
        self._open = np.setdiff1d(np.arange(len(model.variables)), fixed).astype(np.int64)
        self._most = np.array([model.variables[column].upBound for column in self._open], np.float64)
        self.milp.add_rows(chain(self._choice_rows(optional), self._capacity_rows()))

    def dive(self, rng: np.random.Generator) -> Floats | None:
        """Values with a whole purchase that are no worse than the start."""
        cutoff = float(self.start @ self._costs) * (1 + _TRACE)
        return dived(self.milp, self._open, np.zeros(len(self._open)), self._most, cutoff=cutoff, rng=rng)

    def plan(self, values: Floats) -> RoutingPlan:
        shares: list[Shares] = list(self._staying.shares)
        for mover, columns in zip(self._movers, self._columns, strict=True):
            for option, part in zip(mover, values[columns].tolist(), strict=True):
                for index, paths in option.items():
                    if paths and part > _TRACE:
                        shares[index] += (Share(self._instance.flows[index].rate * part, paths),)
        return RoutingPlan(tuple(shares), self._buying.purchase(values.tolist()))

    def _add_columns(self, mover: Mover) -> Ints:
        index = next(iter(mover[0]))
        flow = self._instance.flows[index]
        counted = isinstance(self._goal, LeftOut) and may_drop(self._goal, index)
        costs = [flow.rate / self._unit * (counted and not option[index]) for option in mover]
        self._costs += costs
        return self.milp.add_columns(costs, whole=not self._instance.divisible(flow))

    def _shares_of(self, mover: Mover) -> list[float]:
        """Of the flow's rate, on each option, in the plan."""
        index = next(iter(mover[0]))
        rate, shares = self._instance.flows[index].rate, self._plan.shares[index]
        parts = {share.paths: share.rate / rate if rate else 1.0 for share in shares}
        parts[()] = max(0.0, 1 - sum(parts.values()))
        return [parts.get(option[index], 0.0) for option in mover]

    def _choice_rows(self, optional: dict[int, int]) -> Iterator[Row]:
        """Each mover keeps what it carries, or counts what it drops, and uses only links that are built."""
        for mover, columns in zip(self._movers, self._columns, strict=True):
            total = float(self.start[columns].sum())
            yield Row(columns, 1.0, total, total)
            users = defaultdict(list)
            for option, column in zip(mover, columns, strict=True):
                for link in optional.keys() & {arc // 2 for arc in chain(*chain(*option.values()))}:
                    users[link].append(column)
            for link, using in users.items():
                yield Row([*using, optional[link]], [1.0] * len(using) + [-1.0], most=0.0)

    def _capacity_rows(self) -> Iterator[Row]:
        instance = self._instance
        loads: dict[int, dict[int, float]] = defaultdict(dict)
        for option, column in zip(chain(*self._movers), chain(*self._columns), strict=True):
            for row, load in loads_of(instance, option).items():
                loads[row][column] = load
        for row, taken in enumerate(ResidualCapacity.of(instance, self._staying).loads):
            for_sale, room = capacity_for_sale(instance, self._buying, row)
            if terms := loads[row] | for_sale:
                factors = np.array(list(terms.values())) / self._unit
                yield Row(list(terms), factors, most=(room - taken) / self._unit)
