"""Greedy sequential synthesis: the best change at each stage. It is not always optimal."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design

from ..obstacles import require_reachable
from ..ranking import Scored, compare_values
from ..run import Run, Step
from ..survival import survives
from .moves import addable, removable, removing
from .stages import best_addition, best_removal
from .stalls import parts_of, past_a_stall

GREEDY = Step("greedy", "Greedy")


class Rules(NamedTuple):
    stage_size: int = 1
    not_to_add: Collection[int] = ()
    not_to_remove: Collection[int] = ()


def greedy(run: Run) -> None:
    require_reachable(run.objective)
    carry_on(run, Design(), run.findings.stages, GREEDY, Rules(run.problem.stage_size))
    _explain_parts(run)


def greedy_from(run: Run, start: Design, step: Step) -> list[Scored]:
    """Greedy's design after each stage, from a start whose placement is kept."""
    stages: list[Scored] = run.findings.resume.setdefault(step.key, [])
    carry_on(run, start, stages, step, Rules(run.problem.stage_size))
    del run.findings.resume[step.key]
    return stages


def carry_on(run: Run, start: Design, stages: list[Scored], step: Step, rules: Rules) -> None:
    """Append stages until nothing improves, the target is reached, or no more is allowed."""
    if not stages and not start.removed and run.problem.remove:
        run.consider(_quick_removal(run, start))
    current = stages[-1] if stages else run.consider(start)
    while following := _next_stage(run, current, _stage(step, len(stages) + 1), rules):
        current = following
        run.offer(current)
        stages.append(current)
        run.save_point()


def _stage(step: Step, number: int) -> Step:
    return step.part(f"stage {number}", f" stage {number}")


def _next_stage(run: Run, current: Scored, step: Step, rules: Rules) -> Scored | None:
    problem = run.problem
    if len(current.design.removed) < problem.remove:
        return best_removal(run, current.design, rules.not_to_remove, step)
    if not survives(problem, current.design):
        return _made_to_survive(run, current, step, rules.not_to_add)
    if problem.seeks_cheapest and problem.reaches_target(current.loss.value):
        return None
    largest = min(rules.stage_size, len(addable(run.objective, current.design, rules.not_to_add)))
    largest = min(largest, problem.most_links - len(current.design.added))
    for size in range(largest, 0, -1):
        sized = step.part(f"size {size}", "" if size == largest else f", groups of {size}")
        if following := best_addition(run, current, size, rules.not_to_add, sized):
            return following
    return past_a_stall(run.objective, current, rules.not_to_add) if largest else None


def _made_to_survive(run: Run, current: Scored, step: Step, barred: Collection[int]) -> Scored | None:
    """By the best link that does it alone if the objective comes first, or else by few or cheap ones."""
    from ..bounds.needs import needs_of
    from .repair import repaired

    problem, design = run.problem, current.design
    terminals = problem.settings.terminals_of(problem.network)
    needs = needs_of(run.objective, design, terminals, problem.survive)
    if needs is not None and not needs.apart and not problem.seeks_cheapest:
        too_little = np.flatnonzero(~needs.crosses.all(axis=1)).tolist()
        if following := best_addition(run, current, 1, [*barred, *too_little], step):
            return following
    survivor = repaired(run.objective, design, terminals, problem.survive, barred)
    return None if survivor is None else run.objective.score(survivor)


def _explain_parts(run: Run) -> None:
    problem, best = run.problem, run.ranking.best[:1]
    if problem.score.uses_terminals and best and compare_values(best[0].loss.low, 1.0) == 0:
        part_of = parts_of(problem.network)
        parts = len({part_of[terminal] for terminal in problem.settings.terminals_of(problem.network)})
        if parts > 1:
            run.note(f"The terminals lie in {parts:,} separate parts: the score is 0 until links join them.")


def _quick_removal(run: Run, start: Design) -> Design:
    """The weakest links outside the strongest spanning forest, so that an early stop has a whole design."""
    from networkx.utils import UnionFind

    links, parts = run.problem.network.links, UnionFind()
    in_forest = set()
    for index in sorted(range(len(links)), key=lambda index: -links[index].span_availability):
        if parts[links[index].source] != parts[links[index].target]:
            parts.union(links[index].source, links[index].target)
            in_forest.add(index)
    order = sorted(
        removable(run.objective, start), key=lambda at: (at in in_forest, links[at].span_availability)
    )
    return removing(start, *order[: run.problem.remove])
