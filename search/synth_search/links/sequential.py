"""Greedy sequential synthesis: the best change at each stage. It is not always optimal."""

from collections.abc import Collection

from synth_evaluators.model import Design

from ..ranking import Scored
from ..run import Run
from .stages import best_addition, best_removal


def greedy(run: Run) -> None:
    _continue(run, Design(), run.findings.stages, "Greedy")


def greedy_from(run: Run, start: Design, label: str) -> list[Scored]:
    """Greedy's design after each stage, from a start whose placement is kept. The label names this search."""
    stages: list[Scored] = run.findings.resume.setdefault(label, [])
    _continue(run, start, stages, label)
    del run.findings.resume[label]
    return stages


def _continue(
    run: Run, start: Design, stages: list[Scored], label: str, barred: Collection[int] = ()
) -> None:
    current = stages[-1] if stages else run.consider(start)
    while following := _next_stage(run, current, f"{label} stage {len(stages) + 1}", barred):
        current = following
        stages.append(current)
        run.save_point()


def _next_stage(run: Run, current: Scored, label: str, barred: Collection[int]) -> Scored | None:
    problem = run.problem
    if len(current.design.removed) < problem.remove:
        return best_removal(run, current.design, (), label)
    if problem.seeks_cheapest and problem.reaches_target(current.loss.value):
        return None
    largest = min(problem.stage_size, problem.most_links - len(current.design.added))
    for size in range(largest, 0, -1):
        sized = label if size == largest else f"{label}, groups of {size}"
        if following := best_addition(run, current, size, barred, sized):
            return following
    return None
