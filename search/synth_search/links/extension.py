"""One worker's share of a greedy stage: a design with each one of some candidates added."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Ints

from ..objective import Objective
from ..ranking import Ranking, Scored
from .additions import WORTH_ONE_PASS, Additions, in_one_pass
from .contest import Contest
from .openings import openings, within_any

MOST_SCORED_SINGLY = 64

# Candidates times nodes, from which one pass over all the candidates costs more than the cut bound.
_SCREENED_FOR_TERMINALS, _SCREENED_OTHERWISE = 1_000_000, 5_000


class Extension(NamedTuple):
    design: Design  # the stage's origin, with all but one link of a group
    candidates: Ints
    contest: Contest  # what is known already, and need not be found again
    ranking: Ranking


def extend(objective: Objective, extension: Extension) -> tuple[Scored | None, list[Scored], bool]:
    """Greedy's choice, the new designs that could be ranked, and whether any candidate was passed over."""
    known = set(extension.ranking.designs())
    extension = extension._replace(contest=replace(extension.contest), ranking=extension.ranking.copy())
    additions, shortened = _additions(objective, extension)
    additions.offer_to(extension.ranking)
    contest = extension.contest
    merits = contest.merits(additions.least_losses, additions.costs)
    for position in np.argsort(-merits, kind="stable"):
        if merits[position] <= contest.merit_to_pass:
            break
        contest.enter(additions.scored(int(position)))
    return contest.best, [scored for scored in extension.ranking.designs() if scored not in known], shortened


def _additions(objective: Objective, extension: Extension) -> tuple[Additions, bool]:
    """By the quickest way that is open, and whether that leaves out candidates that might matter."""
    problem = objective.problem
    design, candidates, contest, _ = extension
    screened = _screened(objective, extension) if _is_worth_screening(objective, extension) else None
    if screened is not None:
        candidates = screened.candidates
        if len(candidates) < WORTH_ONE_PASS:
            return screened, False
    by_loss_alone = not (contest.per_cost or problem.curve or problem.survive)
    if together := in_one_pass(objective, design, candidates, keep=problem.top if by_loss_alone else None):
        return together, False
    if not objective.monotone:
        return Additions(objective, design, candidates, np.zeros(len(candidates))), False
    screened = screened or _screened(objective, extension)
    positions = np.arange(len(screened.candidates))
    return screened.only(positions[:MOST_SCORED_SINGLY]), len(positions) > MOST_SCORED_SINGLY


def _is_worth_screening(objective: Objective, extension: Extension) -> bool:
    problem = objective.problem
    if not objective.monotone:
        return False
    if extension.design != extension.contest.origin.design:
        return True  # one of many extensions, of which few matter
    least = _SCREENED_FOR_TERMINALS if problem.score.uses_terminals else _SCREENED_OTHERWISE
    return len(extension.candidates) * len(problem.network.nodes) >= least


def _screened(objective: Objective, extension: Extension) -> Additions:
    """The additions that the cut bound does not rule out once a few are scored, most promising first."""
    from ..bounds.cut_bound import cut_bound

    problem = objective.problem
    design, candidates, contest, ranking = extension
    bound = cut_bound(objective, Design(removed=design.removed))
    limits = np.zeros(len(candidates)) if bound is None else bound.with_each(design, candidates)
    additions = Additions(objective, design, candidates, limits)
    merits = contest.merits(limits, additions.costs)

    def hopeful_among(positions: Ints) -> Ints:
        could_rank = within_any(openings(problem, ranking), limits[positions], additions.costs[positions])
        hopeful: Ints = positions[could_rank | (merits[positions] > contest.merit_to_pass)]
        return hopeful

    # The bound leaves out a share of every loss, which must not count as promise.
    estimates = limits + contest.origin.loss.value - limits.max()
    promising = hopeful_among(np.argsort(-contest.merits(estimates, additions.costs), kind="stable"))
    least_losing = promising[np.argsort(limits[promising], kind="stable")]
    for position in dict.fromkeys([*least_losing[: problem.top].tolist(), *promising[:2].tolist()]):
        objective.offer(ranking, additions.scored(position))
        contest.enter(additions.scored(position))
    return additions.only(hopeful_among(promising))
