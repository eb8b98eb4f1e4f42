"""The steps of the search on cuts. Each has a fixed effort, so more time only adds steps."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, LimitError
from synth_evaluators.model.structure import Ints

from ...findings import LocalSearch
from ...problem import Problem, kept
from ...ranking import Scored, compare_values
from ...runtime.run import Run
from ...selection import improves
from .annealing import Annealer
from .model import MOST_ANCHORS, CutModel, Sums, cut_model, usable
from .shortening import SLACK, is_dense, shortened

_KEY = "cuts"
_MANY_DESIGNS = 1e10  # from here on, exact greedy is slow, and a quick proof unlikely
_MANY_RUNNERS_UP = 50
_FEWEST_LINKS = 5
_SEEN_WELL = 0.2  # a loss above which cuts are too often down together
_DRAFTS = 3
_WORK = 60_000_000  # of one annealing, at first
_MOST_DOUBLINGS = 4
_ANNEALINGS = 3  # in a step, each with the cuts of the one before
_PATIENCE = 4  # steps
_FIRST_CORE, _FIRST_NODES = 250, 20
_MOST_SOLVES = 12
_WORTH_A_SCORE = 1e-4  # of the sum
_CURVE_POINTS = 12


def applies(problem: Problem) -> bool:
    wants_links = (
        problem.has_target or not problem.seeks_cheapest or any(e.monotone for e in problem.requirements)
    )
    return bool(problem.groups and problem.most_links > 1 and wants_links and not problem.removals)


def is_large(run: Run) -> bool:
    """Whether there are so many designs that the search should start here."""
    problem = run.problem
    if not applies(problem) or not (links := int(usable(problem).sum())):
        return False
    if math.comb(links, min(problem.most_links, links // 2, 40)) < _MANY_DESIGNS:
        return False
    count = len(_greedy_links(problem))
    return count >= _FEWEST_LINKS and math.comb(links, min(count, links // 2)) >= _MANY_DESIGNS


def draft(run: Run) -> None:
    """Greedy on the cut sum: a whole design, for a few scores. Many runners-up must not delay it."""
    long_list = run.problem.top > _MANY_RUNNERS_UP and applies(run.problem) and usable(run.problem).any()
    if long_list or is_large(run):
        watch.progress("Greedy on the cuts")
        links = _greedy_links(run.problem)
        with suppress(LimitError):
            # Each link can double the work of a score, so there is a lesser design if time or memory ends.
            for count in (len(links) // 2, len(links) * 3 // 4):
                run.consider(Design().adding(*links[:count]))
            _score(run, links)


def first_steps(run: Run) -> None:
    """A good design and a bound, before anything slower begins."""
    while is_large(run) and _milp_state(run).rounds < 2 and step(run):
        pass


def stands_for_greedy(run: Run) -> bool:
    """Whether the request is large, and the cut sum sees all that decides it."""
    problem, best = run.problem, _state(run).best
    return bool(
        best is not None
        and best.loss.value < _SEEN_WELL
        and problem.score.monotone
        and problem.only_adds_link.all()
        and all(each.monotone for each in problem.requirements)
        and run.strategy.stage_size == 1
        and run.ranking.best
        and is_large(run)
    )


def greedy_stages(run: Run) -> None:
    """The draft's links one by one, in place of the stages of exact greedy."""
    links, stages = _greedy_links(run.problem), run.findings.stages
    if stages and stages[-1].design != Design().adding(*links[: len(stages)]):
        stages.clear()  # exact greedy began them
    while len(stages) < len(links):
        watch.progress("Greedy on the cuts", len(stages), len(links))
        stages.append(run.consider(Design().adding(*links[: len(stages) + 1])))
        run.save_point()


def anneal_to_the_end(run: Run) -> None:
    while is_large(run) and _anneal(run):
        run.save_point()


def step(run: Run) -> bool:
    """Local search and the MILP by turns. It says whether there was anything left to do."""
    kinds = (_anneal, _solve) if _state(run).rounds < max(1, _milp_state(run).rounds) else (_solve, _anneal)
    try:
        stepped = any(kind(run) for kind in kinds)
    except LimitError as error:  # a finalist may be too dense to score, where smaller designs are not
        run.note(f"The search on cuts ended early: {error}")
        return False
    run.save_point()
    return stepped


def _anneal(run: Run) -> bool:
    """One step of local search on the cut sum. It says whether further steps are worth taking."""
    problem, state = run.problem, _state(run)
    if not applies(problem) or state.failures >= (_PATIENCE if problem.score.monotone else 1):
        return False
    watch.progress(f"Local search on the cuts, round {state.rounds + 1}")
    if state.best is None:
        _score(run, _greedy_links(problem))
    before = state.best
    work = _WORK << min(state.rounds, _MOST_DOUBLINGS)
    for turn in range(_ANNEALINGS):
        if not _annealed(
            run, np.flatnonzero(usable(problem)), _best_links(run), work, f"{state.rounds} {turn}"
        ):
            break
    if problem.curve:
        _fill_the_curve(run, work // _CURVE_POINTS)
    state.rounds, state.failures = state.rounds + 1, state.failures + 1 if state.best == before else 0
    return True


def _solve(run: Run) -> bool:
    """One step of the MILP, for a bound and for designs. It says whether further steps could add anything."""
    from .formulation import CutMilp  # it loads the solver

    problem, state = run.problem, _milp_state(run)
    if _state(run).best in (None, state.best) or state.rounds == _MOST_SOLVES:
        return False
    watch.progress(f"Solving the MILP over cuts, round {state.rounds + 1}")
    model, before = _model(run), _state(run).best
    milp = CutMilp(model, _best_links(run))
    if (relaxed := milp.relax()) is None:
        return False
    _raise_bound(run, model, relaxed.bound)
    size = _FIRST_CORE << max(0, state.rounds - 1)
    promising = np.argsort(relaxed.extra, kind="stable")[: 2 * size]
    core = np.union1d(promising[usable(problem)[promising]], np.array(_best_links(run), np.int64))
    if not state.rounds:
        _annealed(run, core, np.flatnonzero(relaxed.values > 1 - 1e-6).tolist(), 2 * _WORK, "rounded")
    else:
        bound, designs, settled = milp.branch(relaxed, size, _FIRST_NODES << 2 * (state.rounds - 1))
        try:
            new = [_score_if_promising(run, links, model.limit.sums) for links in designs[::-1]]
            for links in designs[-1:]:
                _annealed(run, core, links, _WORK, f"solved {state.rounds}")
        finally:
            # The solver's word counts only if no design contradicts it.
            if not milp.refutes(bound, _best_links(run)):
                _raise_bound(run, model, bound)
        if settled and _state(run).best == before and (not any(new) or state.rounds > _PATIENCE):
            state.best = before
    state.rounds += 1
    return True


def _raise_bound(run: Run, model: CutModel, value: float) -> None:
    if value <= 0:
        return
    if not run.problem.seeks_cheapest:
        run.raise_bound(float(model.limit.form.loss(value)))
    else:
        run.raise_bound(math.ceil(value * (1 - 1e-9)) if run.problem.has_whole_costs else value)


def _state(run: Run) -> LocalSearch:
    """It never looks at the ranking, so that neither --top nor the other phases change its course."""
    return run.findings.local_searches.setdefault(_KEY, LocalSearch())


def _milp_state(run: Run) -> LocalSearch:
    """Its `best` is the design on which the MILP has nothing more to say."""
    return run.findings.local_searches.setdefault("MILP", LocalSearch())


def _best_links(run: Run) -> list[int]:
    best = _state(run).best
    return [] if best is None else [link for link in best.design.added if run.problem.builds_link[link]]


def _model(run: Run) -> CutModel:
    problem = run.problem
    met = [scored.design.added for scored in run.findings.paths.get(_KEY, [])[2 - MOST_ANCHORS :]]
    anchors = [_plain(problem, links) for links in (_best_links(run), *met, ())]
    return cut_model(problem, tuple(dict.fromkeys(anchors))[::-1])


def _plain(problem: Problem, links: Iterable[int]) -> Design:
    return Design().adding(*(link for link in links if problem.only_adds_link[link]))


def _annealer(run: Run, links: Ints) -> Annealer:
    """A target is put in the estimate's terms by how far that was out for the latest design."""
    model, met = _model(run), run.findings.paths.get(_KEY)
    if not met or not run.problem.has_target:
        return _annealer_for(model, links, 1.0)
    latest = met[-1]
    actual, estimated = latest.loss.value - model.floor, model.estimate.total(latest.design.added)
    return _annealer_for(model, links, estimated / actual * (1 - 1e-6) if actual > 0 else 1.0)


def _annealer_for(model: CutModel, links: Ints, calibration: float) -> Annealer:
    problem = model.problem
    if not problem.seeks_cheapest:
        return Annealer(model, links, None, 2 * model.estimate.total(model.anchors[-1].added))
    target = max((problem.most_loss - model.floor) * calibration, 1e-300)
    return Annealer(model, links, target, 2 * target)


@kept()
def _greedy_links(problem: Problem) -> list[int]:
    """In the order of their choosing. Each draft shows cuts that the next one heeds."""
    anchors: tuple[Design, ...] = (Design(),)
    for _ in range(_DRAFTS):
        annealer = _annealer_for(cut_model(problem, anchors), np.flatnonzero(usable(problem)), 1.0)
        links = _allowed(problem, annealer.completed([]))
        if len(links) >= _FEWEST_LINKS:
            links = shortened(problem, cut_model(problem, anchors).estimate, links)
        if (anchor := _plain(problem, links)) in anchors or len(links) < _FEWEST_LINKS:
            break
        anchors += (anchor,)
    return links


def _allowed(problem: Problem, links: Sequence[int]) -> list[int]:
    """Without those that break a limit which the model does not know."""
    if problem.within_limits(Design().adding(*links)):
        return list(links)
    design = Design()
    for link in links:
        if problem.within_limits(design.adding(link)):
            design = design.adding(link)
    return [link for link in links if link in design.added]


def _score(run: Run, links: Sequence[int]) -> bool:
    """Score a finalist, and keep it for its cuts. It says whether the design is new."""
    problem, state, met = run.problem, _state(run), run.findings.paths.setdefault(_KEY, [])
    design = Design().adding(*_allowed(problem, links))
    if any(scored.design == design for scored in met):
        return False
    found: list[Scored] = [run.consider(design)]
    if (unmet := problem.unmet(design)) and (repaired := unmet.repaired(problem, design, ())):
        found.append(run.consider(repaired))
    met.append(found[0])
    for scored in found:
        if state.best is None or (
            problem.allows(scored.design)
            and (improves(problem, scored, state.best) or not problem.allows(state.best.design))
        ):
            state.best = scored
    return True


def _score_if_promising(run: Run, links: Sequence[int], sums: Sums) -> bool:
    """In a dense network one score takes seconds, and many designs tie on the sums."""
    problem, best = run.problem, _state(run).best
    links, margin = shortened(problem, sums, links), SLACK if is_dense(problem) else _WORTH_A_SCORE
    if best is not None and problem.allows(best.design) and problem.reaches_target(best.loss.value):
        by_sum = sums.total(links) < sums.total(_best_links(run)) * (1 - margin)
        by_cost = compare_values(problem.cost(Design().adding(*links)), best.cost)
        if not (by_cost < 0 or (by_cost == 0 and by_sum) if problem.seeks_cheapest else by_sum):
            return False
    return _score(run, links)


def _annealed(run: Run, links: Ints, start: Sequence[int], work: int, seed: str) -> bool:
    found = _annealer(run, links).improved(start, work, f"{run.strategy.seed} {seed}")
    return _score_if_promising(run, found, _model(run).estimate)


def _fill_the_curve(run: Run, work: int) -> None:
    """Designs for smaller budgets, evenly spaced."""
    problem, best = run.problem, _state(run).best
    assert best is not None
    annealer = _annealer(run, np.flatnonzero(usable(problem)))
    whole, count = annealer.instance, min(_CURVE_POINTS, len(best.design.added))
    for point in range(1, count):
        annealer.instance = whole._replace(most_cost=best.cost * point / count * (1 + 1e-12), target=-1.0)
        links = annealer.improved([], work, f"{run.strategy.seed} {_state(run).rounds}")
        run.consider(Design().adding(*_allowed(problem, links)))
