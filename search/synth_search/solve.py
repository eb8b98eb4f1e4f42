"""The one entry point: a problem and a strategy in, the best designs out, each scored by the whole stack."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.scores import Evaluation

from .checkpoint import Checkpoint, Storage
from .executors.choice import executor_for
from .modules import account_for_modules
from .obstacles import no_design_error
from .problem import Problem
from .ranking import Scored
from .run import Findings, Run
from .strategies import run_strategy
from .whole_stack import WholeStack

_LEAST_SHARE = 0.8  # of the time left, for the search, however long scoring the best designs may take
_OPENING_SHARE = 0.5  # of the time left, for reaching a cluster
_WINDING_DOWN_SHARE = 0.06  # of the time left, for start-up, stopping the workers, and printing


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
    equipment: Equipment = _NO_EQUIPMENT,
) -> Outcome:
    """Search, and return the best so far if the command's time runs out or Ctrl-C is pressed."""
    whole_stack = WholeStack(problem, scores)
    run = Run(problem)
    unchanged, competes = _unchanged(run, strategy)
    run.export_model = equipment.export_model
    checkpoint = None if equipment.storage is None else Checkpoint(run, strategy, equipment.storage)
    with ExitStack() as workers:
        executor = executor_for(run.objective, equipment.workers, equipment.scheduler)
        if opened := watch.attempt(lambda: workers.enter_context(executor), _OPENING_SHARE):
            run.executor = opened
        elif watch.seconds_left() > 0:
            watch.notice("The cluster is too slow to start. The search goes on in this process.")
        if checkpoint is not None:
            with watch.essential("Reading the checkpoint"):
                checkpoint.attach()
        scoring_started = watch.clock()
        baseline = whole_stack.baseline(unchanged)
        final_scoring = (watch.clock() - scoring_started) * problem.top
        if competes:
            run.offer(Scored(unchanged, baseline.losses[problem.objective], problem.cost(unchanged)))
        left = watch.seconds_left()
        with watch.time_limit(max(left * (1 - _WINDING_DOWN_SHARE) - final_scoring, left * _LEAST_SHARE)):
            stopped = _search(run, strategy)
        # Stopping the workers comes first, and Ctrl-C must not lose the answer from here on.
        with watch.finishing():
            workers.close()
            return _outcome(run, checkpoint, whole_stack, baseline, stopped)


def _outcome(
    run: Run, checkpoint: Checkpoint | None, whole_stack: WholeStack, baseline: Evaluation, stopped: str
) -> Outcome:
    # A search that was cut short may be between two save points, where its state is not whole.
    if checkpoint is not None and stopped in ("proved", "finished"):
        checkpoint.save()
    stopped = account_for_modules(run, stopped)
    if not run.ranking.best:
        raise no_design_error(run, stopped)

    best = run.ranking.best
    curve = run.ranking.curve
    returned = [*best, *curve]
    proposals = list(map(Proposal, returned, whole_stack.of(returned)))
    return Outcome(
        baseline,
        proposals[: len(best)],
        proposals[len(best) :],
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
    watch.progress("Searching")
    try:
        run_strategy(run, strategy)
    except watch.OutOfTime:
        return "interrupted" if watch.interrupted() else "time limit"
    except KeyboardInterrupt:
        watch.interrupt()
        return "interrupted"
    return "proved" if run.findings.proved else "interrupted" if watch.interrupted() else "finished"
