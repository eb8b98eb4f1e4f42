"""One greedy stage: the best group of links to add, or the best link to remove."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import cmp_to_key, partial
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design, Loss
from synth_evaluators.model.structure import Floats, Ints

from ..objective import Objective
from ..problem import Problem
from ..ranking import TIE, Ranking, Scored, compare_designs, compare_losses, compare_values
from ..run import Run
from ..survival import survives
from .additions import FLOW_CANDIDATES_AT_ONCE, Additions, in_one_pass
from .moves import addable, adding, removable, removing


MOST_SCORED_SINGLY = 64
_ITEMS_AT_ONCE = 2000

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
                    "The network is too wide to score all candidates in one pass, so each greedy stage "
                    f"chose among the {MOST_SCORED_SINGLY} that its cuts favour."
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
    by_loss_alone = not (_goes_by_cost(problem) or problem.curve or problem.survive)
    additions = in_one_pass(objective, design, candidates, keep=problem.top if by_loss_alone else None)
    shortened = False
    if additions is None:
        additions = _by_cuts(objective, extension)
        shortened = len(additions.candidates) < len(candidates)
    ranking = Ranking(problem.top, problem.seeks_cheapest, problem.curve)
    additions.offer_to(ranking)
    return _choice(origin, additions), ranking.designs(), shortened


def _by_cuts(objective: Objective, extension: _Extension) -> Additions:
    """The most promising additions by the cut bound, to be scored one by one."""
    from ..bounds.cut_bound import CutBound

    origin, design, candidates = extension
    if not objective.monotone:
        return Additions(objective, design, candidates, np.zeros(len(candidates)))
    limits = CutBound(objective, design).with_each(design, candidates)
    costs = objective.problem.cost(design) + objective.costs[candidates]
    # The bound leaves out a share of every loss, which must not count as a gain.
    unseen = origin.loss.value - limits.max()
    promising = np.argsort(-_merits(objective.problem, origin, limits + unseen, costs), kind="stable")
    kept = promising[:MOST_SCORED_SINGLY]
    return Additions(objective, design, candidates[kept], limits[kept])


def _choice(origin: Scored, additions: Additions) -> Scored | None:
    problem = additions.objective.problem
    losses = additions.least_losses
    hopeful = np.flatnonzero(losses < origin.loss.low * (1 - TIE / 2))
    merits = _merits(problem, origin, losses[hopeful], additions.costs[hopeful])
    best, to_reach = None, -math.inf
    for place in np.argsort(-merits, kind="stable"):
        if merits[place] < to_reach:
            break
        best = _preferred(problem, origin, best, additions.scored(int(hopeful[place])))
        if best is not None:
            to_reach = _merit(problem, origin, best.loss.high * (1 + 2 * TIE), best.cost * (1 + 2 * TIE))
    return best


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
    return np.divide(origin.loss.value - losses, extra, out=np.full(len(losses), math.inf), where=extra > 0)


def _merit(problem: Problem, origin: Scored, loss: float, cost: float) -> float:
    return float(_merits(problem, origin, np.array([loss]), np.array([cost]))[0])
