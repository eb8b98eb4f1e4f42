"""The one entry point: a problem and a strategy in, the best designs out, each scored by the whole stack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.stack import Evaluation

from .checkpoint import Checkpoint, Storage
from .executors.choice import executor_for
from .modules import account_for_modules
from .obstacles import no_design_error
from .problem import Problem
from .ranking import Scored
from .run import Findings, Run
from .strategies import run_strategy
from .whole_stack import WholeStack

_SCORING_SHARE = 0.1  # of the time limit, at most, for the whole stack on the best designs
_WINDING_DOWN_SHARE = 0.06  # of the time limit, for start-up, stopping the workers, and printing


@dataclass(frozen=True)
class Equipment:
    """Where a search runs and what it saves. None of it changes the answer."""

    workers: int | None = 1  # None is every allowed core, once the search proves long
    scheduler: Any = None  # a Dask address or client
    storage: Storage | None = None  # for the checkpoint
    export_model: Callable[[Any], None] | None = None


_NO_EQUIPMENT = Equipment()


@dataclass(frozen=True)
class Proposal:
    scored: Scored
    evaluation: Evaluation


@dataclass(frozen=True)
class Outcome:
    baseline: Evaluation
    designs: list[Proposal]
    curve: list[Proposal]
    findings: Findings
    evaluated: int
    stopped: str  # "proved", "finished", "time limit" or "interrupted"


def solve(
    problem: Problem,
    strategy: str,
    *,
    scores: Sequence[str] | None = None,
    time_limit: float | None = None,
    equipment: Equipment = _NO_EQUIPMENT,
) -> Outcome:
    """Search, and return the best so far if time runs out or Ctrl-C is pressed."""
    whole_stack = WholeStack(problem, scores, time_limit)
    run = Run(problem)
    started = watch.clock()
    unchanged, competes = _unchanged(run, strategy)
    run.export_model = equipment.export_model
    checkpoint = None if equipment.storage is None else Checkpoint(run, strategy, equipment.storage)
    with executor_for(run.objective, equipment.workers, equipment.scheduler) as run.executor:
        if checkpoint is not None:
            checkpoint.attach()
        scoring_started = watch.clock()
        baseline = whole_stack.baseline(unchanged)
        final_scoring = (watch.clock() - scoring_started) * problem.top
        if competes:
            run.offer(Scored(unchanged, baseline.losses[problem.objective], problem.cost(unchanged)))
        if time_limit is not None:
            reserve = min(final_scoring, time_limit * _SCORING_SHARE) + time_limit * _WINDING_DOWN_SHARE
            time_limit = max(time_limit / 2, time_limit - reserve - (watch.clock() - started))
        with watch.time_limit(time_limit):
            stopped = _search(run, strategy)
    # A search that was cut short may be between two save points, where its state is not whole.
    if checkpoint is not None and stopped in ("proved", "finished"):
        checkpoint.save()
    stopped = account_for_modules(run, stopped)
    if not run.ranking.best:
        raise no_design_error(run, stopped)

    watch.progress("Scoring the best designs")
    best = run.ranking.best
    curve = run.ranking.curve
    return Outcome(
        baseline,
        [Proposal(scored, whole_stack.of(scored.design)) for scored in best],
        [Proposal(scored, whole_stack.of(scored.design)) for scored in curve],
        run.findings,
        run.objective.evaluated,
        stopped,
    )


def _unchanged(run: Run, strategy: str) -> tuple[Design, bool]:
    """The baseline, and whether it competes."""
    if run.problem.stations is None:
        return Design(), strategy != "ilp"  # the ILP has its own rules for that
    from .stations import baseline_design, meets_request

    design = baseline_design(run.problem, run.note)
    return design, meets_request(run.problem, design)


def _search(run: Run, strategy: str) -> str:
    try:
        run_strategy(run, strategy)
    except watch.OutOfTime:
        return "time limit"
    except KeyboardInterrupt:
        return "interrupted"
    return "proved" if run.findings.proved else "finished"
