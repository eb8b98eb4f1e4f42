"""Worker processes on this machine."""

import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing import resource_tracker
from typing import Any

from synth_evaluators import scores, watch
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import LimitError

from ...scorer import Scorer
from . import worker
from .batching import BatchingExecutor

SERIAL_SECONDS = 3.0  # starting workers costs a second or two, which a short search never wins back
_BYTES_PER_WORKER = 300_000_000
_MOST_WORKERS_PER_CORE = 8
_NO_LEAK_WARNING = "ignore:resource_tracker:UserWarning"


class CoreExecutor(BatchingExecutor):
    """With no number of workers given, it uses every allowed core, but only once the search proves long."""

    redone_here = (BrokenExecutor, LimitError)  # a worker has only its share of the memory

    def __init__(self, scorer: Scorer, workers: int | None) -> None:
        super().__init__(scorer)
        self._asked = workers
        self._created = watch.clock()
        self._count = 0  # until it is decided
        self._pool: Any = None
        self._warming: list[Future[worker.Reply]] = []

    @property
    def workers(self) -> int:
        if not self._count and (self._asked or watch.clock() - self._created > SERIAL_SECONDS):
            self._start()
        is_warm = self._asked or any(future.done() for future in self._warming)
        return max(1, self._count) if is_warm else 1

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)

    def _is_worth_sharing(self, items_left: int) -> bool:
        return self.workers > 1 and items_left > 1

    def _submit(self, batch: worker.Batch) -> Future[worker.Reply]:
        try:
            future: Future[worker.Reply] = self._pool.submit(worker.run_batch, batch)
        except BrokenExecutor as error:
            watch.notice("A worker process died. The search goes on in this process alone.")
            self._count = 1
            future = Future()
            future.set_exception(error)
        return future

    def _start(self) -> None:
        import loky

        problem = self._scorer.problem
        memory = memory_limit(problem.settings)
        self._count = self._asked or max(1, min(loky.cpu_count(), memory // _BYTES_PER_WORKER))
        if self._count > (most := _MOST_WORKERS_PER_CORE * loky.cpu_count()):
            watch.notice(f"Starting {most} workers, not {self._count}: more would only share the same cores.")
            self._count = most
        if multiprocessing.current_process().daemon:  # it may not have children
            self._count = 1
        if self._count == 1:
            return
        share = replace(problem, settings=replace(problem.settings, memory_limit=memory // self._count))
        try:
            with _quiet_children():
                # loky, unlike multiprocessing, needs no `if __name__ == "__main__"` in the user's script.
                self._pool = loky.ProcessPoolExecutor(
                    self._count,
                    initializer=worker.start_local,
                    initargs=(self._search, pickle.dumps(share), os.getpid()),
                )
                warm_up = worker.Batch(self._search, _load_engine, [None], watch.seconds_left())
                self._warming = [self._submit(warm_up) for _ in range(self._count)]
        except OSError as error:
            watch.notice(f"Worker processes cannot start here ({error}). The search goes on without them.")
            self._count = 1


@contextmanager
def _quiet_children() -> Iterator[None]:
    """Processes started in here print nothing on an early Ctrl-C, or when they tidy up after a kill."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # it lifts the block on signals when it starts
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    sys.warnoptions.append(_NO_LEAK_WARNING)
    try:
        yield
    finally:
        sys.warnoptions.remove(_NO_LEAK_WARNING)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _load_engine(scorer: Scorer, _: None) -> None:
    """Load numba and its cache on a network of no size."""
    scores.loss(replace(scorer.problem.network, links=scorer.problem.network.links[:1]), "connectivity")
