"""Improve a placement by single moves, on the true objective, until none helps."""

from collections.abc import Callable, Iterable

from synth_evaluators import watch
from synth_evaluators.model import Placement

from ..problem import Problem
from ..ranking import Scored, compare_losses, compare_values
from ..run import Run, Step
from .layout import Layout, layout_of
from .moves import Move, moved
from .scoring import consider, consider_all

Neighbourhood = Callable[[Layout, Placement], Iterable[Move]]

_MOVES_AT_ONCE = 512


def descend(run: Run, start: Scored, neighbourhoods: tuple[Neighbourhood, ...], step: Step) -> Scored:
    """Each round takes the next kind of move, until every kind has failed in turn."""
    current, round_number, failures = run.findings.resume.setdefault(step.key, (start, 0, 0))
    while failures < len(neighbourhoods):
        moves = neighbourhoods[round_number % len(neighbourhoods)]
        round_number += 1
        following = _round(run, current, moves, step.part(f"round {round_number}", f", round {round_number}"))
        current, failures = following, failures + 1 if following == current else 0
        run.findings.resume[step.key] = current, round_number, failures
    result: Scored = current
    return result


def improves(problem: Problem, new: Scored, old: Scored) -> bool:
    """Whether a design is better by loss or cost. Short of the target, only the loss counts."""
    by_loss, by_cost = compare_losses(new.loss, old.loss), compare_values(new.cost, old.cost)
    if problem.seeks_cheapest and problem.reaches_target(old.loss.value):
        return problem.reaches_target(new.loss.value) and (by_cost or by_loss) < 0
    return (by_loss or by_cost) < 0


def best_of(problem: Problem, designs: Iterable[Scored]) -> Scored:
    """Of equals, the first."""
    best, *others = designs
    for scored in others:
        if improves(problem, scored, best):
            best = scored
    return best


def _round(run: Run, origin: Scored, neighbourhood: Neighbourhood, step: Step) -> Scored:
    """Score every move from the origin. Then make those that helped, best first, where they still help."""
    layout, start = layout_of(run.objective, origin.design), _placement(origin)
    moves = list(neighbourhood(layout, start))
    helpful = []
    for part, first in enumerate(range(0, len(moves), _MOVES_AT_ONCE), 1):
        reached = {}
        for move in moves[first : first + _MOVES_AT_ONCE]:
            watch.check_time()
            if placement := moved(layout, start, move):
                reached[placement] = move
        batch = step.part(f"part {part}", "" if part == 1 else f", part {part}")
        for scored, move in zip(
            consider_all(run, layout, list(reached), batch), reached.values(), strict=True
        ):
            if improves(run.problem, scored, origin):
                helpful.append((scored.loss.value, scored.cost, move))
    current = origin
    for *_, move in sorted(helpful):
        if placement := moved(layout, _placement(current), move):
            current = best_of(run.problem, (current, consider(run, layout, placement)))
    return current


def _placement(scored: Scored) -> Placement:
    assert scored.design.placement is not None
    return scored.design.placement
