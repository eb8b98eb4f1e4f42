"""Scores designs for one problem, by the quickest way that its score declares."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from synth_evaluators import connectivity, scores, watch
from synth_evaluators.model import Design, LimitError, Loss, Settings
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores.score import Rescoring

from .problem import Problem, kept
from .ranking import Scored


class Scorer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.evaluated = 0

    def score(self, design: Design, cutoff: float = math.inf) -> Scored:
        """A design's loss. One that is proved to lie above the cutoff may come back as infinite."""
        watch.check_time()
        problem = self.problem
        if problem.score.rescorer and design.placement is None and self.changes_links_alone(design):
            links = [problem.new_links[index] for index in design.added]
            loss = Loss.exactly(_first_rescorer(problem).loss(links, design.removed, cutoff))
        elif problem.score.screen and problem.is_screened:
            least = problem.score.screen(problem.build(design), problem.settings, cutoff).low
            loss = Loss.exactly(math.inf if least > cutoff else least)
        else:
            loss = scores.loss(problem.build(design), problem.objective, _settings(problem))
        self.evaluated += 1
        return Scored(design, loss, problem.cost(design))

    def addition_losses(
        self, design: Design, candidates: Ints, keep: int | None = None, cutoff: float = math.inf
    ) -> Floats | None:
        """The exact loss with each one candidate added, or None where designs must be scored one by one.

        A loss proved to be above the cutoff, or outside the best `keep`, may come back as infinite.
        """
        plain = self.problem.only_adds_link[candidates]
        together = (
            self._in_one_pass(design, candidates[plain].tolist(), keep, cutoff) if plain.any() else None
        )
        if together is None:
            return None
        losses = np.empty(len(candidates))
        losses[plain] = together
        others = [self.score(design.adding(index)).loss for index in candidates[~plain]]
        losses[~plain] = [loss.low for loss in others]
        return losses if all(loss.exact for loss in others) else None

    def removal_losses(self, design: Design) -> Floats | None:
        """The exact loss without each one link of the built network, where one pass gives them."""
        problem = self.problem
        if (
            problem.score.removal_losses
            and problem.settings.tolerance is None
            and self.changes_links_alone(design)
        ):
            with suppress(LimitError):
                return problem.score.removal_losses(problem.build(design), problem.settings)
        return None

    def changes_links_alone(self, design: Design) -> bool:
        """Whether the design has no module, replacement or pin."""
        plain = self.problem.only_adds_link[list(design.added)].all()
        return bool(plain) and not design.upgrades and design.pinning is None

    def _in_one_pass(
        self, design: Design, candidates: Sequence[int], keep: int | None, cutoff: float
    ) -> Floats | None:
        problem = self.problem
        links = [problem.new_links[index] for index in candidates]
        if problem.score.addition_losses:
            with suppress(LimitError):
                return problem.score.addition_losses(problem.build(design), links, _settings(problem), keep)
        if not problem.score.rescorer:
            return None
        # Equal routes over parallel links rank by link index, and the rescorer puts a new link last.
        added = (problem.new_links[index] for index in problem.itemized(design).added)
        built = {frozenset((link.source, link.target)) for link in added}
        if any(frozenset((link.source, link.target)) in built for link in links):
            return None
        rescorer = _rescorer(problem, design)
        self.evaluated += len(links)
        if cutoff == math.inf:
            return rescorer.addition_losses(links, keep)
        return np.array([rescorer.loss([link], (), cutoff) for link in links], np.float64)


@kept()
def _settings(problem: Problem) -> Settings:
    """The shared order depends on the problem alone, so every worker finds the same digits."""
    return replace(problem.settings, node_places=cache(partial(connectivity.node_places, problem.network)))


def _new_rescorer(problem: Problem, design: Design) -> Rescoring:
    assert problem.score.rescorer is not None
    return problem.score.rescorer(problem.build(design), problem.settings)


_rescorer = kept()(_new_rescorer)


@kept()
def _first_rescorer(problem: Problem) -> Rescoring:
    return _new_rescorer(problem, Design())
