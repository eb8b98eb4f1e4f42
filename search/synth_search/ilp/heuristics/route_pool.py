"""A few good routes for each flow. The heuristics choose among them; no proof ever rests on them."""

import math
import random
from collections.abc import Sequence

from synth_evaluators import watch

from ..formulation.instance import Instance
from ..formulation.plan import Path, RoutingPlan
from .repair import best_paths

_NEW_EACH_TIME = 4
_KEPT = 16
_SHUNNING = 2.0  # what a route's arcs are multiplied by, so that the next differs


class RoutePool:
    """A few good routes for each flow, for annealing to choose among. No proof rests on them."""

    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance = instance
        self._routes: list[dict[tuple[Path, ...], None]] = [{} for _ in instance.flows]
        self._rng = random.Random(seed)

    def of(self, index: int, absent: frozenset[int]) -> list[tuple[Path, ...]]:
        """The latest, among those that use no absent link."""
        routes = reversed(self._routes[index])
        return [paths for paths in routes if absent.isdisjoint(arc // 2 for path in paths for arc in path)][
            :_KEPT
        ]

    def learn(self, plan: RoutingPlan) -> None:
        for index, shares in enumerate(plan.shares):
            for share in shares:
                self._add(index, share.paths)

    def explore(self, flows: Sequence[int], lengths: dict[int, float]) -> None:
        """Add routes that are short by these lengths, roughly. An arc with no length is closed."""
        for index in flows:
            watch.check_time()
            factors: dict[int, float] = {}

            def length(arc: int, factors: dict[int, float] = factors) -> float:
                return lengths.get(arc, math.inf) * factors.get(arc, 1.0)

            for _ in range(_NEW_EACH_TIME):
                if (paths := best_paths(self._instance, self._instance.flows[index], length)) is None:
                    break
                self._add(index, paths)
                for arc in (arc for path in paths for arc in path):
                    factors[arc] = factors.get(arc, 1.0) * (1 + _SHUNNING * self._rng.random() ** 2)

    def _add(self, index: int, paths: tuple[Path, ...]) -> None:
        if self._instance.allows(self._instance.flows[index], paths):
            self._routes[index].pop(paths, None)
            self._routes[index][paths] = None
