"""Searches on a real Dask scheduler and real workers, each a process on the loopback address."""

import json
import operator
import os
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import Mock

import psutil
import pytest
from distributed import Client

import synth_search
from synth_evaluators import watch
from synth_search.runtime.executors import choice, cluster
from synth_search.scorer import Scorer
from tests.command_line import refusal
from tests.networks import EXAMPLES, ring
from tests.search.problems import posed
from tests.search.searches import SEARCHES, answer_alone, answer_of, search

RING = ("optimize", EXAMPLES / "ring.yaml", "--add", 1)


@contextmanager
def dask(*arguments, **environment):
    process = subprocess.Popen(
        [sys.executable, "-m", "dask", *map(str, arguments), "--host", "127.0.0.1", "--no-dashboard"],
        env={**os.environ, "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False", **environment},
        stderr=subprocess.DEVNULL,
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def client(tmp_path):
    """A client of a new scheduler that has no workers yet."""
    contact = tmp_path / "scheduler.json"
    with dask(
        "scheduler", "--port", 0, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact
    ) as process:
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert process.poll() is None
            time.sleep(0.05)
        with Client(json.loads(contact.read_text())["address"], set_as_default=False) as connected:
            yield connected


@contextmanager
def workers(client, count, **environment):
    options = ("--nthreads", 1, "--no-nanny", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as running:
        started = [
            running.enter_context(dask("worker", client.scheduler.address, *options, **environment))
            for _ in range(count)
        ]
        client.wait_for_workers(count, timeout=120)
        yield started


def test_a_cluster_returns_the_designs_of_one_worker_even_when_a_worker_is_killed(client, monkeypatch):
    expected = {name: answer_alone(name) for name in SEARCHES}
    submit, batches = cluster.ClusterExecutor._submit, []

    def kill_in_mid_search(executor, batch):
        batches.append(submit(executor, batch))
        if len(batches) == 2:
            started[0].kill()
        return batches[-1]

    with workers(client, 2) as started:
        for name in SEARCHES:
            assert answer_of(search(name, scheduler=client)) == expected[name]
        monkeypatch.setattr(cluster.ClusterExecutor, "_submit", kill_in_mid_search)
        assert (
            answer_of(search("greedy for q", scheduler=client.scheduler.address)) == expected["greedy for q"]
        )
        assert started[0].wait(timeout=10) != 0


def test_a_frozen_worker_is_left_behind_in_mid_search_and_at_the_start(client, monkeypatch):
    monkeypatch.setattr(cluster, "SILENT_SECONDS", 1, raising=False)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    objective, observer = Scorer(posed(ring(4), "connectivity")), Mock()

    def answers_with(frozen):
        with (
            watch.watching(observer),
            choice.executor_for(objective, None, client.scheduler.address) as executor,
        ):
            frozen.suspend()
            while frozen.status() != psutil.STATUS_STOPPED:
                time.sleep(0.01)
            return list(executor.map(operator.is_, range(200)))

    with ThreadPoolExecutor(1) as thread, workers(client, 2) as started:  # so that a hang fails the test
        for _ in range(2):  # the second time, it is frozen already
            observer.reset_mock()
            assert thread.submit(answers_with, psutil.Process(started[0].pid)).result(90) == [False] * 200
            assert "does not answer" in str(observer.notice.call_args_list)


def test_a_search_goes_on_here_when_the_scheduler_is_killed(client, monkeypatch):
    scheduler = psutil.Process(client.run_on_scheduler(os.getpid))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    objective, answers = Scorer(posed(ring(4), "connectivity")), []
    with workers(client, 1), choice.executor_for(objective, None, client.scheduler.address) as executor:
        for answer in executor.map(operator.is_, range(200)):
            answers.append(answer)
            if len(answers) == 1:
                scheduler.kill()
                while executor._client.status != "closed":
                    time.sleep(0.05)
    assert answers == [False] * 200


def test_a_cluster_without_workers_or_with_another_version_is_refused(client, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(cluster.InputError, match="has no workers"):
        search("rewiring", scheduler=client)

    other = tmp_path / "other" / "synth_search"
    shutil.copytree(Path(synth_search.__file__).parent, other, ignore=shutil.ignore_patterns("__pycache__"))
    (other / "newer.py").write_text("CHANGED = True\n")
    with (
        workers(client, 1, PYTHONPATH=str(other.parent)),
        pytest.raises(cluster.InputError, match="another version"),
    ):
        search("rewiring", scheduler=client)


def test_an_unreachable_scheduler_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:  # bound and never listening, so that nothing else can answer there
        ours.bind(("127.0.0.1", 0))
        assert "no scheduler answers" in refusal(
            *RING, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        )


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setattr(choice, "find_spec", lambda name: None)
    assert ".[cluster]" in refusal(*RING, "--scheduler", "unused")
