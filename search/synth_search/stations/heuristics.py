"""Greedy and local search for stations, taking turns with those for links. Neither is always optimal."""

import random
from collections.abc import Callable
from typing import TypeVar

from synth_evaluators.model import Design

from .. import links
from ..obstacles import require_reachable
from ..problem import Problem
from ..ranking import Scored
from ..run import Run
from .assignment import best_placement
from .descent import best_of, descend, improves
from .layout import layout_of
from .medians import affordable_centrals, greedy_placement, least_placement
from .moves import assignment_moves, host_moves
from .scoring import consider, consider_all

Result = TypeVar("Result")

_CENTRALS_TRIED = 16
_RESTARTS = 6


def greedy(run: Run) -> None:
    """Open the stations one at a time, then change the links, then place the stations again."""
    problem, stages = run.problem, run.findings.stages
    require_reachable(run.objective)
    cheapest = layout_of(run.objective, Design()).rules.cheapest
    _greedy_stages(run, stages, problem.most_cost, "Greedy")
    if stages[0].cost > cheapest and (problem.budget is not None or problem.seeks_cheapest or problem.curve):
        thrifty: list[Scored] = []
        _greedy_stages(run, thrifty, cheapest, "Greedy with the cheapest stations")
        if improves(problem, thrifty[-1], stages[-1]):
            stages[:] = thrifty


def local(run: Run) -> None:
    """Improve the best design so far. Where capacities bind, also start again from random hosts."""
    start = _once(run, "Local search", lambda: (run.ranking.best or run.findings.stages[-1:])[0])
    best = _improve(run, start, "Local search")
    layout = layout_of(run.objective, best.design)
    if layout.independent:
        return
    generator = random.Random(run.problem.seed)
    found = [best]
    for restart in range(1, _RESTARTS + 1):
        hosts = layout.rules.random_hosts(generator, layout.station_budget)
        scored = consider(run, layout, best_placement(layout.guide(hosts[0]), layout.rules, hosts))
        found.append(descend(run, scored, (host_moves, assignment_moves), f"Restart {restart}"))
    if (winner := best_of(run.problem, found)) != best:
        _improve(run, winner, "Local search after the restarts")


def _greedy_stages(run: Run, stages: list[Scored], station_budget: float, label: str) -> None:
    placed = _place(run, Design(), station_budget, f"{label}: stations")
    stages[:] = [placed]
    if not _changes_links(run.problem):
        return
    stages += _once(run, f"{label}: links", lambda: links.greedy_from(run, placed.design, f"{label}: link"))
    if len(stages) > 1:
        budget = min(station_budget, layout_of(run.objective, stages[-1].design).station_budget)
        again = _place(run, stages[-1].design, budget, f"{label}: stations again")
        if improves(run.problem, again, stages[-1]):
            stages.append(again)


def _place(run: Run, design: Design, budget: float, label: str) -> Scored:
    """The best greedy placement on a design's links, around each of the likeliest central stations."""
    layout = layout_of(run.objective, design)

    def around_each() -> Scored:
        centrals = affordable_centrals(layout.guide, layout.rules, budget)[:_CENTRALS_TRIED]
        placements = [greedy_placement(layout.guide(each), layout.rules, each, budget) for each in centrals]
        return best_of(run.problem, consider_all(run, layout, placements, label))

    placed = _once(run, label, around_each)
    return placed if layout.independent else descend(run, placed, (assignment_moves,), f"{label}, assigning")


def _improve(run: Run, current: Scored, label: str, turn: int = 1) -> Scored:
    """Move the stations, then the links, for as long as that helps."""
    name = f"{label}, turn {turn}"
    guided = _once(run, f"{name}: guide", lambda: _best_by_guide(run, current.design))
    starts = dict.fromkeys((current, guided))
    placed = best_of(
        run.problem,
        [
            descend(run, start, (host_moves, assignment_moves), f"{name}: stations {number}")
            for number, start in enumerate(starts, 1)
        ],
    )
    if not _changes_links(run.problem):
        return placed
    linked = _once(run, f"{name}: links", lambda: links.improve(run, placed, f"{name}: link"))
    return _improve(run, linked, label, turn + 1) if improves(run.problem, linked, placed) else placed


def _best_by_guide(run: Run, design: Design) -> Scored:
    layout = layout_of(run.objective, design)
    placement, _ = least_placement(layout.guide, layout.rules, layout.station_budget)
    return consider(run, layout, placement)


def _changes_links(problem: Problem) -> bool:
    return bool(problem.most_links or problem.remove)


def _once(run: Run, step: str, work: Callable[[], Result]) -> Result:
    """A step's result, which a resumed search takes from its checkpoint."""
    done: dict[str, Result] = run.findings.resume.setdefault("station steps", {})
    if step not in done:
        done[step] = work()
    return done[step]
