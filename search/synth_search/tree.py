"""Depth-first branch-and-bound in short slices, which workers share and checkpoints record."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from synth_evaluators import watch

from .objective import Objective
from .pace import Pace
from .ranking import Ranking
from .run import Run

SLICE_SECONDS = 0.25
_OPEN = "open subtrees"  # their key in a checkpoint; a run has one proof


class Subtree(NamedTuple):
    """Designs still to be searched, with limits that hold for every one of them."""

    least_loss: float
    least_cost: float
    choices: Any  # the strategy's own account of it, as data that a checkpoint can hold


# Offers any designs at the subtree's root, and returns the rest of it, most promising first.
# It is a module-level function, and should return within about a second.
Expand = Callable[[Objective, Ranking, Subtree], Sequence[Subtree]]


def prove(run: Run, label: str, expand: Expand, roots: Callable[[], Sequence[Subtree]]) -> None:
    """Search until no subtree could change the ranking, keeping `findings.bound` true all along."""
    findings = run.findings
    if _OPEN not in findings.resume:
        findings.resume[_OPEN] = list(reversed(roots()))
    pace = Pace()
    while stack := findings.resume[_OPEN]:
        _update_bound(run, stack)
        run.save_point()
        watch.progress(label, run.objective.evaluated)
        slices = list(run.executor.map(_search_a_slice, _shares(run, expand, stack, pace)))
        if len(slices) > 1:
            pace = pace.after_slice(worker_ran_out=not all(each.rest for each in slices))
        for each in slices:
            run.ranking.merge(each.ranking)
        findings.resume[_OPEN] = _interleaved([each.rest for each in slices])
        if any(each.out_of_time for each in slices):
            _update_bound(run, findings.resume[_OPEN])
            raise watch.OutOfTime
    _update_bound(run, [])
    findings.proved = True


class _Share(NamedTuple):
    expand: Expand
    ranking: Ranking
    stack: list[Subtree]
    least_open: int  # below this many subtrees, the shallowest is split, so that there are some to share
    seconds: float


class _Slice(NamedTuple):
    ranking: Ranking
    rest: list[Subtree]
    out_of_time: bool = False


def _shares(run: Run, expand: Expand, stack: list[Subtree], pace: Pace) -> list[_Share]:
    workers = run.executor.workers
    shares = []
    for at in range(min(workers, len(stack))):
        own = stack[at::workers]
        least_open = pace.least_open(len(own), len(stack), workers) if workers > 1 else 0
        shares.append(_Share(expand, run.ranking.copy(), own, least_open, pace.length * SLICE_SECONDS))
    return shares


def _search_a_slice(objective: Objective, share: _Share) -> _Slice:
    expand, ranking, stack, least_open, seconds = share
    end = watch.clock() + seconds
    while stack:
        at = 0 if len(stack) < least_open else len(stack) - 1
        subtree = stack[at]
        is_open = objective.worth_finding(ranking, subtree.least_loss, subtree.least_cost)
        try:
            stack[at : at + 1] = reversed(expand(objective, ranking, subtree)) if is_open else ()
        except watch.OutOfTime:  # what the slice found still counts, and this subtree stays open
            return _Slice(ranking, stack, out_of_time=True)
        if watch.clock() >= end:
            break
    return _Slice(ranking, stack)


def _interleaved(stacks: list[list[Subtree]]) -> list[Subtree]:
    """One stack with the others' tops on top, so that the search stays depth-first and small."""
    deepest = max(map(len, stacks))
    return [stack[-depth] for depth in range(deepest, 0, -1) for stack in stacks if depth <= len(stack)]


def _update_bound(run: Run, stack: list[Subtree]) -> None:
    if run.problem.seeks_cheapest:
        limits = [subtree.least_cost for subtree in stack if run.problem.reaches_target(subtree.least_loss)]
    else:
        limits = [subtree.least_loss for subtree in stack]
    if (least := min([run.ranking.least, *limits])) < math.inf:
        run.findings.bound = max(least, run.findings.bound or 0.0)
