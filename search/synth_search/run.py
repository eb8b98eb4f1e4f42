"""One search in progress: what it has found and proved, and where it would resume."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from synth_evaluators import watch
from synth_evaluators.model import Design

from .executors.base import Answer, Executor, Item, SerialExecutor, Task
from .objective import Objective
from .problem import Problem
from .ranking import Ranking, Scored

# Raise this whenever the `Findings` that an earlier search saved would be misread, or cannot be believed:
# a key, a subtree, the order of a batch or a bound changed. Older checkpoints then give only their designs.
RESUME_VERSION = 1


class Step(NamedTuple):
    """A part of a search. Checkpoints know it by its key, so that its progress label is free to change."""

    key: str
    label: str

    def part(self, key: str, more_label: str = "") -> "Step":
        return Step(f"{self.key}/{key}", self.label + more_label)


@dataclass(frozen=True)
class SolverProof:
    """What the ILP solver proved. It concerns cost or traffic, and not the objective."""

    quantity: str  # "cost" or "traffic"
    value: float
    bound: float | None
    gap: float | None
    optimal: bool
    solver: str


@dataclass
class Findings:
    """Everything that a checkpoint holds. A new field needs a name in `saved_names.PROGRESS`."""

    ranking: Ranking
    stages: list[Scored] = field(default_factory=list)  # greedy's design after each stage
    bound: float | None = None  # no design has a lower loss, or cost when the cheapest is sought
    proved: bool = False  # the ranking is the true one
    solver_proof: SolverProof | None = None
    # Where `auto` may buy modules: its designs that do, which the searches and proofs on links never see.
    with_modules: list[Scored] | None = None
    notes: list[str] = field(default_factory=list)  # for the result's assumptions
    resume: dict[str, Any] = field(default_factory=dict)  # each strategy's own place, under a step's key


class Run:
    """What strategies work through.

    Whatever they keep in `findings.resume`, or get from `map`, must be data that a checkpoint can hold:
    None, numbers, text, lists, tuples, dicts keyed by text, and the types in `saved_names`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.objective = Objective(problem)
        self.findings = Findings(Ranking(problem.top, problem.seeks_cheapest, problem.curve))
        self.executor: Executor = SerialExecutor(self.objective)
        self.save_point: Callable[[], None] = lambda: None  # call wherever `findings` is consistent
        self.export_model: Callable[[Any], None] | None = None  # the caller writes any file

    @property
    def ranking(self) -> Ranking:
        return self.findings.ranking

    def offer(self, scored: Scored) -> None:
        self.objective.offer(self.ranking, scored)

    def consider(self, design: Design) -> Scored:
        """Score a design here and now, and rank it if it meets the request."""
        scored = self.objective.score(design)
        self.offer(scored)
        return scored

    def note(self, text: str) -> None:
        if text not in self.findings.notes:
            self.findings.notes.append(text)

    def map(self, step: Step, task: Task[Item, Answer], items: Sequence[Item]) -> Iterator[Answer]:
        """Each item's answer in order, from the workers. A resumed search does not repeat those done.

        Items must not depend on the number of workers, and should each take from 10 ms to a second.
        """
        journal = self.findings.resume.setdefault("batches", {})
        done = journal.setdefault(step.key, [])
        yield from [*done]
        watch.progress(step.label, len(done), len(items))
        for answer in self.executor.map(task, items[len(done) :]):
            done.append(answer)
            yield answer
            watch.progress(step.label, len(done), len(items))
            self.save_point()
        del journal[step.key]

    def once(self, phase: str, work: Callable[["Run"], None]) -> None:
        """Do a phase of the search, unless the checkpoint says that it is done."""
        finished = self.findings.resume.setdefault("finished", [])
        if phase not in finished:
            work(self)
            finished.append(phase)
            self.save_point()
