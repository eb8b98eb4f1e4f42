"""The one entry point: a problem and a strategy in, the best designs out, each scored by the whole stack."""

import math
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from synth_evaluators import cores, warm_up, watch
from synth_evaluators.model import Design, Loss
from synth_evaluators.scores import Evaluation

from .candidates import taken_out
from .constraints import Carry
from .constraints.infeasibility import no_design_error
from .final_scores import FinalScores
from .findings import Findings
from .problem import Problem
from .ranking import Scored, places_in_order
from .runtime.checkpoint import Checkpoint, Storage
from .runtime.executors.base import SerialExecutor
from .runtime.executors.choice import executor_for
from .runtime.run import GapReached, Run, Strategy
from .scorer import Scorer
from .selection import empty_ranking
from .strategies import run_strategy, search_aside

_LEAST_SHARE = 0.8  # of the time left, for the search, however long scoring the best designs may take
_OPENING_SHARE = 0.5  # of the time left, for reaching a cluster
_WINDING_DOWN_SHARE = 0.06  # of the time left, for start-up, stopping the workers, and printing


@dataclass(frozen=True)
class RunConfig:
    """Where a search runs and what it saves. None of it changes the answer."""

    workers: int | None = 1  # None is every allowed core, once the search proves long
    scheduler: Any = None  # a Dask address or client
    storage: Storage | None = None  # for the checkpoint
    export_model: Callable[[Any], None] | None = None


_IN_THIS_PROCESS = RunConfig()


@dataclass(frozen=True)
class Proposal:
    scored: Scored
    evaluation: Evaluation


@dataclass(frozen=True)
class Outcome:
    """Its designs are itemized: `added` counts among `Problem.new_links`, modules are `upgrades`,
    and `removed` includes the links that are replaced.
    """

    baseline: Evaluation
    designs: list[Proposal]
    curve: list[Proposal]
    findings: Findings
    evaluated: int
    stopped: str  # "proved", "finished", "gap reached", "time limit" or "interrupted"


def solve(
    problem: Problem,
    strategy: Strategy,
    *,
    scores: Sequence[str] | None = None,
    config: RunConfig = _IN_THIS_PROCESS,
) -> Outcome:
    """Search, and return the best so far if the command's time runs out or Ctrl-C is pressed."""
    final_scores, scorer = FinalScores(problem, scores), Scorer(problem)
    findings = Findings(empty_ranking(problem))
    unchanged, competes = _unchanged(problem, strategy, findings.notes.append)
    checkpoint = None if config.storage is None else Checkpoint(config.storage, scorer, strategy, findings)
    with cores.at_most(config.workers), warm_up.expecting(final_scores.kernels), ExitStack() as workers:
        opening = executor_for(scorer, config.workers, config.scheduler)
        executor = watch.attempt(lambda: workers.enter_context(opening), _OPENING_SHARE)
        if executor is None and watch.seconds_left() > 0:
            watch.notice("The cluster is too slow to start. The search goes on in this process.")
        if checkpoint is not None:
            with watch.essential("Reading the checkpoint"):
                checkpoint.open()

        def save_point() -> None:
            if checkpoint is not None:
                checkpoint.save_if_due()
            run.check_gap()

        run = Run(
            scorer, strategy, findings, executor or SerialExecutor(scorer), save_point, config.export_model
        )
        scoring_started = watch.clock()
        baseline = final_scores.baseline(unchanged)
        final_scoring = (watch.clock() - scoring_started) * problem.top
        if competes and problem.is_screened:
            with watch.essential("Scoring the unchanged network"):
                run.consider(unchanged)
        elif competes:
            with watch.essential("Checking the unchanged network"):
                run.offer(Scored(unchanged, baseline.losses[problem.objective], problem.cost(unchanged)))
        left = watch.seconds_left()
        with watch.time_limit(max(left * (1 - _WINDING_DOWN_SHARE) - final_scoring, left * _LEAST_SHARE)):
            stopped = _search(run)
        # Stopping the workers comes first, and Ctrl-C must not lose the answer from here on.
        with watch.finishing():
            workers.close()
            return _outcome(run, checkpoint, final_scores, baseline, stopped)


def _outcome(
    run: Run, checkpoint: Checkpoint | None, final_scores: FinalScores, baseline: Evaluation, stopped: str
) -> Outcome:
    problem = run.problem

    def itemized(scored: Scored) -> Scored:
        design = scored.design
        return scored._replace(
            design=replace(problem.itemized(design), removed=taken_out(problem.candidates, design))
        )

    # A search that was cut short may be between two save points, where its state is not whole.
    if checkpoint is not None and stopped in ("proved", "finished"):
        checkpoint.save()
    if not run.ranking.best:
        raise no_design_error(problem, run.findings, stopped, search_aside)

    best = run.ranking.best
    returned = [*best, *run.ranking.curve]
    proposals = list(map(Proposal, map(itemized, returned), final_scores.of(returned)))
    if problem.is_screened and not problem.seeks_cheapest:
        least = [each.evaluation.losses[problem.objective].low for each in proposals[: len(best)]]
        proposals[: len(best)] = [proposals[at] for at in places_in_order(list(map(Loss.exactly, least)))]
    if run.strategy.name == "ilp" and proposals[0].scored.design == Design():
        baseline = proposals[0].evaluation  # it won with no pins, so the pinned one does not compare
    return Outcome(
        baseline,
        proposals[: len(best)],
        proposals[len(best) :],
        replace(run.findings, stages=list(map(itemized, run.findings.stages))),
        run.scorer.evaluated,
        stopped,
    )


def _unchanged(problem: Problem, strategy: Strategy, note: Callable[[str], None]) -> tuple[Design, bool]:
    """The baseline, and whether it competes."""
    if problem.stations is None and (strategy.name != "ilp" or problem.constraint(Carry)):
        return Design(), True
    if problem.stations is None:
        from .ilp.baseline import routed_unchanged

        return routed_unchanged(problem), False  # the ILP has its own rules for that
    from .stations.baseline import baseline_design, meets_request

    design = baseline_design(problem, note)
    return design, meets_request(problem, design)


def _standing(run: Run) -> str:
    if not (best := run.ranking.best):
        return ""
    value = f"cost {best[0].cost:,.10g}" if run.ranking.cheapest else f"loss {best[0].loss.value:.4g}"
    gap = run.findings.gap
    return f"Best {value}. " if gap is None else f"Best {value}, gap {math.ceil(gap * 1000) / 1000:.1%}. "


def _search(run: Run) -> str:
    try:
        with watch.showing(partial(_standing, run)):
            watch.progress("Searching")
            run_strategy(run)
    except GapReached:
        return "gap reached"
    except watch.OutOfTime:
        return "interrupted" if watch.interrupted() else "time limit"
    except KeyboardInterrupt:
        watch.interrupt()
        return "interrupted"
    return "proved" if run.findings.proved else "interrupted" if watch.interrupted() else "finished"
