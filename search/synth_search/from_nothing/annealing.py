"""Designs from nothing: annealing on an estimate of the loss, then descent on exact scores. No proof."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, LimitError
from synth_evaluators.model.structure import Ints

from ..findings import LocalSearch
from ..problem import Problem, kept
from ..ranking import Scored
from ..runtime.run import Run, Step
from ..scorer import Scorer
from ..selection import improves
from .annealing_kernel import Goal, Graph, anneal, estimate, neighbours, new_scratch
from .sites import links_of, links_to_survive, stakes_of

_STARTS_IN_A_ROUND = 4
_PATIENCE = 6  # rounds in a row that find nothing better
_STEPS_PER_NODE = 60  # at each temperature, in the first start
_MOST_EFFORT = 16
_MOST_STEPS_AT_ONCE = 6000
# In units of a typical link's price. The first few are cold, to make the forest a whole design at once.
_TEMPERATURES = np.append([0.01] * 3, np.geomspace(0.4, 0.01, 24))
_TOO_HOT_TO_SCORE = 0.12  # such designs are tangled, and slow
_OPTIMISM = 0.9  # descent tries a neighbour that would be better with this share of its estimated loss
_MOST_TRIED, _MOST_NEIGHBOURS, _SCORED_PER_NODE = 10_000, 2000, 8
_MOST_LINKS_PER_NODE = 8


class _Start(NamedTuple):
    seed: int
    number: int
    effort: int


def first_designs(run: Run) -> None:
    """One short start. It ranks designs as it goes, so that a large request has a whole one early."""
    watch.progress("Annealing")
    _search(run, _Start(run.strategy.seed, 0, 1))


def restarts(run: Run) -> None:
    """Rounds of longer and longer starts, until several in a row find nothing better."""
    state = run.findings.local_searches.setdefault("annealing", LocalSearch())
    longest = min(_MOST_EFFORT, 1 + len(run.problem.network.nodes) ** 2 // 100)
    while state.failures < _PATIENCE:
        first, effort = 1 + state.rounds * _STARTS_IN_A_ROUND, min(2 << state.rounds, longest)
        starts = [_Start(run.strategy.seed, first + at, effort) for at in range(_STARTS_IN_A_ROUND)]
        step = Step(f"annealing/{state.rounds}", f"Annealing, round {state.rounds + 1}")
        found = []
        for designs in run.map(step, _one_start, starts):
            for scored in designs:
                run.offer(scored)
            found += designs
        for scored in found:
            if state.best is None or improves(run.problem, scored, state.best):
                state.best, state.failures = scored, -1
        state.rounds, state.failures = state.rounds + 1, state.failures + 1
        run.save_point()


def _one_start(scorer: Scorer, start: _Start) -> list[Scored]:
    run = Run.here(scorer)
    with watch.watching(None):
        _search(run, start)
    return run.ranking.designs()


def _search(run: Run, start: _Start) -> None:
    walk = _Walk(run, np.random.default_rng([abs(start.seed), start.number]))
    with suppress(LimitError):  # a design too dense to score ends only this start
        walk.cool(start.effort)
        while walk.best is not None and walk.descend(walk.best):
            pass


class _Walk:
    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, self.problem = run, run.problem
        self.graph = _graph(run.problem, generator)
        nodes = len(self.graph.mass)
        self.room = self.graph.existing + min(run.problem.most_links, _MOST_LINKS_PER_NODE * nodes)
        self.scratch = new_scratch(nodes, self.room, int(generator.integers(2**62)))
        self.scale = 1.0  # the last exact loss above the floor, over its estimate
        self.best: Scored | None = None
        self._scored: dict[Design, Scored] = {}

    def cool(self, effort: int) -> None:
        design, count = self._as_links(Design(_spanning_forest(self.problem)))
        found, nodes = np.empty_like(design), len(self.graph.mass)
        penalty, steps = nodes / 4, min(_STEPS_PER_NODE * nodes, _MOST_STEPS_AT_ONCE)
        for temperature in _TEMPERATURES:
            bests = []
            for _ in range(effort * _STEPS_PER_NODE * nodes // steps):
                watch.check_time()
                count, found_count, penalty = anneal(
                    self.graph, self._goal(), self.scratch, design, count, found, temperature, penalty, steps
                )
                bests += [found[:found_count].copy()] if found_count >= 0 else []
            if temperature < _TOO_HOT_TO_SCORE:
                self._calibrate(self._consider(min(bests, key=self._value, default=design[:count])))

    def descend(self, origin: Scored) -> bool:
        """Score the neighbours that the estimate favours, until one is better."""
        self._calibrate(origin)
        design, count = self._as_links(origin.design)
        most = self._value(design[:count])
        if self.problem.seeks_cheapest:
            most = most * (1 + 1e-9) if self.problem.reaches_target(origin.loss.value) else math.inf
        goal, nodes = self._goal(_OPTIMISM), len(self.graph.mass)
        most -= goal.loss_weight * math.log(_OPTIMISM)
        found, values = np.empty((_MOST_NEIGHBOURS, self.room), np.int64), np.empty(_MOST_NEIGHBOURS)
        steps = min(10 * _STEPS_PER_NODE * nodes, _MOST_TRIED)
        listed = neighbours(self.graph, goal, self.scratch, design, count, most, steps, found, values)
        enough = len(self._scored) + _SCORED_PER_NODE * min(nodes, 20)
        for links in found[np.argsort(values[:listed].round(9), kind="stable")]:
            if self._as_design(links) not in self._scored:
                self._consider(links)
            if self.best is not origin or len(self._scored) >= enough:
                break
        return self.best is not origin

    def _consider(self, links: Ints) -> Scored:
        design, problem = self._as_design(links), self.problem
        if design not in self._scored:
            scored = self._scored[design] = self.run.consider(design)
            if (self.best is None or improves(problem, scored, self.best)) and problem.allows(design):
                self.best = scored
        return self._scored[design]

    def _calibrate(self, scored: Scored) -> None:
        estimated = estimate(self.graph, self.scratch, *self._as_links(scored.design))
        if estimated < 1:
            self.scale = min(max((scored.loss.value - stakes_of(self.problem).floor) / estimated, 0.1), 100.0)

    def _goal(self, optimism: float = 1.0) -> Goal:
        problem = self.problem
        cheapest, room = problem.seeks_cheapest, max(problem.most_loss - stakes_of(problem).floor, 1e-200)
        return Goal(
            cost_weight=1.0 if cheapest else 1e-3,
            loss_weight=0.0 if cheapest else 0.1 * len(self.graph.mass),
            most_loss=room / (self.scale * optimism),
            most_cost=problem.most_cost / _typical_price(problem),
            most_links=self.room,
            bridge_weight=float(links_to_survive(problem) > 1),
        )

    def _value(self, links: Ints) -> float:
        goal, loss = self._goal(), estimate(self.graph, self.scratch, links, len(links))
        return goal.cost_weight * float(self.graph.cost[links].sum()) + goal.loss_weight * math.log(loss)

    def _as_links(self, design: Design) -> tuple[Ints, int]:
        used = [*_existing(self.problem), *design.added]
        links = np.zeros(self.room, np.int64)
        links[: len(used)] = used
        return links, len(used)

    def _as_design(self, links: Ints) -> Design:
        return Design(tuple(sorted(link for link in links[self.graph.existing :].tolist() if link >= 0)))


def _graph(problem: Problem, generator: np.random.Generator) -> Graph:
    """Candidates of equal price come in a new order each time."""
    links, stakes, network = links_of(problem), stakes_of(problem), problem.network
    count, usable = len(network.nodes), generator.permutation(_usable(problem))
    usable = usable[np.lexsort((links.failure[usable], links.cost[usable]))]
    ends = np.column_stack((links.source[usable], links.target[usable]))
    by_node = np.argsort(ends.ravel(), kind="stable")
    between = np.full((count, count), -1)
    pairs, cheapest = np.unique(np.sort(ends, axis=1), axis=0, return_index=True)
    between[pairs, pairs[:, ::-1]] = usable[cheapest, None]

    by_traffic = len(stakes.shares) > 1 and not problem.score.is_worst_pair
    shares = stakes.shares + 1e-9 if by_traffic else np.ones(len(stakes.shares))
    mass = np.bincount(stakes.members.ravel(), np.repeat(shares, stakes.members.shape[1]), count)
    if links_to_survive(problem):
        mass[list(problem.terminals)] += 1e-9 * mass.sum()
    old = _existing(problem)
    degrees = np.bincount(np.append(links.source[old], links.target[old]), minlength=count)
    limits = [len(links.cost) if node.max_links is None else node.max_links for node in network.nodes]
    return Graph(
        links.source,
        links.target,
        np.maximum(links.failure, 1e-20),
        links.cost / _typical_price(problem),
        generator.integers(1, 2**62, len(links.cost)),
        np.searchsorted(ends.ravel()[by_node], np.arange(count + 1)),
        usable[by_node // 2],
        between,
        len(old),
        mass / mass.sum(),
        np.maximum(limits, degrees),
        _choices(problem),
        by_traffic,
    )


@kept()
def _choices(problem: Problem) -> Ints:
    """For each link, the first that has the same `one_of`, or else itself."""
    choices, first = np.arange(len(links_of(problem).cost)), dict[str, int]()
    for index, link in enumerate(problem.new_links):
        if link.one_of is not None:
            choices[index] = first.setdefault(link.one_of, index)
    return choices


@kept()
def _usable(problem: Problem) -> Ints:
    links, candidates = links_of(problem), problem.addable(Design())
    return np.asarray(candidates[links.source[candidates] != links.target[candidates]])


@kept()
def _existing(problem: Problem) -> Ints:
    joining = np.flatnonzero(links_of(problem).source != links_of(problem).target)
    return joining[joining >= len(problem.candidates)]


@kept()
def _spanning_forest(problem: Problem) -> tuple[int, ...]:
    """Kruskal's cheapest, as far as the count and `one_of` allow."""
    from networkx.utils import UnionFind

    links, usable, parts, forest = links_of(problem), _usable(problem), UnionFind(), []
    choices, chosen = _choices(problem), set()
    for link in (
        *_existing(problem).tolist(),
        *usable[np.argsort(links.cost[usable], kind="stable")].tolist(),
    ):
        ends = int(links.source[link]), int(links.target[link])
        if parts[ends[0]] != parts[ends[1]] and choices[link] not in chosen:
            chosen.add(choices[link])
            parts.union(*ends)
            forest.append(link)
    return tuple([link for link in forest if link < len(problem.candidates)][: problem.most_links])


@kept()
def _typical_price(problem: Problem) -> float:
    prices = problem.candidate_costs[list(_spanning_forest(problem))]
    return float(prices.mean() if prices.any() else problem.candidate_costs.mean() or 1.0)
