"""Every route that a flow may take, as the walks between two states of a graph.

A state is a node when the routing is free, a place along a pin when it is pinned, and a node with the hops
and weight used so far when route limits must hold for each part of a split flow.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from itertools import combinations, count, pairwise
from typing import NamedTuple

from synth_evaluators import watch
from synth_evaluators.flows import Flow
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import LimitError, Pin

from .instance import Instance
from .plan import Path

MOST_LIMITED_STEPS = 500_000
_ARRIVED = "arrived"
State = Hashable
MOST_TRIALS = 2_000_000  # pairs of routes compared, for all flows together
_TRIALS_IN_A_STEP = 10  # walking to the routes counts too, since dead ends can far outnumber them
Pair = tuple[Path, Path]


class Step(NamedTuple):
    tail: State
    head: State
    arcs: Path


class StepGraph:
    def __init__(self, steps: Iterable[Step]) -> None:
        self.steps = list(dict.fromkeys(steps))
        self._leaving: dict[State, list[Step]] = defaultdict(list)
        for step in self.steps:
            self._leaving[step.tail].append(step)

    @cached_property
    def reversed(self) -> "StepGraph":
        return StepGraph(Step(step.head, step.tail, step.arcs) for step in self.steps)

    def leaving(self, state: State) -> list[Step]:
        return self._leaving.get(state, [])

    def distances(self, start: State, length: Callable[[Step], float]) -> dict[State, float]:
        """To every state within reach. A step of infinite length is closed."""
        return self._explore(start, None, length)[0]

    def shortest(self, start: State, end: State, length: Callable[[Step], float]) -> list[Step] | None:
        distances, last_steps = self._explore(start, end, length)
        if end not in distances:
            return None
        walk = []
        while end != start:
            walk.append(last_steps[end])
            end = walk[-1].tail
        return walk[::-1]

    def _explore(
        self, start: State, end: State, length: Callable[[Step], float]
    ) -> tuple[dict[State, float], dict[State, Step]]:
        watch.check_time()
        distances, last_steps, settled = {start: 0.0}, {}, set()
        arrival = count(1)  # states of different kinds have no order of their own
        queue = [(0.0, 0, start)]
        while queue:
            distance, _, state = heapq.heappop(queue)
            if state == end:
                break
            if state in settled:
                continue
            settled.add(state)
            for step in self._leaving.get(state, ()):
                if step.head in settled:
                    continue
                if (further := distance + length(step)) < distances.get(step.head, math.inf):
                    distances[step.head], last_steps[step.head] = further, step
                    heapq.heappush(queue, (further, next(arrival), step.head))
        return distances, last_steps


class Routes(NamedTuple):
    graph: StepGraph
    start: State
    end: State

    def shortest(self, length: Callable[[Step], float]) -> Path | None:
        walk = self.graph.shortest(self.start, self.end, length)
        return None if walk is None else tuple(arc for step in walk for arc in step.arcs)


class RouteGraphs:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.free = StepGraph(Step(arc.tail, arc.head, (index,)) for index, arc in instance.arcs.items())
        self._parallel: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, arc in instance.arcs.items():
            self._parallel[arc.tail, arc.head].append(index)
        self._limited_steps = 0
        self._pairs = RoutePairs(instance)
        self._pinned = cache(self._pinned_graph)
        self._limited = cache(self._limited_graph)
        self.hops_from = cache(lambda node: self.free.distances(node, _hops))
        self.hops_to = cache(lambda node: self.free.reversed.distances(node, _hops))
        self._weight_to = cache(lambda node: self.free.reversed.distances(node, self.weight))

    def of(self, flow: Flow) -> Routes:
        """Only a divisible flow has its route limits built in: one whole path can be measured instead."""
        instance = self._instance
        if flow.pins is not None:
            return Routes(self._pinned(flow.pins), flow.source, _ARRIVED)
        limits = instance.hop_limit(flow), instance.weight_limit(flow)
        if instance.divisible(flow) and min(limits) < math.inf:
            return Routes(self._limited(flow.source, flow.target, *limits), (flow.source, 0, 0.0), _ARRIVED)
        return Routes(self.free, flow.source, flow.target)

    def pairs(self, flow: Flow) -> list[Pair]:
        """Every route of a divisible flow, with every backup that it may have."""
        return self._pairs.of(flow, self.of(flow))

    def weight(self, step: Step) -> float:
        return sum(self._instance.arcs[arc].weight for arc in step.arcs)

    def _pinned_graph(self, pins: tuple[Pin, ...]) -> StepGraph:
        steps = []
        for number, pin in enumerate(pins):
            choices = [
                [arc for arc in self._parallel[hop] if pin.links is None or pin.links[place] == arc // 2]
                for place, hop in enumerate(pairwise(pin.nodes))
            ]
            if all(len(arcs) == 1 for arcs in choices):
                steps.append(Step(pin.nodes[0], _ARRIVED, tuple(arcs[0] for arcs in choices)))
            elif all(choices):
                states = [pin.nodes[0], *((number, place) for place in range(1, len(choices))), _ARRIVED]
                hops = zip(pairwise(states), choices, strict=True)
                steps += [Step(tail, head, (arc,)) for (tail, head), arcs in hops for arc in arcs]
        return StepGraph(steps)

    def _limited_graph(self, source: int, target: int, most_hops: float, most_weight: float) -> StepGraph:
        hops_left, weight_left = self.hops_to(target), self._weight_to(target)
        leaving = defaultdict(list)
        for index, arc in self._instance.arcs.items():
            if arc.head in hops_left and arc.head != source:
                leaving[arc.tail].append((index, arc))
        longest = min(most_hops, len(self._instance.network.nodes) - 1)
        steps, states = [], [(source, 0, 0.0)]
        seen = set(states)
        for state in states:
            watch.check_time()
            node, hops, weight = state
            for index, arc in leaving[node]:
                used = round(weight + arc.weight, 12) if most_weight < math.inf else 0.0
                if hops + 1 + hops_left[arc.head] > longest or used + weight_left[arc.head] > most_weight:
                    continue
                following = (arc.head, hops + 1, used)
                steps.append(Step(state, _ARRIVED if arc.head == target else following, (index,)))
                if arc.head != target and following not in seen:
                    seen.add(following)
                    states.append(following)
            if self._limited_steps + len(steps) > MOST_LIMITED_STEPS:
                raise LimitError(
                    f"splitting flows within the route limits takes over {MOST_LIMITED_STEPS:,} variables",
                    "Tighten or drop max_weight and max_hops, or leave out --split",
                )
        self._limited_steps += len(steps)
        return StepGraph(steps)


def without_loops(instance: Instance, path: Path) -> Path:
    """A walk through states can pass a node twice. Cutting the loop out only lowers loads and lengths."""
    kept: list[int] = []
    for arc in path:
        kept.append(arc)
        tails = [instance.arcs[each].tail for each in kept]
        if (head := instance.arcs[arc].head) in tails:
            del kept[tails.index(head) :]
    return tuple(kept)


def _hops(step: Step) -> float:
    return len(step.arcs)


class TooManyPairs(LimitError):
    """The pairs cannot all be listed, so there is no model."""


class RoutePairs:
    """For --split with --backup. Amounts on links cannot pair a route with its backup, so all are listed."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._found: dict[Routes, list[Pair]] = {}
        self._trials = 0

    def of(self, flow: Flow, routes: Routes) -> list[Pair]:
        if routes not in self._found:
            self._found[routes] = self._listed(flow, routes)
        return self._found[routes]

    def _listed(self, flow: Flow, routes: Routes) -> list[Pair]:
        elements = {path: self._kept_apart(flow, path) for path in self._paths(flow, routes)}
        self._count(len(elements) * (len(elements) - 1) // 2)
        return [
            (first, second)
            for first, second in combinations(sorted(elements), 2)
            if elements[first].isdisjoint(elements[second])
        ]

    def _paths(self, flow: Flow, routes: Routes) -> Iterator[Path]:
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
