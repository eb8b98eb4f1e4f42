"""Each strategy as its phases in order."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

from synth_evaluators import watch
from synth_evaluators.model import LimitError, SynthError

from . import ilp
from .findings import Findings
from .from_nothing import sites
from .links.congestion import unblock
from .links.cut_search import search as cut_search
from .links.exact import exact
from .links.greedy import greedy
from .links.local import local
from .phases import Phase, Phases, SearchedConstraint
from .problem import Problem
from .runtime.run import Run
from .scorer import Scorer

_ASIDE_SECONDS = 5.0
_QUICK_SECONDS = 0.6
_FIRST_TURN_SECONDS = 2.0
_LONG_TURN = 8  # times a short one, on a large request
_NEARLY_PROVED = 0.01  # the gap that the tree leaves by itself
_UNBLOCK = Phase("unblock", unblock, 0.5)
_PROPOSALS = Phase("ILP", ilp.propose, serves_traffic=True)


def run_strategy(run: Run) -> None:
    phases = _link_phases() if run.problem.stations is None else _station_phases()
    if sites.applies(run.problem):
        phases |= _phases_from_nothing()
    for constraint in run.problem.constraints:
        if isinstance(constraint, SearchedConstraint):
            phases |= constraint.phases(run, phases)
    for phase in (Phase("opening", _refuse_the_impossible), *phases[run.strategy.name]):
        if not run.findings.proved:
            _work(run, phase)


def search_aside(problem: Problem) -> Findings | None:
    """A short search of an easier request, which only informs a message."""
    if problem.stations is not None:
        return None
    run = Run.here(Scorer(replace(problem, top=1, curve=False)), "exact")
    with suppress(watch.OutOfTime, SynthError), watch.time_limit(_ASIDE_SECONDS):
        run_strategy(run)
    return run.findings


def _link_phases() -> Phases:
    draft, opening = Phase("draft", cut_search.draft), Phase("first steps on cuts", _first_steps)
    first, search, proof = Phase("greedy", _greedy_stages), Phase("local", local), Phase("exact", exact)
    start = [draft, Phase("quick try", partial(_try_quickly, first, proof)), opening, first, _UNBLOCK]
    return {
        "auto": [*start, _PROPOSALS, Phase("turns", partial(_take_turns, proof, search))],
        "greedy": [draft, Phase("greedy", greedy)],
        "local": [draft, Phase("annealing on cuts", cut_search.anneal_to_the_end), first, _UNBLOCK, search],
        "exact": [*start, Phase("turns", partial(_take_turns, proof, None))],
        "ilp": [Phase("ilp", ilp.design_links)],
    }


def _phases_from_nothing() -> Phases:
    from .from_nothing import annealing, exact  # they load a kernel and the solver

    stages = Phase("greedy", greedy, 0.2)  # listed again, so that a search that ends has all its stages
    opening = [Phase("first annealing", annealing.first_designs, 0.7), stages, _UNBLOCK]
    bound, proof = Phase("bound", exact.bound, 0.4), Phase("exact", exact.exact)
    restarts, search = Phase("annealing", annealing.restarts), Phase("local", local)
    quick_proof = [bound, _PROPOSALS, proof._replace(share=0.15, most_seconds=10.0)]
    better = [restarts._replace(share=0.55), search._replace(share=0.15)]
    tighter = Phase("tighter bound", exact.tighter_bound, 0.5)
    return {
        "auto": [*opening, *quick_proof, *better, tighter, stages, proof],
        "local": [*opening, restarts, stages, search],
        "exact": [*opening, bound, proof],
    }


def _station_phases() -> Phases:
    from .stations import exact, greedy, link_sets, local  # they load the flow kernels

    first, search, proof = (
        Phase("greedy", greedy.greedy),
        Phase("local", local.local),
        Phase("exact", exact.exact),
    )
    sets = Phase("link sets", link_sets.link_sets, 0.6)
    return {
        "auto": [first, sets, search, proof],
        "greedy": [first],
        "local": [first, sets, search],
        "exact": [first, sets, proof],
        "ilp": [Phase("ilp", ilp.place)],
    }


def _refuse_the_impossible(run: Run) -> None:
    for constraint in run.problem.constraints:
        if error := constraint.refusal(run.problem, search_aside):
            raise error


def _greedy_stages(run: Run) -> None:
    (cut_search.greedy_stages if cut_search.stands_for_greedy(run) else greedy)(run)


def _try_quickly(first: Phase, proof: Phase, run: Run) -> None:
    """On a sparse backbone, the tree often proves even a large request before the MILP would have begun."""
    if cut_search.stands_for_greedy(run) and _work(run, first._replace(most_seconds=_QUICK_SECONDS / 2)):
        _work(run, proof._replace(most_seconds=_QUICK_SECONDS))


def _first_steps(run: Run) -> None:
    if not _tree_leads(run):
        cut_search.first_steps(run)


def _tree_leads(run: Run) -> bool:
    """The MILP over cuts narrows a gap, but never closes it. So a tree that has nearly done so goes first."""
    subtrees, cheapest = run.findings.open_subtrees, run.problem.seeks_cheapest
    if not (subtrees and run.ranking.best) or run.strategy.gap is not None:
        return False
    least = min(each.least_cost if cheapest else each.least_loss for each in subtrees)
    return least >= run.ranking.least * (1 - _NEARLY_PROVED)


def _take_turns(proof: Phase, search: Phase | None, run: Run) -> None:
    """Turns that double in length, whatever the time limit, so that a longer search extends a shorter one."""
    on_cuts = cut_search.stands_for_greedy(run)
    seconds, credit = _FIRST_TURN_SECONDS * (0.25 if on_cuts else 1), 0.0
    waiting = [phase for phase in (proof, search) if phase is not None]
    stepping = True
    while stepping or waiting:
        tree_leads = on_cuts and _tree_leads(run)
        for phase in [*waiting]:
            alone = len(waiting) == 1 and not stepping
            turn = seconds * (_LONG_TURN if tree_leads and phase is proof else 1)
            if _work(run, phase._replace(most_seconds=math.inf if alone else turn)):
                waiting.remove(phase)
            if run.findings.proved:
                return
        # A step is never cut short, so what it overruns comes off the next turn.
        credit += seconds * (_LONG_TURN if on_cuts and not tree_leads else 1)
        while stepping and (credit > 0 or not waiting):
            started = watch.clock()
            stepping = cut_search.step(run)
            credit -= watch.clock() - started
        seconds *= 2


def _work(run: Run, phase: Phase) -> bool:
    """It says whether the phase has ended, and was not just cut short."""
    seconds = min(phase.most_seconds, phase.share * watch.seconds_left())
    try:
        with watch.time_limit(seconds):
            run.once(f"phase {phase.name}", partial(phase.work, run))
        run.save_point()
    except watch.OutOfTime:
        if phase.share == 1 and phase.most_seconds == math.inf:
            raise
        watch.check_time()
        return False
    except LimitError as error:
        if run.strategy.name == "ilp" or not run.ranking.best:
            raise
        run.note(f"The search ended early: {error}")
    return True
