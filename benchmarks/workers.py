"""Long searches on two workers beside one, and what Dask adds to each batch."""

import json
import operator
import statistics
import subprocess
import sys

import synth
from synth_search.problem import Problem
from synth_search.runtime.executors.choice import executor_for
from synth_search.scorer import Scorer

from .measure import duration, print_table, timed

SEARCHES = {
    "greedy for q": "sndlib:ta2 --add 8 --max-length any --objective q --strategy greedy",
    "short proof": "sndlib:germany50 --add 2 --objective q --strategy exact",
    "long proof": "sndlib:germany50 --add 2 --max-length 330 --objective q --strategy exact",
    "proof with stations": "sndlib:germany50 --add 2 --stations 3 --strategy exact",
}


def run() -> None:
    columns = ("Search, as a whole process", "One worker", "Two workers", "Ratio")
    print_table(
        "Two workers beside one", columns, (_on_one_and_two(options) for options in SEARCHES.values())
    )
    print_table("The round trip of an empty batch", ("Workers", "Median"), _round_trips())


def _on_one_and_two(options: str) -> tuple[str, ...]:
    def designs(workers: int) -> object:
        command = [
            sys.executable,
            "-m",
            "synth",
            "optimize",
            *options.split(),
            "--workers",
            str(workers),
            "--json",
            "--time-limit=600",
        ]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["designs"]

    (one, expected), (two, found) = timed(lambda: designs(1)), timed(lambda: designs(2))
    if found != expected:
        raise AssertionError(f"{options}: two workers return other designs than one")
    return f"`{options}`", duration(one), duration(two), f"{one / two:.2f}"


def _round_trips() -> list[tuple[str, str]]:
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        on_dask = _round_trip(None, client)
    return [
        ("Local processes, two items", _round_trip(2, None)),
        ("Dask on the loopback address, two items", on_dask),
    ]


def _round_trip(workers: int | None, scheduler: object) -> str:
    objective = Scorer(Problem(synth.load("sndlib:germany50"), "connectivity"))
    with executor_for(objective, workers, scheduler) as executor:
        times = [timed(lambda: list(executor.map(operator.is_, [None, None])))[0] for _ in range(100)]
    return duration(statistics.median(times))
