"""Progress and time limits for long work. Both belong to the calling thread alone."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Observer(Protocol):
    def progress(self, task: str, done: float, total: float | None) -> None: ...

    def notice(self, text: str) -> None: ...


class OutOfTime(Exception):
    """The time limit passed in the middle of some work."""


_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_seconds_compiling = 0.0


@contextmanager
def watching(observer: Observer | None) -> Iterator[None]:
    token = _observer.set(observer)
    try:
        yield
    finally:
        _observer.reset(token)


def progress(task: str, done: float = 0, total: float | None = None) -> None:
    if observer := _observer.get():
        observer.progress(task, done, total)


def notice(text: str) -> None:
    if observer := _observer.get():
        observer.notice(text)


def clock() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    return time.monotonic() - _seconds_compiling


def discount(seconds: float) -> None:
    """Take time spent compiling off the clock."""
    global _seconds_compiling
    _seconds_compiling += seconds


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make `check_time` raise after this long. An earlier limit around it still holds."""
    token = _deadline.set(min(_deadline.get(), math.inf if seconds is None else clock() + seconds))
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    return _deadline.get() - clock()


def check_time() -> None:
    """Call between slices of long work: a running kernel sees neither the clock nor Ctrl-C."""
    if seconds_left() <= 0:
        raise OutOfTime
