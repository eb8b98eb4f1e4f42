"""Workers on a Dask cluster. This needs the `cluster` extra."""

import pickle
import time
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin

from synth_evaluators import watch
from synth_evaluators.model import InputError

from ..objective import Objective
from . import worker
from .batching import BatchingExecutor

CONNECT_SECONDS = 5
_RECOUNT_SECONDS = 2


class ClusterExecutor(BatchingExecutor):
    redone_here = (KilledWorker, CancelledError, OSError)  # the last from a broken connection

    def __init__(self, objective: Objective, scheduler: str | Client) -> None:
        super().__init__(objective)
        self._owns_client = not isinstance(scheduler, Client)
        self._client = scheduler if isinstance(scheduler, Client) else _connect(scheduler)
        self._threads, self._counted_at = 0, -float("inf")

    def open(self) -> None:
        """Check the workers, and send each of them the problem, once."""
        try:
            self._client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise _refusal("the scheduler has no workers", "Start some with `dask worker ADDRESS`") from None
        _require_same_code(self._client)
        delivery = _Delivery(self._search, pickle.dumps(self._objective.problem))
        self._client.register_plugin(delivery, name=self._search)

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(ValueError, OSError):  # it was never registered, or the scheduler has gone
                self._client.unregister_worker_plugin(self._search)
        if self._owns_client:
            self._client.close(timeout=CONNECT_SECONDS)

    @property
    def workers(self) -> int:
        return max(1, self._thread_count())

    def _thread_count(self) -> int:
        if self._client.status == "running" and time.monotonic() - self._counted_at < _RECOUNT_SECONDS:
            return self._threads
        self._threads, self._counted_at = 0, time.monotonic()
        if self._client.status == "running":
            with suppress(OSError):
                self._threads = sum(self._client.nthreads().values())
        if not self._threads:
            watch.notice("The cluster is out of reach or has no workers. The search goes on in this process.")
        return self._threads

    def _is_worth_sharing(self, items_left: int) -> bool:
        return self._thread_count() > 0

    def _submit(self, batch: worker.Batch) -> Any:
        # As bytes, the batch is opaque to Dask, which would otherwise search it for futures and tasks.
        return self._client.submit(_run_pickled, pickle.dumps(batch), worker.code_version(), pure=False)

    def _while_waiting(self) -> None:
        super()._while_waiting()
        if not self._thread_count():
            raise CancelledError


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
    return worker.run_batch(pickle.loads(pickled_batch))


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "Check the address, such as tcp://host:8786, and that `dask scheduler` is running"
        raise _refusal(f"no scheduler answers at {address}", remedy) from error


def _require_same_code(client: Client) -> None:
    def version() -> str | None:  # local, so that it is sent whole to machines that lack this package
        try:
            from synth_search.executors.worker import code_version
        except ImportError:
            return None
        return code_version()

    versions = {"the scheduler": client.run_on_scheduler(version), **client.run(version)}
    if others := [place for place, found in versions.items() if found != worker.code_version()]:
        raise _version_refusal(", ".join(others))


def _version_refusal(where: str) -> InputError:
    remedy = "Install this same version on the scheduler and on every worker, and restart them"
    return _refusal(f"netsynth is missing, or is another version, on {where}", remedy)


def _refusal(problem: str, remedy: str) -> InputError:
    return InputError(problem, remedy, place="--scheduler")
