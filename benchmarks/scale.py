"""Connectivity at scale: the largest grids, proved intervals, and growth with the size of the problem."""

import math
import multiprocessing
import random
import resource
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count
from multiprocessing.connection import Connection

import synth
from synth_evaluators import connectivity, cores, scores
from synth_evaluators.model import DEFAULT_SETTINGS, Demand, Link, Loss, Network, Settings
from tests.networks import complete, graph, grid, link, ring

from .connectivity import graphillion_score
from .measure import best_time, duration, in_new_process, print_table, require_agreement, timed

SECONDS, MEMORY = 60, 8 * 10**9
FIRST_SIDE = 11


def our_grid_loss(side: int) -> float | None:
    loss = connectivity.unavailability(grid(side), Settings(memory_limit=MEMORY))
    return loss.value if loss.exact else None


def graphillion_grid_loss(side: int) -> float:
    """A corner is its best start on a grid."""
    return 1 - graphillion_score(grid(side), None, (0, multiprocessing.cpu_count()))


def _report_within_memory(work: Callable[[int], float | None], side: int, results: Connection) -> None:
    work(4 if work is graphillion_grid_loss else 12)  # loads the kernels
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    results.send("started")
    try:
        results.send(timed(lambda: work(side)))
    except MemoryError:
        results.send((0.0, None))


def _within_limits(work: Callable[[int], float | None], side: int) -> tuple[float, float] | None:
    """The seconds and the loss, or None when the work passes a limit."""
    context = multiprocessing.get_context("spawn")
    results, sender = context.Pipe(duplex=False)
    process = context.Process(target=_report_within_memory, args=(work, side, sender))
    process.start()
    sender.close()
    results.recv()
    try:
        seconds, loss = results.recv() if results.poll(SECONDS) else (0.0, None)
    except EOFError:  # Graphillion aborts when an allocation fails
        loss = None
    process.kill()
    process.join()
    return None if loss is None else (seconds, loss)


def _grid_rows() -> Iterator[tuple[str, ...]]:
    theirs: tuple[float, float] | None = (0.0, 0.0)
    for side in count(FIRST_SIDE):
        ours = _within_limits(our_grid_loss, side)
        theirs = theirs and _within_limits(graphillion_grid_loss, side)
        if ours and theirs:
            require_agreement(f"the {side} × {side} grid", ours[1], theirs[1])
        times = [duration(run[0]) if run else "past a limit" for run in (ours, theirs)]
        yield f"{side} × {side}", f"{ours[1]:.12g}" if ours else "", *times
        if not ours:
            return


def _cores_row(side: int) -> tuple[str, ...]:
    with cores.at_most(1):
        alone, expected = timed(lambda: our_grid_loss(side))
    shared, loss = timed(lambda: our_grid_loss(side))
    if loss != expected:
        raise AssertionError(f"one core gives {expected!r}, and several {loss!r}")
    return f"{side} × {side}", duration(alone), duration(shared), f"{alone / shared:.2f}"


def _connected_graphs(nodes: int) -> int:
    """OEIS A001187, by its recurrence in whole numbers."""
    counts = [0, 1]
    for size in range(2, nodes + 1):
        apart = (math.comb(size - 1, k - 1) * counts[k] * 2 ** math.comb(size - k, 2) for k in range(1, size))
        counts.append(2 ** math.comb(size, 2) - sum(apart))
    return counts[nodes]


def _dense_rows() -> Iterator[tuple[str, ...]]:
    settings = Settings(memory_limit=2 * 10**9)
    connectivity.unavailability(complete(12, 0.5), settings)  # loads the kernels
    for nodes in (12, 16, 20):
        seconds, loss = _timed_loss(complete(nodes, 0.5), settings)
        for limit in loss:
            expected = 1 - Fraction(_connected_graphs(nodes), 2 ** math.comb(nodes, 2))
            require_agreement(f"the complete graph of {nodes}", limit, float(expected), relative=1e-12)
        yield f"complete graph of {nodes} at 0.5", f"{loss.value:.12g}", duration(seconds)
    for name in ("dfn-gwin", "pioro40"):
        seconds, loss = best_time(
            partial(scores.loss, name="traffic_connectivity"), partial(synth.load, f"sndlib:{name}")
        )
        yield f"{name}, `traffic_connectivity`", f"{loss.value:.12g}", duration(seconds)


def _timed_loss(network: Network, settings: Settings) -> tuple[float, Loss]:
    return timed(lambda: connectivity.unavailability(network, settings))


def _interval_rows() -> Iterator[tuple[str, ...]]:
    cases = [
        ("16 × 16 grid at 0.99, tolerance 1e-6", grid(16), Settings(tolerance=1e-6)),
        ("20 × 20 grid at 0.999, tolerance 1e-6", grid(20, 0.999), Settings(tolerance=1e-6)),
        ("complete graph of 40 at 0.2", complete(40, 0.2), Settings(memory_limit=3 * 10**9)),
        ("ring of 20,000 at 0.9999", ring(20_000, 0.9999), DEFAULT_SETTINGS),
    ]
    for name, network, settings in cases:
        connectivity.unavailability(network, settings)  # compiles for this width
        (seconds, loss), peak = in_new_process(_timed_loss, network, settings)
        if not loss.within(settings.tolerance) and settings.tolerance:
            raise AssertionError(f"{name}: {loss} is wider than the tolerance")
        yield name, f"{loss.low:.10g}", f"{loss.high:.10g}", duration(seconds), f"{peak:.0f}"


def _strip(nodes: int, demands: int = 0) -> Network:
    """A grid four nodes wide, which no reduction shortens, with demands between random nodes."""
    rng = random.Random(0)
    across = [(node, node + 1) for node in range(nodes) if (node + 1) % 4]
    network = graph(across + [(node, node + 4) for node in range(nodes - 4)], 0.999)
    return replace(network, demands=tuple(Demand(*rng.sample(range(nodes), 2)) for _ in range(demands)))


def _random_links(nodes: int, links: int) -> list[Link]:
    rng = random.Random(1)
    return [link(*rng.sample(range(nodes), 2), 0.999) for _ in range(links)]


def _growth_cases(times: int) -> dict[str, Callable[[], object]]:
    long, busy = _strip(2000 * times), _strip(120, 300 * times)
    candidates, settings = _random_links(120, 300 * times), DEFAULT_SETTINGS
    pairs, _ = connectivity.demand_pairs(busy)
    return {
        "One score, from 2,000 nodes": partial(connectivity.unavailability, long, settings),
        "Importance, from 2,000 nodes": partial(connectivity.importance, long, settings),
        "100 candidates' gains, from 2,000 nodes": partial(
            connectivity.addition_losses, long, _random_links(2000 * times, 100), settings
        ),
        "All pairs on 120 nodes, from 300 demands": partial(
            connectivity.pair_unavailability, busy, pairs, settings
        ),
        "Gains on 120 nodes, from 300 candidates": partial(
            connectivity.addition_losses, busy, candidates, settings
        ),
        "Traffic gains on 120 nodes, from 300 demands and candidates": partial(
            connectivity.traffic_addition_losses, busy, candidates, settings
        ),
    }


def _seconds_and_megabytes(work: Callable[[], object]) -> tuple[float, float]:
    seconds, _ = best_time(lambda _: work(), repeats=3)
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak / 1e6


def _growth_rows() -> Iterator[tuple[str, ...]]:
    larger = _growth_cases(10)
    for name, work in _growth_cases(1).items():
        (seconds, memory), (more_seconds, more_memory) = map(_seconds_and_megabytes, (work, larger[name]))
        yield (
            name,
            duration(seconds),
            f"{more_seconds / seconds:.1f}",
            f"{memory:.1f}",
            f"{more_memory / memory:.1f}",
        )


def run() -> None:
    print_table(
        f"Square grids at 0.99, scored exactly in {SECONDS} s and {MEMORY // 10**9} GB",
        ["Grid", "Unavailability", "Ours", "Graphillion"],
        _grid_rows(),
    )
    print_table(
        "One sweep on every allowed core",
        ["Grid", "One core", f"{cores.allowed()} cores", "Ratio"],
        [_cores_row(13)],
    )
    print_table("Dense networks, exact in 2 GB", ["Network", "Loss", "Time"], _dense_rows())
    print_table("Wide and long networks", ["Network", "Low", "High", "Time", "Process, MB"], _interval_rows())
    print_table(
        "Growth at ten times the size",
        ["Work", "Time", "Times as long", "Arrays, MB", "Times as much"],
        _growth_rows(),
    )
