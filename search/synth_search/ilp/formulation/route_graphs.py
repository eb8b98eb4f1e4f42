"""Every route that a flow may take, as the walks between two states of a graph.

A state is a node when the routing is free, a place along a pin when it is pinned, and a node with the hops,
weight and latency used so far when route limits must hold for each part of a split flow.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cache
from itertools import combinations, count, pairwise
from typing import NamedTuple

from synth_evaluators import watch
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import LimitError, Pin

from .plan import Path

State = Hashable
Pair = tuple[Path, Path]
Elements = set[tuple[str, int]]  # each a "link", "node" or "risk", with its number

ARRIVED = "arrived"
MOST_LIMITED_STEPS = 500_000
MOST_TRIALS = 2_000_000  # pairs of routes compared, for all flows together
_TRIALS_IN_A_STEP = 10  # walking to the routes counts too, since dead ends can far outnumber them


class TooManyPairs(LimitError):
    """The pairs cannot all be listed, so there is no model."""


class Arc(NamedTuple):
    """One direction of a link, with the node that it enters."""

    tail: int
    head: int
    weight: float
    hazard: float  # −log availability, without the risks
    risks: frozenset[int]
    rows: tuple[int, ...]  # the link's, and not the node's
    all_rows: tuple[int, ...]  # with the node's
    latency: float


class Step(NamedTuple):
    tail: State
    head: State
    arcs: Path


class StepGraph:
    def __init__(self, steps: Iterable[Step]) -> None:
        self.steps = list(dict.fromkeys(steps))
        self.leaving: dict[State, list[Step]] = defaultdict(list)
        for step in self.steps:
            self.leaving[step.tail].append(step)

    @cached_property
    def reversed(self) -> "StepGraph":
        return StepGraph(Step(step.head, step.tail, step.arcs) for step in self.steps)

    def distances(self, start: State, length: Callable[[Step], float]) -> dict[State, float]:
        """To every state within reach. A step of infinite length is closed."""
        return self.explore(start, None, length)[0]

    def explore(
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
            for step in self.leaving.get(state, ()):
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

    def shortest_walk(self, length: Callable[[Step], float]) -> list[Step] | None:
        distances, last_steps = self.graph.explore(self.start, self.end, length)
        if self.end not in distances:
            return None
        walk, state = [], self.end
        while state != self.start:
            walk.append(last_steps[state])
            state = walk[-1].tail
        return walk[::-1]

    def shortest(self, length: Callable[[Step], float]) -> Path | None:
        walk = self.shortest_walk(length)
        return None if walk is None else tuple(arc for step in walk for arc in step.arcs)


class RouteGraphs:
    def __init__(self, arcs: Mapping[int, Arc], node_count: int) -> None:
        self._arcs, self._node_count = arcs, node_count
        self.free = StepGraph(Step(arc.tail, arc.head, (index,)) for index, arc in arcs.items())
        self._parallel: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, arc in arcs.items():
            self._parallel[arc.tail, arc.head].append(index)
        self._limited_steps = self._trials = 0
        self._pairs: dict[Routes, list[Pair]] = {}
        self.pinned = cache(self._pinned_graph)
        self.quick_pins = cache(self._quick_pins_graph)
        self.limited = cache(self._limited_graph)
        self.hops_from = cache(lambda node: self.free.distances(node, lambda step: 1))
        self.hops_to = cache(lambda node: self.free.reversed.distances(node, lambda step: 1))
        self._weight_to = cache(
            lambda node: self.free.reversed.distances(node, lambda step: arcs[step.arcs[0]].weight)
        )
        self._latency_to = cache(lambda node: self.free.reversed.distances(node, self._latency))

    def pairs(self, routes: Routes, source: int, unshared: Callable[[Path], Elements]) -> list[Pair]:
        """Every route with every backup that it may have, which amounts on links could not tell apart."""
        if routes not in self._pairs:
            elements = {path: unshared(path) for path in self._paths(routes, source)}
            self._count_trials(len(elements) * (len(elements) - 1) // 2)
            self._pairs[routes] = [
                (first, second)
                for first, second in combinations(sorted(elements), 2)
                if elements[first].isdisjoint(elements[second])
            ]
        return self._pairs[routes]

    def _paths(self, routes: Routes, source: int) -> Iterator[Path]:
        unfinished: list[tuple[State, Path, set[int]]] = [(routes.start, (), {source})]
        while unfinished:
            self._count_trials(_TRIALS_IN_A_STEP)
            state, path, passed = unfinished.pop()
            if state == routes.end:
                yield path
                continue
            for step in routes.graph.leaving.get(state, ()):
                if passed.isdisjoint(entered := [self._arcs[arc].head for arc in step.arcs]):
                    unfinished.append((step.head, path + step.arcs, passed.union(entered)))

    def _count_trials(self, trials: int) -> None:
        watch.check_time()
        self._trials += trials
        if self._trials > MOST_TRIALS:
            raise TooManyPairs(
                "--split with --backup lists every pair of routes, and this network has too many",
                "Shorten the routes with --max-hops, or leave out --split",
            )

    def _pinned_graph(self, pins: tuple[Pin, ...]) -> StepGraph:
        steps = []
        for number, pin in enumerate(pins):
            choices = [
                [arc for arc in self._parallel[hop] if pin.links is None or pin.links[place] == arc // 2]
                for place, hop in enumerate(pairwise(pin.nodes))
            ]
            if all(len(arcs) == 1 for arcs in choices):
                steps.append(Step(pin.nodes[0], ARRIVED, tuple(arcs[0] for arcs in choices)))
            elif all(choices):
                states = [pin.nodes[0], *((number, place) for place in range(1, len(choices))), ARRIVED]
                hops = zip(pairwise(states), choices, strict=True)
                steps += [Step(tail, head, (arc,)) for (tail, head), arcs in hops for arc in arcs]
        return StepGraph(steps)

    def _latency(self, step: Step) -> float:
        return sum(self._arcs[arc].latency for arc in step.arcs)

    def _quick_pins_graph(self, pins: tuple[Pin, ...], source: int, most_latency: float) -> StepGraph:
        """One step for each pinned route that is quick enough."""
        steps: list[Step] = []
        unfinished = [Step(source, source, ())]
        while unfinished:
            self._check_size(len(steps) + len(unfinished))
            walk = unfinished.pop()
            if walk.head == ARRIVED:
                steps.append(walk)
            onward = self.pinned(pins).leaving.get(walk.head, ())
            longer = (Step(source, step.head, walk.arcs + step.arcs) for step in onward)
            unfinished += [each for each in longer if self._latency(each) <= most_latency]
        self._limited_steps += len(steps)
        return StepGraph(steps)

    def _check_size(self, steps: int) -> None:
        watch.check_time()
        if self._limited_steps + steps > MOST_LIMITED_STEPS:
            raise LimitError(
                f"splitting flows within the route limits takes over {MOST_LIMITED_STEPS:,} variables",
                "Tighten or drop max_weight, max_hops and max_latency_ms, or leave out --split",
            )

    def _limited_graph(
        self, source: int, target: int, most_hops: float, most_weight: float, most_latency: float
    ) -> StepGraph:
        hops_left, weight_left = self.hops_to(target), self._weight_to(target)
        latency_left = self._latency_to(target) if most_latency < math.inf else dict.fromkeys(hops_left, 0.0)
        leaving = defaultdict(list)
        for index, arc in self._arcs.items():
            if arc.head in hops_left and arc.head != source:
                leaving[arc.tail].append((index, arc))
        longest = min(most_hops, self._node_count - 1)
        steps, states = [], [(source, 0, 0.0, 0.0)]
        seen = set(states)
        for state in states:
            node, hops, weight, latency = state
            for index, arc in leaving[node]:
                used = round(weight + arc.weight, 12) if most_weight < math.inf else 0.0
                if hops + 1 + hops_left[arc.head] > longest or used + weight_left[arc.head] > most_weight:
                    continue
                delay = round(latency + arc.latency, 12) if most_latency < math.inf else 0.0
                if delay + latency_left[arc.head] > most_latency:
                    continue
                following = (arc.head, hops + 1, used, delay)
                steps.append(Step(state, ARRIVED if arc.head == target else following, (index,)))
                if arc.head != target and following not in seen:
                    seen.add(following)
                    states.append(following)
            self._check_size(len(steps))
        self._limited_steps += len(steps)
        return StepGraph(steps)
