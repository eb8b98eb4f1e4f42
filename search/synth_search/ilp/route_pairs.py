"""--split with --backup: each part of a flow has a route and a backup of its own.

Amounts on links cannot say which backup goes with which route, so every disjoint pair is listed.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import TYPE_CHECKING

from synth_evaluators import watch
from synth_evaluators.flows import Flow
from synth_evaluators.model import LimitError

from .instance import Instance
from .plan import Path

if TYPE_CHECKING:
    from .route_graphs import Routes, State

MOST_TRIALS = 2_000_000  # pairs of routes compared, for all flows together
_TRIALS_IN_A_STEP = 10  # walking to the routes counts too, since dead ends can far outnumber them

Pair = tuple[Path, Path]


class TooManyPairs(LimitError):
    """The pairs cannot all be listed, so there is no model."""


class RoutePairs:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._found: dict[Routes, list[Pair]] = {}
        self._trials = 0

    def of(self, flow: Flow, routes: "Routes") -> list[Pair]:
        if routes not in self._found:
            self._found[routes] = self._listed(flow, routes)
        return self._found[routes]

    def _listed(self, flow: Flow, routes: "Routes") -> list[Pair]:
        elements = {path: self._kept_apart(flow, path) for path in self._paths(flow, routes)}
        self._count(len(elements) * (len(elements) - 1) // 2)
        return [
            (first, second)
            for first, second in combinations(sorted(elements), 2)
            if elements[first].isdisjoint(elements[second])
        ]

    def _paths(self, flow: Flow, routes: "Routes") -> Iterator[Path]:
        arcs = self._instance.arcs
        unfinished: list[tuple[State, Path, set[int]]] = [(routes.start, (), {flow.source})]
        while unfinished:
            self._count(_TRIALS_IN_A_STEP)
            state, path, passed = unfinished.pop()
            if state == routes.end:
                yield path
                continue
            for step in routes.graph.leaving(state):
                if passed.isdisjoint(entered := [arcs[arc].head for arc in step.arcs]):
                    unfinished.append((step.head, path + step.arcs, passed.union(entered)))

    def _kept_apart(self, flow: Flow, path: Path) -> set[tuple[str, int]]:
        instance = self._instance
        arcs = [instance.arcs[arc] for arc in path]
        elements = {("link", arc // 2) for arc in path}
        if instance.rules.backup != "link":
            elements |= {("node", arc.head) for arc in arcs[:-1]}
        if instance.rules.backup == "risk":
            elements |= {("risk", risk) for arc in arcs for risk in arc.risks - instance.end_risks(flow)}
        return elements

    def _count(self, trials: int) -> None:
        watch.check_time()
        self._trials += trials
        if self._trials > MOST_TRIALS:
            raise TooManyPairs(
                "--split with --backup lists every pair of routes, and this network has too many",
                "Shorten the routes with --max-hops, or leave out --split",
            )
