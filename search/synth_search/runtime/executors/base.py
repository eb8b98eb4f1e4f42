"""The one interface that strategies see, and the executor that needs no workers."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

from synth_evaluators import watch

from ...scorer import Scorer

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task = Callable[[Scorer, Item], Answer]  # a module-level function, so that workers can import it


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many items can run at once now. It grows when a search proves long enough to share."""

    def map(self, task: Task[Item, Answer], items: Sequence[Item]) -> Iterator[Answer]:
        """Each item's answer, in order."""


class SerialExecutor:
    workers = 1

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer

    def map(self, task: Task[Item, Answer], items: Sequence[Item]) -> Iterator[Answer]:
        for item in items:
            watch.check_time()
            yield task(self._scorer, item)
