"""One greedy stage: the best group of links to add, or the best link to remove."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cmp_to_key, partial
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design, Loss
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores import TERMINAL_SCORES

from ..objective import Objective
from ..problem import Problem
from ..ranking import TIE, Ranking, Scored, compare_designs, compare_losses, compare_values
from ..run import Run
from ..survival import survives
from .additions import FLOW_CANDIDATES_AT_ONCE, WORTH_ONE_PASS, Additions, in_one_pass
from .moves import addable, adding, removable, removing
from .openings import openings, within_any

MOST_SCORED_SINGLY = 64
_ITEMS_AT_ONCE = 2000

# Candidates times nodes, from which one pass over all the candidates costs more than the cut bound.
_SCREENED_FOR_TERMINALS, _SCREENED_FOR_PAIRS = 1_000_000, 5_000

_by_loss = cmp_to_key(partial(compare_designs, cheapest=False))


class _Extension(NamedTuple):
    """The groups that take `origin` to `partial` plus any one of `candidates`."""

    origin: Scored
    partial: Design
    candidates: Ints


def best_addition(run: Run, origin: Scored, size: int, barred: Collection[int], label: str) -> Scored | None:
    """The best group of `size` links, if any improves on the origin. Good designs are offered on the way."""
    best = None
    extensions = _extensions(run.objective, origin, size, barred)
    part = 0
    while items := list(islice(extensions, _ITEMS_AT_ONCE)):
        part += 1
        for choice, offers, shortened in run.map(
            f"{label}, part {part}" if part > 1 else label, _extend, items
        ):
            for scored in offers:
                run.offer(scored)
            best = _preferred(run.problem, origin, best, choice)
            if shortened:
                run.note(
                    "The candidates could not all be scored in one pass, so each greedy stage "
                    f"chose among the {MOST_SCORED_SINGLY} that the cut bound favours."
                )
    return best


def best_removal(run: Run, origin: Design, barred: Collection[int], label: str) -> Scored:
    """The link whose loss costs least. With `--survive`, one that can be spared comes first."""
    problem = run.problem
    links = removable(run.objective, origin, barred) or removable(run.objective, origin)
    options = []
    for scored in removals(run, origin, links, label):
        run.offer(scored)
        options.append(scored)
    options.sort(key=_by_loss)
    spare = (scored for scored in options if survives(problem, scored.design))
    return next(spare, options[0]) if survives(problem, origin) else options[0]


def removals(run: Run, origin: Design, links: Sequence[int], label: str) -> Iterator[Scored]:
    """The design without each one of these links."""
    designs = [removing(origin, link) for link in links]
    losses = run.objective.removal_losses(origin)
    if losses is None:
        return run.map(label, _score, designs)
    loss_without = dict(zip(removable(run.objective, origin), losses.tolist(), strict=False))
    cost = run.problem.cost(origin)
    return (
        Scored(design, Loss.exactly(loss_without[link]), cost)
        for link, design in zip(links, designs, strict=True)
    )


def _score(objective: Objective, design: Design) -> Scored:
    return objective.score(design)


def _extensions(
    objective: Objective, origin: Scored, size: int, barred: Collection[int]
) -> Iterator[_Extension]:
    for others in combinations(addable(objective, origin.design, barred).tolist(), size - 1):
        design = adding(origin.design, *others)
        candidates = addable(objective, design, barred)
        if others:
            candidates = candidates[candidates > others[-1]]
        step = max(1, len(candidates)) if objective.monotone else FLOW_CANDIDATES_AT_ONCE
        for first in range(0, len(candidates), step):
            yield _Extension(origin, design, candidates[first : first + step])


def _extend(objective: Objective, extension: _Extension) -> tuple[Scored | None, list[Scored], bool]:
    """Greedy's choice among the designs, those that could be ranked, and whether some were passed over."""
    problem = objective.problem
    origin, design, candidates = extension
    ranking = Ranking(problem.top, problem.seeks_cheapest, problem.curve)
    screened = (
        _screened(objective, extension, ranking) if _is_worth_screening(objective, candidates) else None
    )
    additions = None
    if screened is None or len(screened.candidates) >= WORTH_ONE_PASS:
        by_loss_alone = not (_goes_by_cost(problem) or problem.curve or problem.survive)
        hopeful = candidates if screened is None else screened.candidates
        additions = in_one_pass(objective, design, hopeful, keep=problem.top if by_loss_alone else None)
    shortened = False
    if additions is None and objective.monotone:
        screened = screened or _screened(objective, extension, ranking)
        shortened = len(screened.candidates) > MOST_SCORED_SINGLY
        additions = screened.only(np.arange(len(screened.candidates))[:MOST_SCORED_SINGLY])
    elif additions is None:
        additions = Additions(objective, design, candidates, np.zeros(len(candidates)))
    additions.offer_to(ranking)
    return _choice(origin, additions), ranking.designs(), shortened


def _is_worth_screening(objective: Objective, candidates: Ints) -> bool:
    problem = objective.problem
    least = _SCREENED_FOR_TERMINALS if problem.objective in TERMINAL_SCORES else _SCREENED_FOR_PAIRS
    return objective.monotone and len(candidates) * len(problem.network.nodes) >= least


def _screened(objective: Objective, extension: _Extension, ranking: Ranking) -> Additions:
    """The additions that the cut bound does not rule out once a few are scored, most promising first."""
    from ..bounds.cut_bound import cut_bound

    problem = objective.problem
    origin, design, candidates = extension
    bound = cut_bound(objective, Design(removed=design.removed))
    limits = np.zeros(len(candidates)) if bound is None else bound.with_each(design, candidates)
    additions = Additions(objective, design, candidates, limits)
    # The bound leaves out a share of every loss, which must not count as promise.
    estimates = limits + origin.loss.value - limits.max()
    promising = np.argsort(-_merits(problem, origin, estimates, additions.costs), kind="stable")
    best = None
    for position in {*promising[:2].tolist(), *np.argsort(limits, kind="stable")[: problem.top].tolist()}:
        objective.offer(ranking, additions.scored(position))
        best = _preferred(problem, origin, best, additions.scored(position))
    could_win = _merits(problem, origin, limits, additions.costs) >= _merit_to_reach(problem, origin, best)
    hopeful = could_win | within_any(openings(problem, ranking), limits, additions.costs)
    return additions.only(promising[hopeful[promising]])


def _choice(origin: Scored, additions: Additions) -> Scored | None:
    problem = additions.objective.problem
    losses = additions.least_losses
    hopeful = np.flatnonzero(losses < origin.loss.low * (1 - TIE / 2))
    merits = _merits(problem, origin, losses[hopeful], additions.costs[hopeful])
    best = None
    for place in np.argsort(-merits, kind="stable"):
        if merits[place] < _merit_to_reach(problem, origin, best):
            break
        best = _preferred(problem, origin, best, additions.scored(int(hopeful[place])))
    return best


def _merit_to_reach(problem: Problem, origin: Scored, best: Scored | None) -> float:
    """Anything less neither beats nor ties with the best."""
    if best is None:
        return -math.inf
    cost = origin.cost + (best.cost - origin.cost) * (1 + 2 * TIE)
    return _merit(problem, origin, best.loss.high * (1 + 2 * TIE), cost)


def _preferred(problem: Problem, origin: Scored, best: Scored | None, rival: Scored | None) -> Scored | None:
    if rival is None or compare_losses(rival.loss, origin.loss) >= 0:
        return best
    if best is None:
        return rival
    if _goes_by_cost(problem):
        for leader, other in ((best, rival), (rival, best)):
            at_least = _merit(problem, origin, leader.loss.high, leader.cost)
            if compare_values(at_least, _merit(problem, origin, other.loss.low, other.cost)) > 0:
                return leader
    return min(best, rival, key=_by_loss)


def _goes_by_cost(problem: Problem) -> bool:
    return problem.budget is not None or problem.target_loss is not None


def _merits(problem: Problem, origin: Scored, losses: Floats, costs: Floats) -> Floats:
    """Greater is better: the gain per cost under a budget or a target, and otherwise minus the loss."""
    if not _goes_by_cost(problem):
        return -losses
    extra = costs - origin.cost
    ratios = np.full(len(losses), math.inf)
    np.divide(origin.loss.value - losses, extra, out=ratios, where=extra > 0)
    return ratios


def _merit(problem: Problem, origin: Scored, loss: float, cost: float) -> float:
    return float(_merits(problem, origin, np.array([loss]), np.array([cost]))[0])
