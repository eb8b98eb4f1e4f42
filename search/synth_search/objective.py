"""What strategies know of a score: a design's loss, and the losses of all single additions at once."""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from synth_evaluators import scores, watch
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Design, LimitError, Link, Loss
from synth_evaluators.model.structure import Floats
from synth_evaluators.scores.score import Rescoring

from .problem import Problem
from .ranking import Ranking, Scored
from .survival import survives

Value = TypeVar("Value")


class Objective:
    """Scores designs for one problem. Each worker has its own, and keeps its working there."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluated = 0
        self._kept: dict[Hashable, Any] = {}

    @property
    def monotone(self) -> bool:
        """Whether a new link can never lower the score."""
        return self.problem.score.monotone

    def kept(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Something that a strategy prepares once for each worker, such as its bound."""
        if key not in self._kept:
            self._kept[key] = make()
        value: Value = self._kept[key]
        return value

    def latest(self, key: Hashable, version: Hashable, make: Callable[[], Value]) -> Value:
        """Likewise, for something that is worth keeping only until another version is asked for."""
        if key not in self._kept or self._kept[key][0] != version:
            self._kept[key] = version, make()
        value: Value = self._kept[key][1]
        return value

    @cached_property
    def costs(self) -> Floats:
        """Each candidate's."""
        return np.array([link.cost for link in self.problem.candidates], np.float64)

    def score(self, design: Design, cutoff: float = math.inf) -> Scored:
        """A design's loss. One that is proved to lie above the cutoff may come back as infinite."""
        watch.check_time()
        problem = self.problem
        if self._is_incremental(design) and design.placement is None:
            rescorer = self.kept("rescorer", lambda: self._rescorer(Design()))
            loss = Loss.exactly(rescorer.loss(self._links(design.added), design.removed, cutoff))
        else:
            loss = scores.loss(problem.build(design), problem.objective, problem.settings)
        self.evaluated += 1
        return Scored(design, loss, problem.cost(design))

    def addition_losses(
        self, design: Design, candidates: Sequence[int], keep: int | None = None, cutoff: float = math.inf
    ) -> Floats | None:
        """The exact loss with each one candidate added, or None where designs must be scored one by one.

        A loss proved to be above the cutoff, or outside the best `keep`, may come back as infinite.
        """
        if self._is_incremental(design):
            return self._rescored_additions(design, candidates, keep, cutoff)
        if gains := self.problem.score.addition_losses:
            with suppress(LimitError):
                return gains(self.problem.build(design), self._links(candidates), self.problem.settings)
        return None

    def removal_losses(self, design: Design) -> Floats | None:
        """The exact loss without each one link of the built network, where one pass gives them."""
        problem = self.problem
        if problem.score.removal_losses and problem.settings.tolerance is None:
            with suppress(LimitError):
                return problem.score.removal_losses(problem.build(design), problem.settings)
        return None

    def offer(self, ranking: Ranking, scored: Scored) -> None:
        """Rank a design, if it meets the request."""
        problem = self.problem
        reaches_target = problem.reaches_target(scored.loss.value)
        matters = not reaches_target or self.worth_finding(ranking, scored.loss.low, scored.cost)
        if matters and problem.within_limits(scored.design) and survives(problem, scored.design):
            might_reach = problem.reaches_target(scored.loss.low)
            ranking.add(scored, reaches_target=reaches_target, might_reach=might_reach)

    def worth_finding(
        self, ranking: Ranking, least_loss: float, least_cost: float, lowest: Design | None = None
    ) -> bool:
        """Whether a design with at least this loss, cost and place among ties could change the answer."""
        if least_cost > self.problem.most_cost:
            return False
        if self.problem.reaches_target(least_loss) and ranking.could_rank(least_loss, least_cost, lowest):
            return True
        return ranking.could_join_curve(least_loss, least_cost, lowest)

    def _links(self, candidates: Sequence[int]) -> list[Link]:
        return [self.problem.candidates[index] for index in candidates]

    def _is_incremental(self, design: Design) -> bool:
        return self.problem.score.rescorer is not None and not design.upgrades and design.pinning is None

    def _rescorer(self, design: Design) -> Rescoring:
        assert self.problem.score.rescorer is not None
        return self.problem.score.rescorer(self.problem.build(design), self.problem.settings)

    def _rescored_additions(
        self, design: Design, candidates: Sequence[int], keep: int | None, cutoff: float
    ) -> Floats | None:
        links = self._links(candidates)
        # Equal routes over parallel links rank by link index, and the rescorer puts a new link last.
        built = {frozenset((link.source, link.target)) for link in self._links(design.added)}
        if any(frozenset((link.source, link.target)) in built for link in links):
            return None
        rescorer = self.latest("extended", design, lambda: self._rescorer(design))
        self.evaluated += len(links)
        if cutoff == math.inf:
            return rescorer.addition_losses(links, keep)
        return np.array([rescorer.loss([link], (), cutoff) for link in links], np.float64)
