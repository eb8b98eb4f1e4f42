"""A few good routes for each flow, for the heuristics to choose among. No proof rests on them."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import chain, islice

from synth_evaluators import watch
from synth_evaluators.flows import Flow

from ..formulation.goals import Cost, Goal, LeftOut
from ..formulation.instance import Instance
from ..formulation.plan import Path, RoutingPlan, Share
from ..formulation.route_graphs import State, Step
from .repair import best_paths

Option = dict[int, tuple[Path, ...]]  # the paths of each of a mover's flows; none when it is left out
Mover = list[Option]  # one flow, or a flow and its way back

_NEW_ROUTES = 4  # for each flow that is explored
_ROUTES_OFFERED = 16
_ARC_PENALTY = 2.0  # the most by which a route lengthens its arcs, so that the next differs


class RoutePool:
    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._pool: list[dict[tuple[Path, ...], None]] = [{} for _ in instance.flows]
        self._route_rng = random.Random(seed)

    def learn(self, plan: RoutingPlan) -> None:
        """Add a plan's routes to the pool."""
        for index, shares in enumerate(plan.shares):
            for share in shares:
                self._add(index, share.paths)

    def explore(self, index: int, prices: dict[int, float]) -> None:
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

    def add_cheapest(self, flows: Iterable[int], prices: Mapping[int, float]) -> None:
        """Add each flow's cheapest route. Flows from one source share the search, where that suits them."""
        instance, free = self._instance, self._instance.graphs.free

        @cache
        def last_steps(source: int) -> dict[State, Step]:
            return free.explore(source, None, lambda step: prices.get(step.arcs[0], math.inf))[1]

        for index in flows:
            flow = instance.flows[index]
            if flow.pins is None and instance.copies(flow) == 1:
                tree, path, node = last_steps(flow.source), list[int](), flow.target
                while node in tree:
                    path.append(arc := tree[node].arcs[0])
                    node = instance.arcs[arc].tail
                if node != flow.source or self._add(index, (tuple(path[::-1]),)):
                    continue
            if paths := best_paths(instance, flow, lambda arc: prices.get(arc, math.inf)):
                self._add(index, paths)

    def movers(
        self,
        plan: RoutingPlan,
        goal: Goal,
        closed: Collection[int],
        *,
        most_routes: int = _ROUTES_OFFERED,
        mirrored_only: bool = False,
    ) -> Iterator[Mover]:
        """With the latest routes that avoid the closed links, and always those of the plan.

        A module serves both ways, so for `Cost` a flow and its way back move as one. With `mirrored_only`,
        they do so only where the plan routes them alike.
        """

        def options(index: int) -> Mover:
            own = [share.paths for share in plan.shares[index]]
            latest = (paths for paths in reversed(self._pool[index]) if paths not in own)
            usable = (paths for paths in latest if not any(arc // 2 in closed for arc in chain(*paths)))
            return [{index: paths} for paths in (*own, *islice(usable, most_routes - 1))]

        waiting: dict[Flow, list[int]] = defaultdict(list)  # flows, by the way back that they would pair with
        for index in goal.flows:
            flow = self._instance.flows[index]
            if may_drop(goal, index):
                yield [*options(index), {index: ()}]
            elif plan.shares[index] and not isinstance(goal, Cost):
                yield options(index)
            elif plan.shares[index] and not waiting[flow]:
                pins = flow.pins and tuple(pin.reversed() for pin in flow.pins)
                waiting[flow._replace(source=flow.target, target=flow.source, pins=pins)].append(index)
            elif plan.shares[index]:
                partner = waiting[flow].pop()
                alike = not mirrored_only or plan.shares[partner] == tuple(
                    Share(rate, _way_back(paths)) for rate, paths in plan.shares[index]
                )
                together = self._paired(options(index), partner) if alike else None
                yield from [together] if together else [options(index), options(partner)]
        for index in chain(*waiting.values()):
            yield options(index)

    def _paired(self, alone: Mover, partner: int) -> Mover | None:
        together = []
        for option in alone:
            [paths] = option.values()
            back = _way_back(paths)
            if not self._instance.allows(self._instance.flows[partner], back):
                return None
            together.append(option | {partner: back})
        return together

    def _add(self, index: int, paths: tuple[Path, ...]) -> bool:
        known = self._pool[index]
        if allowed := paths in known or self._instance.allows(self._instance.flows[index], paths):
            known.pop(paths, None)
            known[paths] = None
        return allowed


def _way_back(paths: tuple[Path, ...]) -> tuple[Path, ...]:
    return tuple(tuple(arc ^ 1 for arc in reversed(path)) for path in paths)


def may_drop(goal: Goal, index: int) -> bool:
    return isinstance(goal, LeftOut) and index >= goal.members[0]


def loads_of(instance: Instance, option: Option) -> Counter[int]:
    """By capacity row."""
    loads: Counter[int] = Counter()
    for index, paths in option.items():
        flow = instance.flows[index]
        loads.update(dict.fromkeys(sorted(instance.rows_of(flow, paths)) if paths else (), flow.rate))
    return loads
