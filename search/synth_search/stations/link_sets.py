"""Links and stations together, where capacity binds: sets of links first, and stations for the best few."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from synth_evaluators import watch
from synth_evaluators.model import Design, Placement

from ..links.congestion import is_congestible, unblock_from
from ..problem import Problem
from ..ranking import Scored, in_order
from ..runtime.run import Run, Step
from ..scorer import Scorer
from .layout import layout_of
from .local import best_stations
from .medians import least_placement

_MOST_FLOWS_SCORED = 100_000  # sets of links times their flows
_SETS_IN_A_BATCH = 16
_FINALISTS = 4


def link_sets(run: Run) -> None:
    """Score every set under one placement if they are few, and otherwise build sets from whole routes."""
    problem, step = run.problem, Step("link sets", "Sets of links")
    if not is_congestible(problem):
        return
    (start,) = run.once(step.part("start").key, lambda: run.ranking.best[:1] or run.findings.stages[-1:])
    finalists = run.once(step.key, lambda: _finalists(problem, _scored_sets(run, start.design, step)))
    for number, scored in enumerate(finalists, 1):
        best_stations(run, scored, step.part(f"stations {number}", f": stations for set {number}"))


def _scored_sets(run: Run, start: Design, step: Step) -> list[Scored]:
    problem, layout = run.problem, layout_of(run.problem, start)
    assert start.placement is not None
    # Dear stations can take the money that the links need.
    thrifty = start.placement
    if problem.cost(Design(placement=thrifty)) > layout.rules.cheapest:
        thrifty = least_placement(layout.guide, layout.rules, layout.rules.cheapest)[0]
    most = _MOST_FLOWS_SCORED // (2 * len(problem.network.nodes) + len(problem.network.demands))
    sets = list(islice(_every_set(problem, Design((), start.removed, thrifty)), most + 1))
    if len(sets) > most:
        origins = [*(Design((), start.removed, each) for each in (thrifty, start.placement)), start]
        return [
            unblock_from(run, origin, step.part(f"routes {number}", ": unblocking flows"))
            for number, origin in enumerate(dict.fromkeys(origins))
        ]
    batches = [
        (sets[at : at + _SETS_IN_A_BATCH], start.placement) for at in range(0, len(sets), _SETS_IN_A_BATCH)
    ]
    found = []
    for batch in run.map(step.part("all"), _score, batches):
        for scored in batch:
            run.offer(scored)
        found += batch
    return found


def _every_set(problem: Problem, design: Design) -> Iterator[Design]:
    waiting = [design]
    for design in waiting:
        watch.check_time()
        yield design
        further = problem.addable(design)
        waiting += [design.adding(index) for index in further[further > max(design.added, default=-1)]]


def _score(scorer: Scorer, batch: tuple[list[Design], Placement]) -> list[Scored]:
    """Under the better placement wherever the money allows."""
    problem, (designs, better) = scorer.problem, batch
    options = ((replace(design, placement=better), design) for design in designs)
    chosen = (next(filter(problem.allows, each), None) for each in options)
    return [scorer.score(design) for design in chosen if design is not None]


def _finalists(problem: Problem, sets: list[Scored]) -> list[Scored]:
    """With a target: the cheapest that reaches it, and the cheaper ones that come nearest."""
    reaching = [each for each in sets if problem.reaches_target(each.loss.value)]
    first = list(islice(in_order(reaching, cheapest=True), 1)) if problem.seeks_cheapest else []
    others = [each for each in sets if not first or each.cost < first[0].cost]
    return list(
        islice(dict.fromkeys((*first, *islice(in_order(others, cheapest=False), _FINALISTS))), _FINALISTS)
    )
