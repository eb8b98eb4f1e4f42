"""The whole process once compiled, beside importing numba and networkx; and the first run's compiling."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from .measure import best_time, duration, print_table, timed

FIRST_RUNS = (
    "evaluate sndlib:polska --scores connectivity",
    "evaluate sndlib:polska",
    "optimize sndlib:polska --add 2",
)


def run() -> None:
    _synth("evaluate sndlib:polska")
    peer = _import_time()
    rows = []
    for command in ("evaluate sndlib:polska", "--help"):
        ours, _ = best_time(_synth, lambda command=command: command)
        rows.append((f"`synth {command}`", duration(ours), duration(peer), f"{ours / peer:.2f}"))
    print_table("Start-up", ("Command", "Whole process", "`import numba, networkx`", "Ratio"), rows)
    print_table(
        "First run, with nothing compiled",
        ("Command", "Whole process", "`import numba, networkx`", "Ratio"),
        map(_first_run, FIRST_RUNS),
    )


def _import_time() -> float:
    command = [sys.executable, "-c", "import numba, networkx"]
    return best_time(lambda _: subprocess.run(command, check=True))[0]


def _first_run(command: str) -> tuple[str, ...]:
    """The best of three turns each, so that a slow spell of the machine flatters neither."""
    turns = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as empty:
            turns.append((timed(partial(_synth, command, NUMBA_CACHE_DIR=empty))[0], _import_time()))
    ours, peer = map(min, zip(*turns, strict=True))
    return f"`synth {command}`", duration(ours), duration(peer), f"{ours / peer:.0f}"


def _synth(command: str, **environment: str) -> None:
    arguments = [sys.executable, "-m", "synth", *command.split()]
    subprocess.run(arguments, env={**os.environ, **environment}, capture_output=True, check=True)
