"""Improve a placement by single moves, on the true objective, until none helps."""

from collections.abc import Callable, Iterable, Iterator
from functools import cmp_to_key, partial

from synth_evaluators.model import Design, Placement

from ..objective import Objective
from ..problem import Problem
from ..ranking import Ranking, Scored, compare_designs, compare_losses, compare_values
from ..run import Run
from .layout import Layout, layout_of
from .moves import Move, moved

Neighbourhood = Callable[[Layout, Placement], Iterable[Move]]

_MOVES_AT_ONCE = 24


def descend(run: Run, start: Scored, neighbourhoods: tuple[Neighbourhood, ...], label: str) -> Scored:
    """Each round takes the next kind of move, until every kind has failed in turn."""
    current, round_number, failures = run.findings.resume.setdefault(label, (start, 0, 0))
    while failures < len(neighbourhoods):
        moves = neighbourhoods[round_number % len(neighbourhoods)]
        round_number += 1
        following = _round(run, current, moves, f"{label}, round {round_number}")
        current, failures = following, failures + 1 if following == current else 0
        run.findings.resume[label] = current, round_number, failures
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


def _round(run: Run, origin: Scored, neighbourhood: Neighbourhood, label: str) -> Scored:
    """Score every move from the origin. Then make those that helped, best first, where they still help."""
    layout = layout_of(run.objective, origin.design)
    moves = list(neighbourhood(layout, _placement(origin.design)))
    batches = [
        (origin, moves[first : first + _MOVES_AT_ONCE]) for first in range(0, len(moves), _MOVES_AT_ONCE)
    ]
    helpful: list[tuple[Scored, Move]] = []
    for better, offers in run.map(label, _try_moves, batches):
        helpful += better
        for scored in offers:
            run.offer(scored)
    order = cmp_to_key(partial(compare_designs, cheapest=False))
    current = origin
    for _, move in sorted(helpful, key=lambda found: order(found[0])):
        for scored, _ in _scored_moves(run.objective, current, [move]):
            run.offer(scored)
            current = best_of(run.problem, (current, scored))
    return current


def _try_moves(
    objective: Objective, batch: tuple[Scored, list[Move]]
) -> tuple[list[tuple[Scored, Move]], list[Scored]]:
    """The moves that improve on the origin, and the designs that could be ranked."""
    problem, origin = objective.problem, batch[0]
    ranking = Ranking(problem.top, problem.seeks_cheapest, problem.curve)
    tried = list(_scored_moves(objective, *batch))
    for scored, _ in tried:
        objective.offer(ranking, scored)
    return [(scored, move) for scored, move in tried if improves(problem, scored, origin)], ranking.designs()


def _scored_moves(objective: Objective, origin: Scored, moves: list[Move]) -> Iterator[tuple[Scored, Move]]:
    layout = layout_of(objective, origin.design)
    for move in moves:
        if placement := moved(layout, _placement(origin.design), move):
            yield layout.score(objective, placement), move


def _placement(design: Design) -> Placement:
    assert design.placement is not None
    return design.placement
