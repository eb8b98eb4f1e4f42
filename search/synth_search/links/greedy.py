"""Greedy sequential synthesis: the best change at each stage. It is not always optimal."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design

from ..problem import Constraint
from ..ranking import Scored, compare_values
from ..runtime.run import Run, Step
from .best_step import best_addition, best_removal
from .plateaus import escape_plateau, parts_of

GREEDY = Step("greedy", "Greedy")


class GreedyRules(NamedTuple):
    stage_size: int = 1
    not_to_add: Collection[int] = ()
    not_to_remove: Collection[int] = ()


def greedy(run: Run) -> None:
    carry_on(run, Design(), run.findings.stages, GREEDY, GreedyRules(run.strategy.stage_size))
    _explain_parts(run)


def greedy_from(run: Run, start: Design, step: Step) -> list[Scored]:
    """Greedy's design after each stage, from a start whose placement is kept."""
    stages: list[Scored] = run.findings.paths.setdefault(step.key, [])
    carry_on(run, start, stages, step, GreedyRules(run.strategy.stage_size))
    del run.findings.paths[step.key]
    return stages


def carry_on(run: Run, start: Design, stages: list[Scored], step: Step, rules: GreedyRules) -> None:
    """Append stages until nothing improves, the target is reached, or no more is allowed."""
    if not stages and not start.removed and run.problem.removals:
        run.consider(quick_removal(run, start))
    current = stages[-1] if stages else run.consider(start)
    while following := _next_stage(run, current, _stage(step, len(stages) + 1), rules):
        if following in stages:  # a replacement broke a constraint, and the repair took it out again
            return
        current = following
        run.offer(current)
        stages.append(current)
        run.save_point()


def _stage(step: Step, number: int) -> Step:
    return step.part(f"stage {number}", f" stage {number}")


def _next_stage(run: Run, current: Scored, step: Step, rules: GreedyRules) -> Scored | None:
    problem = run.problem
    if len(current.design.removed) < problem.removals:
        return best_removal(run, current.design, rules.not_to_remove, step)
    if unmet := problem.unmet(current.design):
        following = _made_to_meet(run, unmet, current, step, rules.not_to_add)
        if following or unmet.monotone:  # any other constraint may yet be met by a better score
            return following
    elif problem.seeks_cheapest and problem.reaches_target(current.loss.value):
        return None
    largest = min(rules.stage_size, len(run.problem.addable(current.design, rules.not_to_add)))
    largest = min(largest, problem.most_candidates - len(current.design.added))
    for size in range(largest, 0, -1):
        sized = step.part(f"size {size}", "" if size == largest else f", groups of {size}")
        if following := best_addition(run, current, size, rules.not_to_add, sized):
            return following
    return escape_plateau(run.scorer, current, rules.not_to_add) if largest else None


def _made_to_meet(
    run: Run, constraint: Constraint, current: Scored, step: Step, barred: Collection[int]
) -> Scored | None:
    """By the best link that does it alone if the objective comes first, or else by few or cheap ones."""
    problem, design = run.problem, current.design
    needs = constraint.needs(problem, design)
    if needs is not None and not needs.apart and not problem.seeks_cheapest:
        too_little = np.flatnonzero(~needs.crosses.all(axis=1)).tolist()
        if following := best_addition(run, current, 1, [*barred, *too_little], step):
            return following
    repaired = constraint.repaired(problem, design, barred)
    return None if repaired is None else run.scorer.score(repaired)


def _explain_parts(run: Run) -> None:
    problem, best = run.problem, run.ranking.best[:1]
    if problem.score.uses_terminals and best and compare_values(best[0].loss.low, 1.0) == 0:
        part_of = parts_of(problem.network)
        parts = len({part_of[terminal] for terminal in problem.terminals})
        if parts > 1:
            run.note(f"The terminals lie in {parts:,} separate parts: the score is 0 until links join them.")


def quick_removal(run: Run, start: Design) -> Design:
    """The weakest links outside the strongest spanning forest, so that an early stop has a whole design."""
    from networkx.utils import UnionFind

    links, parts = run.problem.network.links, UnionFind()
    in_forest = set()
    for index in sorted(range(len(links)), key=lambda index: -links[index].span_availability):
        if parts[links[index].source] != parts[links[index].target]:
            parts.union(links[index].source, links[index].target)
            in_forest.add(index)
    order = sorted(
        run.problem.removable(start), key=lambda at: (at in in_forest, links[at].span_availability)
    )
    return start.removing(*order[: run.problem.removals])
