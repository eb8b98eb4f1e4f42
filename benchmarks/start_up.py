"""The whole process once compiled, beside importing numba and networkx; and the first run's compiling."""

import os
import subprocess
import sys
import tempfile

from .measure import best_time, duration, print_table, timed

FIRST_RUNS = (
    "evaluate sndlib:polska --scores connectivity",
    "evaluate sndlib:polska",
    "optimize sndlib:polska --add 2",
)


def run() -> None:
    _synth("evaluate sndlib:polska")
    peer, _ = best_time(
        lambda _: subprocess.run([sys.executable, "-c", "import numba, networkx"], check=True)
    )
    rows = []
    for command in ("evaluate sndlib:polska", "--help"):
        ours, _ = best_time(_synth, lambda command=command: command)
        rows.append((f"`synth {command}`", duration(ours), duration(peer), f"{ours / peer:.2f}"))
    print_table("Start-up", ("Command", "Whole process", "`import numba, networkx`", "Ratio"), rows)
    print_table("First run, with nothing compiled", ("Command", "Whole process"), map(_first_run, FIRST_RUNS))


def _first_run(command: str) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as empty:
        return f"`synth {command}`", duration(timed(lambda: _synth(command, NUMBA_CACHE_DIR=empty))[0])


def _synth(command: str, **environment: str) -> None:
    arguments = [sys.executable, "-m", "synth", *command.split()]
    subprocess.run(arguments, env={**os.environ, **environment}, capture_output=True, check=True)
