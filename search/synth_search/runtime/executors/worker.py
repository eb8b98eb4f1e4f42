"""What runs on a worker. It imports the engine late, so that a new worker is under control at once."""

import gc
import os
import pickle
import signal
import threading
import time
import zlib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import synth_evaluators
from synth_evaluators import cores, watch

if TYPE_CHECKING:
    from ...scorer import Scorer

_problems: dict[str, bytes] = {}
_scorers: dict[str, dict[int, "Scorer"]] = {}  # one for each search and thread


class Batch(NamedTuple):
    search: str
    task: Callable[[Any, Any], Any]
    items: Sequence[Any]
    seconds_left: float


class Reply(NamedTuple):
    answers: list[Any]
    evaluated: int
    seconds: float
    seconds_compiling: float


def receive(search: str, pickled_problem: bytes) -> None:
    _problems[search] = pickled_problem
    _scorers[search] = {}


def has_received(search: str) -> bool:
    return search in _problems


def forget(search: str) -> None:
    _problems.pop(search, None)
    _scorers.pop(search, None)


def run_batch(batch: Batch) -> Reply:
    from ...scorer import Scorer

    scorers, thread = _scorers[batch.search], threading.get_ident()
    if thread not in scorers:
        scorers[thread] = Scorer(pickle.loads(_problems[batch.search]))
    scorer = scorers[thread]
    evaluated, started, wall_started = scorer.evaluated, watch.clock(), time.monotonic()
    with watch.time_limit(batch.seconds_left), cores.at_most(1):
        answers = [batch.task(scorer, item) for item in batch.items]
    seconds = watch.clock() - started
    return Reply(answers, scorer.evaluated - evaluated, seconds, time.monotonic() - wall_started - seconds)


def start_local(search: str, pickled_problem: bytes, parent: int) -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # as in the command: numba's many objects are long-lived
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    receive(search, pickled_problem)


@cache
def code_version() -> str:
    """A checksum of the code that scores and searches: two clones can differ under one version number."""
    checksum = 0
    for package in (Path(synth_evaluators.__file__).parent, Path(__file__).parents[2]):
        for source in sorted(package.rglob("*.py"), key=Path.as_posix):
            checksum = zlib.crc32(source.read_bytes().replace(b"\r\n", b"\n"), checksum)
    return f"{checksum:08x}"


def _exit_with(parent: int) -> None:
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)
