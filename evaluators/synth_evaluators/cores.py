"""How many cores one piece of work may take, and sharing it among them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import pairwise

from . import watch

_most: ContextVar[int | None] = ContextVar("most_cores", default=None)


def allowed() -> int:
    return min(_of_machine(), _most.get() or _of_machine())


@contextmanager
def at_most(count: int | None) -> Iterator[None]:
    """For work that runs beside other workers. None sets no limit."""
    token = _most.set(count or _most.get())
    try:
        yield
    finally:
        _most.reset(token)


def share(work: Callable[[int, int], object], items: int, tasks: int) -> None:
    """Call `work(first, stop)` on that many ranges of the items. The deadline and Ctrl-C act between them."""
    ranges = list(pairwise(sorted({items * task // tasks for task in range(tasks + 1)})))
    # The first call may compile, and only this thread can say so.
    work(0, 0)
    if allowed() == 1:
        for first, stop in ranges:
            watch.check_time()
            work(first, stop)
        return
    threads = ThreadPoolExecutor(allowed())
    try:
        for task in [threads.submit(work, first, stop) for first, stop in ranges]:
            task.result()
            watch.check_time()
    finally:
        threads.shutdown(cancel_futures=True)


@cache
def _of_machine() -> int:
    """The cores that affinity and cgroups leave this process."""
    import loky

    return int(loky.cpu_count())
