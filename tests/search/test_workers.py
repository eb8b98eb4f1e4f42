import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import synth
from synth_search.runtime.executors import cores
from synth_search.runtime.executors.choice import executor_for
from synth_search.scorer import Scorer
from tests.networks import random_network, ring
from tests.search.problems import posed
from tests.search.searches import SEARCHES, answer_alone, answer_of, search


def process_id(objective, item):
    return os.getpid()


def dies_on_a_worker(objective, item):
    parent, number = item
    if number == 3 and os.getpid() != parent:
        os._exit(1)
    return number


def executor(workers):
    return executor_for(Scorer(posed(ring(4), "connectivity")), workers, None)


@pytest.mark.parametrize("name", ["greedy for q", "proof with a curve", "stations and links"])
def test_two_workers_return_the_designs_of_one(name):
    assert answer_of(search(name, workers=2)) == answer_alone(name)


@pytest.mark.parametrize(("seconds", "starts"), [(1e9, 0), (-1, 1)])
def test_by_default_workers_start_only_once_the_search_proves_long(seconds, starts, monkeypatch):
    started = []
    monkeypatch.setattr(cores, "SERIAL_SECONDS", seconds)
    monkeypatch.setattr(cores.CoreExecutor, "_start", lambda self: started.append(self))
    with executor(None) as default:
        assert set(default.map(process_id, range(20))) == {os.getpid()}
    assert len(set(started)) == starts


def test_workers_do_the_work_and_end_with_the_search():
    with executor(2) as pool:
        workers = set(pool.map(process_id, range(20))) - {os.getpid()}
    assert workers
    assert not any(map(psutil.pid_exists, workers))


def test_the_work_of_a_dead_worker_is_done_here():
    with executor(2) as pool:
        assert list(pool.map(dies_on_a_worker, [(os.getpid(), n) for n in range(30)])) == list(range(30))


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = tmp_path / "plan.py"
    script.write_text(
        "import synth\nprint('started')\n"
        "print(len(synth.optimize('sndlib:polska', add=1, objective='q', workers=2).designs[0].added))\n"
    )
    finished = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert finished.stdout.split() == ["started", "1"]


def test_calls_from_several_threads_do_not_affect_each_other():
    networks = [random_network(seed, demands=4, capacities=True, managed=True) for seed in range(12)]
    calls = [lambda network=network: synth.evaluate(network).to_dict() for network in networks]
    expected = [*(call() for call in calls), *map(answer_alone, SEARCHES)]
    calls += [lambda name=name: answer_of(search(name, workers=1)) for name in SEARCHES]
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(lambda call: call(), calls))
    assert together == expected


def in_own_group(tmp_path, body):
    """Run a script that has started two workers, and give all that it and its children print."""
    script = tmp_path / "script.py"
    script.write_text(
        "import os, signal, time\nfrom tests.search.test_workers import executor, process_id\n"
        "signal.signal(signal.SIGINT, lambda *_: None)\n"
        f"with executor(2) as pool:\n    assert pool.workers == 2\n    {body}\n"
    )
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    finished = subprocess.run(
        [sys.executable, script],
        capture_output=True,
        text=True,
        env=environment,
        start_new_session=True,
        timeout=120,
    )
    return finished.stdout + finished.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="it has no process groups")
def test_workers_that_are_still_starting_ignore_ctrl_c(tmp_path):
    body = "os.killpg(0, signal.SIGINT); print(os.getpid() in set(pool.map(process_id, range(9))))"
    assert in_own_group(tmp_path, body) == "False\n"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no SIGKILL")
def test_the_workers_of_a_killed_search_end_in_silence(tmp_path):
    body = "list(pool.map(process_id, range(9))); os.kill(os.getpid(), signal.SIGKILL)"
    assert in_own_group(tmp_path, body) == ""


def test_far_more_workers_than_cores_are_not_started(monkeypatch):
    monkeypatch.setattr(cores, "_MOST_WORKERS_PER_CORE", 1)
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    with executor(3) as pool:
        assert pool.workers == 1
