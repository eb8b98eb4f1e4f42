"""What strategies know of a score: a design's loss, and the losses of all single additions at once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from synth_evaluators import connectivity, stack, watch
from synth_evaluators.model import Design, LimitError
from synth_evaluators.model.structure import Floats
from synth_evaluators.scores import CONNECTIVITY_SCORES

from .problem import Problem
from .ranking import Ranking, Scored
from .survival import survives

Value = TypeVar("Value")

_ONE_PASS_GAINS = {
    "connectivity": connectivity.addition_losses,
    "unavailability": connectivity.addition_losses,
    "traffic_connectivity": connectivity.traffic_addition_losses,
}


class Objective:
    """Scores designs for one problem. Each worker has its own, and keeps its working there."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluated = 0
        self._kept: dict[Hashable, Any] = {}

    @property
    def monotone(self) -> bool:
        """Whether a new link can never lower the score."""
        return self.problem.objective in CONNECTIVITY_SCORES

    def kept(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Something that a strategy prepares once for each worker, such as its bound."""
        if key not in self._kept:
            self._kept[key] = make()
        value: Value = self._kept[key]
        return value

    def score(self, design: Design) -> Scored:
        watch.check_time()
        problem = self.problem
        loss = stack.loss(problem.build(design), problem.objective, problem.settings)
        self.evaluated += 1
        return Scored(design, loss, problem.cost(design))

    def addition_losses(self, design: Design, candidates: Sequence[int]) -> Floats:
        """The loss of the design with each one of these candidates added."""
        problem = self.problem
        if gains := _ONE_PASS_GAINS.get(problem.objective):
            try:
                return gains(
                    problem.build(design), [problem.candidates[c] for c in candidates], problem.settings
                )
            except LimitError:
                pass
        larger = (replace(design, added=tuple(sorted((*design.added, c)))) for c in candidates)
        return np.array([self.score(each).loss.value for each in larger])

    def offer(self, ranking: Ranking, scored: Scored) -> None:
        """Rank a design, if it meets the request."""
        problem = self.problem
        reaches_target = problem.reaches_target(scored.loss.value)
        matters = not reaches_target or self.worth_finding(ranking, scored.loss.low, scored.cost)
        if matters and problem.within_limits(scored.design) and survives(problem, scored.design):
            ranking.add(scored, reaches_target=reaches_target)

    def worth_finding(self, ranking: Ranking, least_loss: float, least_cost: float) -> bool:
        """Whether a design with at least this loss and cost could change the answer."""
        if least_cost > self.problem.most_cost:
            return False
        could_rank = self.problem.reaches_target(least_loss) and ranking.could_rank(least_loss, least_cost)
        return could_rank or ranking.could_join_curve(least_loss, least_cost)
