"""One greedy stage: the best group of candidates to add, or the best link to remove."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count, islice
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss
from synth_evaluators.model.structure import Floats, Ints

from ..ranking import TIE, Ranking, Scored, compare_designs, compare_losses, compare_values, in_order
from ..runtime.run import Run, Step
from ..scorer import Scorer
from ..selection import improving_region, offer, within_any
from .additions import FLOW_CANDIDATES_AT_ONCE, WORTH_ONE_PASS, Additions, in_one_pass
from .bounds.cut_bound import cut_bound


@dataclass
class BestStep:
    """The best design so far among those that improve on the origin."""

    origin: Scored
    per_cost: bool  # whether it goes by gain per cost, as under a budget or a target
    best: Scored | None = None

    def enter(self, rival: Scored | None) -> None:
        if rival is None or compare_losses(rival.loss, self.origin.loss) >= 0:
            return
        if self.best is None or self._displaces(rival, self.best):
            self.best = rival

    def merits(self, losses: Floats, costs: Floats) -> Floats:
        """Greater is better, and a design that cannot improve on the origin has none."""
        merits = -losses
        if self.per_cost:
            extra, merits = costs - self.origin.cost, np.full(len(losses), math.inf)
            np.divide(self.origin.loss.value - losses, extra, out=merits, where=extra > 0)
        return np.where(losses < self.origin.loss.low * (1 - TIE / 2), merits, -math.inf)

    @property
    def merit_to_pass(self) -> float:
        """A design with no more than this neither beats nor ties with the best."""
        if self.best is None:
            return -math.inf
        cost = self.origin.cost + (self.best.cost - self.origin.cost) * (1 + 2 * TIE)
        return math.nextafter(self._merit(self.best.loss.high * (1 + 2 * TIE), cost), -math.inf)

    def _displaces(self, rival: Scored, best: Scored) -> bool:
        if self._outearns(rival, best):
            return True
        return not self._outearns(best, rival) and compare_designs(rival, best, cheapest=False) < 0

    def _outearns(self, leader: Scored, other: Scored) -> bool:
        if not self.per_cost:
            return False
        return (
            compare_values(
                self._merit(leader.loss.high, leader.cost), self._merit(other.loss.low, other.cost)
            )
            > 0
        )

    def _merit(self, loss: float, cost: float) -> float:
        return float(self.merits(np.array([loss]), np.array([cost]))[0])


_MOST_AT_ONCE = 2048


def best_addition(run: Run, origin: Scored, size: int, barred: Collection[int], step: Step) -> Scored | None:
    """The best group of `size` links, if any improves on the origin. Good designs are offered on the way."""
    choice = BestStep(origin, run.problem.has_budget or run.problem.has_target)
    shares = _shares(run.scorer, origin.design, size, barred)
    # Each batch is screened by what those before it found, so the first ones are small.
    at_once = 2 if run.problem.score.monotone else _MOST_AT_ONCE
    for batch in count(1):
        known = replace(choice), run.ranking.copy()
        items = [Extension(*share, *known) for share in islice(shares, at_once)]
        if not items:
            break
        part = step.part(f"batch {batch}", f", batch {batch}" if batch > 1 else "")
        for found, offers, shortened in run.map(part, extend, items):
            choice.enter(found)
            for scored in offers:
                run.offer(scored)
            if shortened:
                run.note(
                    "The candidates could not all be scored in one pass, so each greedy stage "
                    f"chose among the {MOST_SCORED_SINGLY} that the cut bound favours."
                )
        at_once = min(2 * at_once, _MOST_AT_ONCE)
    return choice.best


def best_removal(run: Run, origin: Design, barred: Collection[int], step: Step) -> Scored:
    """The link whose loss costs least. One that the constraints can spare comes first."""
    problem = run.problem
    links = run.problem.removable(origin, barred) or run.problem.removable(origin)
    options = []
    for scored in removals(run, origin, links, step):
        run.offer(scored)
        options.append(scored)
    options = list(in_order(options, cheapest=False))
    spare = (scored for scored in options if not problem.unmet(scored.design))
    return options[0] if problem.unmet(origin) else next(spare, options[0])


def removals(run: Run, origin: Design, links: Sequence[int], step: Step) -> Iterator[Scored]:
    """The design without each one of these links."""
    designs = [origin.removing(link) for link in links]
    losses = run.scorer.removal_losses(origin)
    if losses is None:
        return run.map(step, _score, designs)
    loss_without = dict(zip(run.problem.removable(origin), losses.tolist(), strict=False))
    cost = run.problem.cost(origin)
    return (
        Scored(design, Loss.exactly(loss_without[link]), cost)
        for link, design in zip(links, designs, strict=True)
    )


def _score(scorer: Scorer, design: Design) -> Scored:
    return scorer.score(design)


def _shares(
    scorer: Scorer, origin: Design, size: int, barred: Collection[int]
) -> Iterator[tuple[Design, Ints]]:
    """Every group once, as a design with all its links but the last, and choices for the last."""
    for others in combinations(scorer.problem.addable(origin, barred).tolist(), size - 1):
        watch.check_time()
        design = origin.adding(*others)
        candidates = scorer.problem.addable(design, barred)
        if others:
            candidates = candidates[candidates > others[-1]]
        step = max(1, len(candidates)) if scorer.problem.score.monotone else FLOW_CANDIDATES_AT_ONCE
        for first in range(0, len(candidates), step):
            yield design, candidates[first : first + step]


MOST_SCORED_SINGLY = 64

# Candidates times nodes, from which one pass over all the candidates costs more than the cut bound.
_SCREENED_FOR_TERMINALS, _SCREENED_OTHERWISE = 1_000_000, 5_000


class Extension(NamedTuple):
    design: Design  # the stage's origin, with all but one link of a group
    candidates: Ints
    choice: BestStep  # what is known already, and need not be found again
    ranking: Ranking


def extend(scorer: Scorer, extension: Extension) -> tuple[Scored | None, list[Scored], bool]:
    """Greedy's choice, the new designs that could be ranked, and whether any candidate was passed over."""
    known = set(extension.ranking.designs())
    extension = extension._replace(choice=replace(extension.choice), ranking=extension.ranking.copy())
    additions, shortened = _additions(scorer, extension)
    additions.offer_to(extension.ranking)
    choice = extension.choice
    merits = choice.merits(additions.least_losses, additions.costs)
    for position in np.argsort(-merits, kind="stable"):
        if merits[position] <= choice.merit_to_pass:
            break
        choice.enter(additions.scored(int(position)))
    return choice.best, [scored for scored in extension.ranking.designs() if scored not in known], shortened


def _additions(scorer: Scorer, extension: Extension) -> tuple[Additions, bool]:
    """By the quickest way that is open, and whether that leaves out candidates that might matter."""
    problem = scorer.problem
    design, candidates, choice, _ = extension
    screened = _screened(scorer, extension) if _is_worth_screening(scorer, extension) else None
    if screened is not None:
        candidates = screened.candidates
        if len(candidates) < WORTH_ONE_PASS:
            return screened, False
    by_loss_alone = not (choice.per_cost or problem.curve or problem.requirements)
    if together := in_one_pass(scorer, design, candidates, keep=problem.top if by_loss_alone else None):
        return together, False
    if not (problem.score.monotone and problem.groups):
        return Additions(scorer, design, candidates, np.zeros(len(candidates))), False
    screened = screened or _screened(scorer, extension)
    positions = np.arange(len(screened.candidates))
    return screened.only(positions[:MOST_SCORED_SINGLY]), len(positions) > MOST_SCORED_SINGLY


def _is_worth_screening(scorer: Scorer, extension: Extension) -> bool:
    problem = scorer.problem
    if not (problem.score.monotone and problem.groups):
        return False
    if extension.design != extension.choice.origin.design:
        return True  # one of many extensions, of which few matter
    least = _SCREENED_FOR_TERMINALS if problem.score.uses_terminals else _SCREENED_OTHERWISE
    return len(extension.candidates) * len(problem.network.nodes) >= least


def _screened(scorer: Scorer, extension: Extension) -> Additions:
    """The additions that the cut bound does not rule out once a few are scored, most promising first."""
    problem = scorer.problem
    design, candidates, choice, ranking = extension
    bound = cut_bound(problem, Design(removed=design.removed))
    limits = np.zeros(len(candidates)) if bound is None else bound.with_each(design, candidates)
    additions = Additions(scorer, design, candidates, limits)
    merits = choice.merits(limits, additions.costs)

    def hopeful_among(positions: Ints) -> Ints:
        could_rank = within_any(
            improving_region(problem, ranking), limits[positions], additions.costs[positions]
        )
        hopeful: Ints = positions[could_rank | (merits[positions] > choice.merit_to_pass)]
        return hopeful

    # The bound leaves out a share of every loss, which must not count as promise.
    estimates = limits + choice.origin.loss.value - limits.max()
    promising = hopeful_among(np.argsort(-choice.merits(estimates, additions.costs), kind="stable"))
    least_losing = promising[np.argsort(limits[promising], kind="stable")]
    for position in dict.fromkeys([*least_losing[: problem.top].tolist(), *promising[:2].tolist()]):
        offer(problem, ranking, additions.scored(position))
        choice.enter(additions.scored(position))
    return additions.only(hopeful_among(promising))
