"""Every score of the designs that a search returns, without letting one wide score hold the answer back."""

from collections.abc import Sequence

from synth_evaluators import stack, watch
from synth_evaluators.model import Design, LimitError
from synth_evaluators.scores import USUAL_SCORES, missing_for
from synth_evaluators.stack import Evaluation

from .problem import Problem

LEAST_SECONDS = 30.0  # for scoring one design, however short the search's own limit


class WholeStack:
    def __init__(self, problem: Problem, scores: Sequence[str] | None, time_limit: float | None) -> None:
        self._problem = problem
        self._required = (problem.objective, *(scores or ()))
        self._others = () if scores else USUAL_SCORES
        self._seconds = None if time_limit is None else max(time_limit, LEAST_SECONDS)
        self._given_up: dict[str, str] = {}  # the reason for each score
        self._done: dict[Design, Evaluation] = {}

    def baseline(self, design: Design) -> Evaluation:
        """The first design scored. If even that outlasts the time limit, no search can start."""
        try:
            with watch.time_limit(self._seconds):
                found = self._with_required(design)
        except watch.OutOfTime:
            remedy = "Raise --time-limit, or accept proved intervals with --tolerance"
            raise LimitError("one exact score takes longer than the time limit", remedy) from None
        self._done[design] = self._with_others(found)
        return found

    def of(self, design: Design) -> Evaluation:
        if design not in self._done:
            found = self._done[design] = self._with_required(design)
            try:
                self._with_others(found)
            except KeyboardInterrupt:
                self._given_up = dict.fromkeys(self._others, "Scoring was interrupted.")
                self._with_others(found)
        return self._done[design]

    def _with_required(self, design: Design) -> Evaluation:
        problem = self._problem
        return stack.evaluate(problem.build(design), problem.settings, self._required, self._required)

    def _with_others(self, found: Evaluation) -> Evaluation:
        for name in self._others:
            if name in found.losses or missing_for(name, found.network):
                continue
            try:
                if name not in self._given_up:
                    with watch.time_limit(self._seconds):
                        found.record(name, required=False)
            except watch.OutOfTime:
                self._given_up[name] = "It takes longer than the time limit. `synth evaluate` has none."
            if name in self._given_up:
                found.inexact[name] = self._given_up[name]
        return found
