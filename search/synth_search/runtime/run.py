"""One search in progress. Every phase takes a `Run`, and ranks designs through it alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from synth_evaluators import watch
from synth_evaluators.model import Design

from ..findings import Findings
from ..problem import Problem
from ..ranking import Ranking, Scored
from ..scorer import Scorer
from ..selection import empty_ranking, offer
from .executors.base import Answer, Executor, Item, SerialExecutor, Task


class Strategy(NamedTuple):
    name: str = "auto"
    stage_size: int = 1  # the links that greedy picks together
    seed: int = 0
    gap: float | None = None  # that is good enough. A resumed search may ask for another


class GapReached(Exception):
    """The best design is proved near enough to the best possible."""


class Step(NamedTuple):
    """A part of a search. Checkpoints know it by its key, so that its progress label is free to change."""

    key: str
    label: str

    def part(self, key: str, more_label: str = "") -> "Step":
        return Step(f"{self.key}/{key}", self.label + more_label)


@dataclass(frozen=True)
class Run:
    """What `map` gives back must be data that a checkpoint can hold: None, numbers, text, lists, tuples,
    dicts keyed by text, and the types in `saved_names`.
    """

    scorer: Scorer
    strategy: Strategy
    findings: Findings
    executor: Executor
    save_point: Callable[[], None] = lambda: None  # call wherever `findings` is consistent
    export_model: Callable[[Any], None] | None = None  # the caller writes any file

    @classmethod
    def here(cls, scorer: Scorer, strategy: str = "auto") -> "Run":
        """A fresh search in this process, which saves nothing."""
        return cls(
            scorer, Strategy(strategy), Findings(empty_ranking(scorer.problem)), SerialExecutor(scorer)
        )

    @property
    def problem(self) -> Problem:
        return self.scorer.problem

    @property
    def ranking(self) -> Ranking:
        return self.findings.ranking

    def offer(self, scored: Scored) -> None:
        offer(self.problem, self.ranking, scored)

    def consider(self, design: Design) -> Scored:
        """Score a design here and now, and rank it if it meets the request."""
        scored = self.scorer.score(design)
        self.offer(scored)
        return scored

    def raise_bound(self, bound: float) -> None:
        """Take a proved limit on the loss, or on the cost when the cheapest is sought."""
        if 0 <= (bound := min(bound, self.ranking.least)) < math.inf:
            self.findings.bound = max(bound, self.findings.bound or 0.0)
        self.check_gap()

    def check_gap(self) -> None:
        wanted, gap = self.strategy.gap, self.findings.gap
        if wanted is not None and gap is not None and gap <= wanted and not self.findings.proved:
            raise GapReached

    def note(self, text: str) -> None:
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def map(self, step: Step, task: Task[Item, Answer], items: Sequence[Item]) -> Iterator[Answer]:
        """Each item's answer in order, from the workers. A resumed search does not repeat those done.

        Items must not depend on the number of workers, and should each take from 10 ms to a second.
        """
        done = self.findings.batches.setdefault(step.key, [])
        yield from [*done]
        watch.progress(step.label, len(done), len(items))
        for answer in self.executor.map(task, items[len(done) :]):
            done.append(answer)
            yield answer
            watch.progress(step.label, len(done), len(items))
            self.save_point()
        del self.findings.batches[step.key]

    def once(self, key: str, work: Callable[[], list[Scored] | None]) -> list[Scored]:
        """Do a step and give its designs, if it has any. A resumed search takes them from its checkpoint."""
        if key not in self.findings.finished:
            self.findings.finished[key] = work() or []
        return self.findings.finished[key]
