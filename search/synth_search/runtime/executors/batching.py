"""Sending items to workers in batches, and giving their answers back in order."""

import uuid
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

from synth_evaluators import watch

from ...scorer import Scorer
from .base import Answer, Item, SerialExecutor, Task
from .worker import Batch, Reply

BATCH_SECONDS = 0.2
_QUEUED_PER_WORKER = 3
_POLL_SECONDS = 0.1


class BatchingExecutor(ABC):
    """The part that a process pool and a cluster share."""

    # A batch that ends in one of these is done again in this process, where a real fault recurs.
    redone_here: tuple[type[BaseException], ...] = ()

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self._here = SerialExecutor(scorer)
        self._search = uuid.uuid4().hex

    @property
    @abstractmethod
    def workers(self) -> int: ...

    @abstractmethod
    def _submit(self, batch: Batch) -> Any:
        """A future of the batch's `Reply`."""

    @abstractmethod
    def _is_worth_sharing(self, items_left: int) -> bool: ...

    def _while_waiting(self, future: Any) -> None:
        """Raise to give up on a batch."""
        watch.check_time()

    def map(self, task: Task[Item, Answer], items: Sequence[Item]) -> Iterator[Answer]:
        queued: deque[tuple[Batch, Any]] = deque()
        sent, size = 0, 1
        while sent < len(items) or queued:
            workers = self.workers
            while (
                sent < len(items)
                and len(queued) < workers * _QUEUED_PER_WORKER
                and self._is_worth_sharing(len(items) - sent + len(queued))
            ):
                # Batches shrink toward the end, so that the workers finish together.
                count = max(1, min(size, (len(items) - sent) // (workers * _QUEUED_PER_WORKER)))
                batch = Batch(self._search, task, items[sent : sent + count], watch.seconds_left())
                queued.append((batch, self._submit(batch)))
                sent += count
            if not queued:
                yield from self._here.map(task, [items[sent]])
                sent += 1
                continue
            batch, future = queued.popleft()
            try:
                reply = self._wait_for(future)
            except self.redone_here:
                yield from self._here.map(task, batch.items)
                continue
            size = int(len(batch.items) * min(4.0, BATCH_SECONDS / max(reply.seconds, 1e-6)))
            self._scorer.evaluated += reply.evaluated
            watch.discount(reply.seconds_compiling / workers)
            yield from reply.answers

    def _wait_for(self, future: Any) -> Reply:
        while True:
            try:
                future.exception(timeout=_POLL_SECONDS)  # only waits; fetching may take longer than a poll
            except TimeoutError:
                self._while_waiting(future)
            else:
                return self._fetch(future)

    def _fetch(self, future: Any) -> Reply:
        reply: Reply = future.result()
        return reply
