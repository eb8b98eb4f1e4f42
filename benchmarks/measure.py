"""Timing, peak memory and tables, shared by every benchmark."""

import math
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Value = TypeVar("Value")


def timed(work: Callable[[], Value]) -> tuple[float, Value]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def best_time(
    work: Callable[[Any], Value], fresh: Callable[[], Any] = lambda: None, repeats: int = 7
) -> tuple[float, Value]:
    """The quickest of several runs. Each gets a new input from `fresh`, made off the clock."""
    runs = [timed(lambda given=fresh(): work(given)) for _ in range(repeats)]  # noqa: B008
    return min(runs, key=lambda run: run[0])


def in_new_process(work: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    """What a module-level function returns in a process of its own, and that process's peak MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def require_agreement(what: str, ours: float, theirs: float, relative: float = 1e-9) -> None:
    if not math.isclose(ours, theirs, rel_tol=relative, abs_tol=1e-15):
        raise AssertionError(f"{what}: we give {ours!r}, and the peer {theirs!r}")


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def print_table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def _with_peak_memory(work: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    value = work(*arguments)
    if sys.platform != "linux":
        return value, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux, ru_maxrss would count the parent's memory from before the exec.
    with open("/proc/self/status") as status:
        return value, next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) * 1024 / 1e6
