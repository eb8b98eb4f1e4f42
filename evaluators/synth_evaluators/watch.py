"""Progress, time limits and Ctrl-C for long work. All belong to the calling thread alone.

A command has one deadline, which every long loop consults through `check_time`. Ctrl-C brings it forward to
now. Only work that makes an answer of what is already found may go on past it, in a short overtime.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar

Value = TypeVar("Value")

OVERTIME_SECONDS = 1.0
LEAST_SECONDS = 5.0  # until overtime ends: loading the libraries alone can outlast a very short limit


class Observer(Protocol):
    def progress(self, task: str, done: float, total: float | None) -> None: ...

    def notice(self, text: str) -> None: ...


class OutOfTime(Exception):
    """The time limit passed in the middle of some work."""


@dataclass
class _Command:
    started: float
    deadline: float
    overtime_ends: float
    interrupted: bool = False


_command: ContextVar[_Command | None] = ContextVar("command", default=None)
_in_overtime: ContextVar[bool] = ContextVar("in_overtime", default=False)
_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)
_standing: ContextVar[Callable[[], str]] = ContextVar("standing", default=str)
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_seconds_compiling = 0.0


@contextmanager
def watching(observer: Observer | None) -> Iterator[None]:
    with _set(_observer, observer):
        yield


@contextmanager
def showing(standing: Callable[[], str]) -> Iterator[None]:
    """Begin each report of progress with how things stand, where there is something to say."""
    with _set(_standing, standing):
        yield


def progress(task: str, done: float = 0, total: float | None = None) -> None:
    if observer := _observer.get():
        observer.progress(_standing.get()() + task, done, total)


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
def command(seconds: float | None) -> Iterator[None]:
    """Start the one deadline of a command. Inside another, it counts from that one's start."""
    outer = _command.get()
    started = clock() if outer is None else outer.started
    deadline = math.inf if seconds is None else started + seconds
    with _set(
        _command, _Command(started, deadline, max(deadline + OVERTIME_SECONDS, clock() + LEAST_SECONDS))
    ):
        yield


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make `check_time` raise after this long. An earlier limit around it still holds."""
    with _set(_deadline, min(_deadline.get(), math.inf if seconds is None else clock() + seconds)):
        yield


def seconds_left() -> float:
    deadline = _deadline.get()
    if current := _command.get():
        deadline = min(deadline, current.overtime_ends if _in_overtime.get() else current.deadline)
    return deadline - clock()


def check_time() -> None:
    """Call between slices of long work: a running kernel sees neither the clock nor Ctrl-C."""
    if seconds_left() <= 0:
        raise OutOfTime


def interrupt() -> None:
    """Act on Ctrl-C: the deadline is now, and if this is overtime, so is its end."""
    if current := _command.get():
        now = clock()
        current.interrupted = True
        current.deadline = min(current.deadline, now)
        current.overtime_ends = min(current.overtime_ends, now + (0 if _in_overtime.get() else LEAST_SECONDS))


def interrupted() -> bool:
    current = _command.get()
    return current is not None and current.interrupted


def cause_of_stop() -> str:
    """What cut some work short, to put in a sentence."""
    return "Ctrl-C" if interrupted() else "the time limit"


def attempt(work: Callable[[], Value], share: float = 1.0) -> Value | None:
    """Work that an answer can do without, in a share of the time left. It gives None if it is cut short."""
    try:
        with time_limit(seconds_left() * share):
            check_time()
            return work()
    except OutOfTime:
        return None
    except KeyboardInterrupt:
        if _command.get() is None:
            raise
        interrupt()
        return None


@contextmanager
def overtime() -> Iterator[None]:
    """Lift the deadline and every limit within it, until overtime ends."""
    with _set(_in_overtime, True), _set(_deadline, math.inf):
        yield


@contextmanager
def essential(task: str, remedy: str = "Raise --time-limit") -> Iterator[None]:
    """Work that no answer can do without. It may use overtime, and the command fails if that is too short."""
    progress(task)
    try:
        with overtime():
            yield
    except OutOfTime:
        from .model import LimitError

        if interrupted():
            raise KeyboardInterrupt from None
        raise LimitError(f"{task.lower()} takes longer than the time limit", remedy) from None


@contextmanager
def finishing() -> Iterator[None]:
    """Overtime for an answer that must not be lost: Ctrl-C only ends overtime, and a second one raises."""
    before = signal.getsignal(signal.SIGINT)
    hears_ctrl_c = callable(before) and threading.current_thread() is threading.main_thread()

    def hurry(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        interrupt()

    with overtime():
        if hears_ctrl_c:
            signal.signal(signal.SIGINT, hurry)
        try:
            yield
        finally:
            if hears_ctrl_c:
                signal.signal(signal.SIGINT, before)


@contextmanager
def off_the_clock() -> Iterator[None]:
    """Work that the user asked for and that is worthless in part, such as a file. Its time does not count."""
    current, own, started = _command.get(), _Command(clock(), math.inf, math.inf), clock()
    try:
        with _set(_command, own), _set(_deadline, math.inf):
            yield
    finally:
        if current is not None:
            current.deadline += clock() - started
            current.overtime_ends += clock() - started
        if own.interrupted:
            interrupt()


@contextmanager
def _set(variable: ContextVar[Value], value: Value) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
