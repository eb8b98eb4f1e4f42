"""Every score of the designs that a search returns, as far as the time limit allows."""

import math
from collections.abc import Iterable, Sequence
from functools import partial

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss
from synth_evaluators.scores import SCORES, Evaluation, evaluate, usual_scores, with_twins
from synth_evaluators.scores.evaluation import kernels_for

from .problem import Problem
from .ranking import Scored

_TRIAL_SHARE = 0.1  # of the time left, for each of the baseline's other scores before the search


class FinalScores:
    def __init__(self, problem: Problem, scores: Sequence[str] | None) -> None:
        self._problem = problem
        self._required = with_twins((problem.objective, *(scores or ())))
        self._names = with_twins((*self._required, *(() if scores else usual_scores())))
        self._slow: list[str] = []
        self._found: dict[Design, Evaluation] = {}

    def kernels(self) -> list[str]:
        """The subpackages that the search and these scores will use."""
        return kernels_for(self._problem.network, self._names) + ["graph"] * bool(self._problem.groups)

    def baseline(self, design: Design) -> Evaluation:
        """The first design scored, which also shows the scores that are slow."""
        problem = self._problem
        remedy = "Raise --time-limit, or accept proved intervals with --tolerance"
        with watch.essential("Scoring the unchanged network", remedy):
            names = (problem.objective,)
            found = self._found[design] = evaluate(problem.build(design), problem.settings, names, names)
        for name in self._names:
            if not _recorded(found, name, required=name in self._required, share=_TRIAL_SHARE):
                self._slow.append(name)
        return found

    def of(self, designs: Sequence[Scored]) -> list[Evaluation]:
        """Earlier designs and quicker scores go first. The objective always stands: the search scored it."""
        evaluations = [self._evaluation(scored.design) for scored in designs]
        # The best design and the baseline are compared on every score. The others leave time to print them.
        in_turn = list({id(each): each for each in (*evaluations[:1], *self._found.values())}.values())
        self._score(in_turn[:2])
        with watch.time_limit(watch.seconds_left() - watch.OVERTIME_SECONDS):
            self._score(in_turn[2:])
        objective = self._problem.objective
        for scored, found in zip(designs, evaluations, strict=True):
            for name in with_twins((objective,)):
                if name not in found.losses:
                    found.inexact.pop(name, None)
                    found.accept(name, self._known_loss(scored, found), required=True)
        return evaluations

    def _known_loss(self, scored: Scored, found: Evaluation) -> Loss:
        problem = self._problem
        if not (problem.score.screen and problem.is_screened):
            return scored.loss
        with watch.off_the_clock():  # the search kept only the lower limit
            return problem.score.screen(found.network, problem.settings, math.inf)

    def _score(self, evaluations: list[Evaluation]) -> None:
        quick = [name for name in self._names if name not in self._slow]
        # A slow score was not known to fail before the search, and failing now would lose its answer.
        for names, required in ((quick, self._required), (self._slow, ())):
            for done, found in enumerate(evaluations):
                watch.progress("Scoring the best designs", done, len(evaluations))
                record_in_time(found, names, required)

    def _evaluation(self, design: Design) -> Evaluation:
        if design not in self._found:
            self._found[design] = Evaluation(self._problem.build(design), self._problem.settings)
        return self._found[design]


def record_in_time(found: Evaluation, names: Iterable[str], required: Sequence[str]) -> None:
    """Compute these scores. One that the time limit or Ctrl-C cuts short is null, with that reason."""
    for name in names:
        if not _recorded(found, name, required=name in required):
            found.inexact[name] = f"Scoring was cut short by {watch.cause_of_stop()}. Use synth evaluate."


def _recorded(found: Evaluation, name: str, *, required: bool, share: float = 1.0) -> bool:
    if name in found.losses or name in found.inexact or SCORES[name].missing(found.network):
        return True
    return watch.attempt(partial(_record, found, name, required), share) is not None


def _record(found: Evaluation, name: str, required: bool) -> bool:
    found.record(name, required=required)
    return True
