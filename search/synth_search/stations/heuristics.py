"""Greedy and local search for stations, taking turns with those for links. Neither is always optimal."""

import random
from collections.abc import Callable
from typing import TypeVar

from synth_evaluators.model import Design

from .. import links
from ..obstacles import require_reachable
from ..problem import Problem
from ..ranking import Scored
from ..run import Run, Step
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
    _greedy_stages(run, stages, problem.most_cost, Step("greedy", "Greedy"))
    if stages[0].cost > cheapest and (problem.budget is not None or problem.seeks_cheapest or problem.curve):
        thrifty: list[Scored] = []
        _greedy_stages(run, thrifty, cheapest, Step("thrifty", "Greedy with the cheapest stations"))
        if improves(problem, thrifty[-1], stages[-1]):
            stages[:] = thrifty


def local(run: Run) -> None:
    """Improve the best design so far. Where capacities bind, also start again from random hosts."""
    step = Step("local", "Local search")
    start = _once(run, step, lambda: (run.ranking.best or run.findings.stages[-1:])[0])
    best = _improve(run, start, step)
    layout = layout_of(run.objective, best.design)
    if layout.independent:
        return
    generator = random.Random(run.problem.seed)
    found = [best]
    for restart in range(1, _RESTARTS + 1):
        hosts = layout.rules.random_hosts(generator, layout.station_budget)
        scored = consider(run, layout, best_placement(layout.guide(hosts[0]), layout.rules, hosts))
        again = Step(f"restart {restart}", f"Restart {restart}")
        found.append(descend(run, scored, (host_moves, assignment_moves), again))
    if (winner := best_of(run.problem, found)) != best:
        _improve(run, winner, step.part("after restarts", " after the restarts"))


def _greedy_stages(run: Run, stages: list[Scored], station_budget: float, step: Step) -> None:
    placed = _place(run, Design(), station_budget, step.part("stations", ": stations"))
    stages[:] = [placed]
    if not _changes_links(run.problem):
        return
    linking = step.part("links", ": link")
    stages += _once(run, linking, lambda: links.greedy_from(run, placed.design, linking))
    if len(stages) > 1:
        budget = min(station_budget, layout_of(run.objective, stages[-1].design).station_budget)
        again = _place(run, stages[-1].design, budget, step.part("stations again", ": stations again"))
        if improves(run.problem, again, stages[-1]):
            stages.append(again)


def _place(run: Run, design: Design, budget: float, step: Step) -> Scored:
    """The best greedy placement on a design's links, around each of the likeliest central stations."""
    layout = layout_of(run.objective, design)

    def around_each() -> Scored:
        centrals = affordable_centrals(layout.guide, layout.rules, budget)[:_CENTRALS_TRIED]
        placements = [greedy_placement(layout.guide(each), layout.rules, each, budget) for each in centrals]
        return best_of(run.problem, consider_all(run, layout, placements, step))

    placed = _once(run, step, around_each)
    if layout.independent:
        return placed
    return descend(run, placed, (assignment_moves,), step.part("assignment", ", assigning"))


def _improve(run: Run, current: Scored, step: Step, turn: int = 1) -> Scored:
    """Move the stations, then the links, for as long as that helps."""
    this = step.part(f"turn {turn}", f", turn {turn}")
    guided = _once(run, this.part("guide"), lambda: _best_by_guide(run, current.design))
    starts = dict.fromkeys((current, guided))
    placed = best_of(
        run.problem,
        [
            descend(
                run,
                start,
                (host_moves, assignment_moves),
                this.part(f"start {number}", f": stations {number}"),
            )
            for number, start in enumerate(starts, 1)
        ],
    )
    if not _changes_links(run.problem):
        return placed
    linking = this.part("links", ": link")
    linked = _once(run, linking, lambda: links.improve(run, placed, linking))
    return _improve(run, linked, step, turn + 1) if improves(run.problem, linked, placed) else placed


def _best_by_guide(run: Run, design: Design) -> Scored:
    layout = layout_of(run.objective, design)
    placement, _ = least_placement(layout.guide, layout.rules, layout.station_budget)
    return consider(run, layout, placement)


def _changes_links(problem: Problem) -> bool:
    return bool(problem.most_links or problem.remove)


def _once(run: Run, step: Step, work: Callable[[], Result]) -> Result:
    """A step's result, which a resumed search takes from its checkpoint."""
    done: dict[str, Result] = run.findings.resume.setdefault("station steps", {})
    if step.key not in done:
        done[step.key] = work()
    return done[step.key]
