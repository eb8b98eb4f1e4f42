"""Workers on a Dask cluster. This needs the `cluster` extra."""

import pickle
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from distributed import Client, KilledWorker, WorkerPlugin

from synth_evaluators import watch
from synth_evaluators.model import InputError

from ...scorer import Scorer
from . import worker
from .batching import BatchingExecutor

Value = TypeVar("Value")

CONNECT_SECONDS = 5
SILENT_SECONDS = 5.0  # beyond a few heartbeats, before a worker counts as frozen
_CLOSING_SECONDS = 0.5
_POLL_SECONDS = 0.1
_RECOUNT_SECONDS = 2


class ClusterExecutor(BatchingExecutor):
    """Dask waits for good on a process that is frozen but still connected, so no call to it may block."""

    redone_here = (KilledWorker, CancelledError, OSError)  # the last from a broken connection

    def __init__(self, scorer: Scorer, scheduler: str | Client) -> None:
        super().__init__(scorer)
        self._owns_client = not isinstance(scheduler, Client)
        self._client = scheduler if isinstance(scheduler, Client) else _connect(scheduler)
        self._threads: dict[str, int] = {}  # of each worker that answers
        self._counted_at = -float("inf")
        self._reachable = True
        self._sent_to: WeakKeyDictionary[Any, set[str]] = WeakKeyDictionary()  # for each future

    def open(self) -> None:
        """Check the workers, and send each of them the problem, once."""
        watch.progress("Reaching the cluster")
        client = self._client
        try:
            _awaited(partial(client.wait_for_workers, 1, timeout=CONNECT_SECONDS), 2 * CONNECT_SECONDS)
        except TimeoutError:
            raise _refusal("the scheduler has no workers", "Start some with `dask worker ADDRESS`") from None
        while live := set(self._live()):
            with suppress(CancelledError):
                self._while_alive(partial(_require_same_code, client, sorted(live)), live)
                break
        delivery = _Delivery(self._search, pickle.dumps(self._scorer.problem))
        # This returns only when every worker has replied. A batch that arrives too early is done here.
        with suppress(TimeoutError):
            _awaited(partial(client.register_plugin, delivery, name=self._search), CONNECT_SECONDS)

    def close(self) -> None:
        with watch.off_the_clock():
            if self._client.status == "running":
                with suppress(ValueError, OSError):  # it was never registered, or something does not answer
                    _awaited(partial(self._client.unregister_worker_plugin, self._search), _CLOSING_SECONDS)
            if self._owns_client:
                with suppress(OSError):
                    _awaited(partial(self._client.close, timeout=CONNECT_SECONDS), _CLOSING_SECONDS)

    @property
    def workers(self) -> int:
        return max(1, sum(self._live().values()))

    def _live(self) -> dict[str, int]:
        is_running = self._reachable and self._client.status == "running"
        if is_running and time.monotonic() - self._counted_at < _RECOUNT_SECONDS:
            return self._threads
        census = {}
        if is_running:
            try:
                census = _awaited(partial(_census, self._client), 2 * CONNECT_SECONDS)
            except OSError:
                self._reachable = False
        self._threads, self._counted_at = {}, time.monotonic()
        for address, (threads, overdue) in census.items():
            if overdue < SILENT_SECONDS:
                self._threads[address] = threads
            else:
                watch.notice(f"The worker at {address} does not answer. The search goes on without it.")
        if not self._threads:
            watch.notice("The cluster is out of reach or has no workers. The search goes on in this process.")
        return self._threads

    def _is_worth_sharing(self, items_left: int) -> bool:
        return bool(self._live())

    def _submit(self, batch: worker.Batch) -> Any:
        # As bytes, the batch is opaque to Dask, which would otherwise search it for futures and tasks.
        future = self._client.submit(
            _run_pickled, pickle.dumps(batch), worker.code_version(), pure=False, workers=list(self._threads)
        )
        self._sent_to[future] = set(self._threads)
        return future

    def _while_waiting(self, future: Any) -> None:
        super()._while_waiting(future)
        self._require_alive(self._sent_to[future])

    def _fetch(self, future: Any) -> worker.Reply:
        reply: worker.Reply = self._while_alive(future.result, self._sent_to[future])
        return reply

    def _while_alive(self, call: Callable[[], Value], workers: set[str]) -> Value:
        return _awaited(call, float("inf"), partial(self._require_alive, workers))

    def _require_alive(self, workers: set[str]) -> None:
        if not workers <= self._live().keys():
            raise CancelledError


def _awaited(call: Callable[[], Value], seconds: float, check: Callable[[], None] = lambda: None) -> Value:
    """Call in a thread that is left behind at the deadline, after these seconds, or if `check` fails."""
    future: Future[Value] = Future()

    def fulfil() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    end = time.monotonic() + seconds
    threading.Thread(target=fulfil, daemon=True).start()
    while not wait([future], _POLL_SECONDS).done:
        watch.check_time()
        check()
        if time.monotonic() > end:
            raise TimeoutError
    return future.result()


def _census(client: Client) -> dict[str, tuple[int, float]]:
    """Each worker's threads, and the seconds by which its heartbeat is overdue."""

    def count(dask_scheduler: Any) -> dict[str, tuple[int, float]]:  # local, so that it is sent whole
        from distributed.metrics import time as now
        from distributed.scheduler import heartbeat_interval

        workers = dask_scheduler.workers
        due = now() - 2 * heartbeat_interval(len(workers))
        return {address: (each.nthreads, due - each.last_seen) for address, each in workers.items()}

    found: dict[str, tuple[int, float]] = client.run_on_scheduler(count)
    return found


class _Delivery(WorkerPlugin):
    """Dask gives a plugin to every worker, and to any that joins or restarts later."""

    def __init__(self, search: str, pickled_problem: bytes) -> None:
        self.search = search
        self.pickled_problem = pickled_problem

    def setup(self, *_: Any, **__: Any) -> None:
        worker.receive(self.search, self.pickled_problem)

    def teardown(self, *_: Any, **__: Any) -> None:
        worker.forget(self.search)


def _run_pickled(pickled_batch: bytes, version: str) -> worker.Reply:
    if worker.code_version() != version:
        raise _version_refusal("a worker that joined during the search")
    batch = pickle.loads(pickled_batch)
    if not worker.has_received(batch.search):
        raise ConnectionError("the problem has not reached this worker yet")
    return worker.run_batch(batch)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Check the address, such as tcp://host:8786, and that `dask scheduler` is running"
        raise _refusal(f"no scheduler answers at {address}", remedy) from error


def _require_same_code(client: Client, workers: list[str]) -> None:
    def version() -> str | None:  # local, so that it is sent whole to machines that lack this package
        try:
            from synth_search.runtime.executors.worker import code_version
        except ImportError:
            return None
        return code_version()

    versions = {"the scheduler": client.run_on_scheduler(version), **client.run(version, workers=workers)}
    if others := [place for place, found in versions.items() if found != worker.code_version()]:
        raise _version_refusal(", ".join(others))


def _version_refusal(where: str) -> InputError:
    remedy = "Install this same version on the scheduler and on every worker, and restart them"
    return _refusal(f"netsynth is missing, or is another version, on {where}", remedy)


def _refusal(problem: str, remedy: str) -> InputError:
    return InputError(problem, remedy, place="--scheduler")
