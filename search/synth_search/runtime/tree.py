"""Depth-first branch-and-bound in short slices, which workers share and checkpoints record."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from synth_evaluators import watch

from ..findings import Subtree
from ..ranking import Ranking
from ..scorer import Scorer
from ..selection import worth_finding
from .run import Run

SLICE_SECONDS = 0.25


# Offers any designs at the subtree's root, and returns the rest of it, most promising first.
# It is a module-level function, and should return within about a second.
Expand = Callable[[Scorer, Ranking, Subtree], Sequence[Subtree]]


def prove(run: Run, label: str, expand: Expand, roots: Callable[[], Sequence[Subtree]]) -> None:
    """Search until no subtree could change the ranking, keeping `findings.bound` true all along."""
    findings = run.findings
    if findings.open_subtrees is None:
        findings.open_subtrees = list(reversed(roots()))
    tuning = SliceTuning()
    while stack := findings.open_subtrees:
        _update_bound(run, stack)
        run.save_point()
        watch.progress(label, run.scorer.evaluated)
        slices = list(run.executor.map(_search_a_slice, _shares(run, expand, stack, tuning)))
        if len(slices) > 1:
            tuning = tuning.after_slice(worker_ran_out=not all(each.rest for each in slices))
        for each in slices:
            run.ranking.merge(each.ranking)
        findings.open_subtrees = _interleaved([each.rest for each in slices])
        if any(each.out_of_time for each in slices):
            _update_bound(run, findings.open_subtrees)
            raise watch.OutOfTime
    findings.proved = True
    _update_bound(run, [])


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


def _shares(run: Run, expand: Expand, stack: list[Subtree], tuning: "SliceTuning") -> list[_Share]:
    workers = run.executor.workers
    shares = []
    for at in range(min(workers, len(stack))):
        own = stack[at::workers]
        least_open = tuning.least_open(len(own), len(stack), workers) if workers > 1 else 0
        shares.append(_Share(expand, run.ranking.copy(), own, least_open, tuning.length * SLICE_SECONDS))
    return shares


def _search_a_slice(scorer: Scorer, share: _Share) -> _Slice:
    expand, ranking, stack, least_open, seconds = share
    end = watch.clock() + seconds
    while stack:
        at = 0 if len(stack) < least_open else len(stack) - 1
        subtree = stack[at]
        is_open = worth_finding(scorer.problem, ranking, subtree.least_loss, subtree.least_cost)
        try:
            stack[at : at + 1] = reversed(expand(scorer, ranking, subtree)) if is_open else ()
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
    run.raise_bound(min(limits, default=math.inf))


_LENGTHENING, _MOST_LENGTH = 1.15, 6.0
_MOST_RESERVE = 512


class SliceTuning(NamedTuple):
    """Long slices save work, because a subtree that moves to another worker is prepared again there.

    They also leave a worker idle for longer if it runs out, and a count says little of the work in subtrees.
    So the tuning follows what happened in the last slice.
    """

    length: float = 1.0  # as a multiple of the shortest slice
    reserve: int = 16  # subtrees for each worker and each unit of length

    def after_slice(self, *, worker_ran_out: bool) -> "SliceTuning":
        if worker_ran_out:
            return SliceTuning(max(1.0, self.length / 2), min(2 * self.reserve, _MOST_RESERVE))
        return SliceTuning(min(self.length * _LENGTHENING, _MOST_LENGTH), self.reserve)

    def least_open(self, own: int, in_all: int, workers: int) -> int:
        """One subtree may hold nearly all the work, so each worker makes up what all of them lack."""
        wanted = int(self.length * self.reserve)
        return max(wanted, own + workers * wanted - in_all)
