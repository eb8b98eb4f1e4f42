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
    print_table(
        "First run, with nothing compiled",
        ("Command", "Whole process", "Ratio to the import"),
        (_first_run(command, peer) for command in FIRST_RUNS),
    )


def _first_run(command: str, peer: float) -> tuple[str, str, str]:
    with tempfile.TemporaryDirectory() as empty:
        seconds, _ = timed(lambda: _synth(command, NUMBA_CACHE_DIR=empty))
    return f"`synth {command}`", duration(seconds), f"{seconds / peer:.0f}"


def _synth(command: str, **environment: str) -> None:
    arguments = [sys.executable, "-m", "synth", *command.split()]
    subprocess.run(arguments, env={**os.environ, **environment}, capture_output=True, check=True)
