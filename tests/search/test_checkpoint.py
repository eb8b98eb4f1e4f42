import errno
import itertools
import json
import os
import random
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

import synth
from synth.commands.optimize.checkpoint_file import CheckpointFile
from synth_search.runtime import checkpoint, tree
from tests.command_line import answer, refusal, run
from tests.networks import EXAMPLES, ring
from tests.search.problems import posed, run_of
from tests.search.searches import SEARCHES, answer_of, search

RING = ("optimize", EXAMPLES / "ring.yaml", "--add", 2)


@pytest.fixture
def saved(tmp_path):
    answer(*RING, "--checkpoint", tmp_path / "search.json")
    return tmp_path / "search.json"


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_resumes_from_any_save_point_to_the_same_answer(name, tmp_path, monkeypatch):
    saves = []
    monkeypatch.setattr(checkpoint.Checkpoint, "save_if_due", checkpoint.Checkpoint.save)
    monkeypatch.setattr(tree, "SLICE_SECONDS", 0.005)
    monkeypatch.setattr(CheckpointFile, "write", lambda self, text: saves.append(text))
    file = tmp_path / "search.json"
    expected = answer_of(search(name, workers=1, checkpoint=file))
    for text in [*random.Random(0).sample(saves, min(3, len(saves))), saves[-1]]:
        file.write_text(text)
        assert answer_of(search(name, workers=1, checkpoint=file)) == expected


def test_a_finished_search_is_not_done_again(saved, monkeypatch):
    for phase in ("greedy", "exact"):
        monkeypatch.setattr(f"synth_search.strategies.{phase}", lambda run: pytest.fail("a phase ran again"))
    assert answer(*RING, "--checkpoint", saved)["optimal"]


# The command, held for good after its first save that has a design and open subtrees.
HELD_IN_MID_PROOF = """
import sys, threading
from synth.cli import main
from synth_search.runtime import checkpoint, tree

def save_and_hold(self):
    self.save()
    if self._findings.ranking.best and len(self._findings.open_subtrees or ()) > 1:
        print("held", file=sys.__stdout__, flush=True)
        threading.Event().wait()

tree.SLICE_SECONDS = 0
checkpoint.Checkpoint.save_if_due = save_and_hold
main()
"""


def test_a_killed_search_resumes_to_the_same_answer_and_proof(tmp_path):
    arguments = [*map(str, RING), "--strategy", "exact", "--workers", "1"]
    expected = answer_of(answer(*arguments))
    file = tmp_path / "search.json"
    command = [sys.executable, "-c", HELD_IN_MID_PROOF, *arguments, "--checkpoint", file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "held\n"
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    progress = json.loads(file.read_text())["search"]["progress"]
    assert not progress["proved"]
    assert progress["open subtrees"]
    assert expected["optimal"]
    assert answer_of(answer(*arguments, "--checkpoint", file)) == expected


@pytest.mark.parametrize(
    ("other", "reason"),
    [(("--link-availability", 0.5), "another network"), (("--top", 2), "other options")],
)
def test_a_checkpoint_of_another_search_is_refused_and_left_untouched(saved, other, reason):
    before = saved.read_bytes()
    assert reason in refusal(*RING, *other, "--checkpoint", saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: "[1, 2]", "damaged"),
        (lambda text: text.replace('"cost": 2.0', '"cost": 1.0'), "damaged"),
        (lambda text: text.replace('"netsynth_checkpoint": 2', '"netsynth_checkpoint": 3'), "format 3"),
    ],
)
def test_a_damaged_checkpoint_is_refused_and_left_untouched(saved, damage, reason):
    damaged = damage(saved.read_text())
    saved.write_text(damaged)
    assert reason in refusal(*RING, "--checkpoint", saved)
    assert saved.read_text() == damaged


def test_the_time_limit_and_the_memory_limit_may_change_on_resuming(saved):
    result = synth.optimize(RING[1], add=2, checkpoint=saved, time_limit=500, memory_limit="1GB")
    assert result.designs[0].scores.connectivity == pytest.approx(0.992377494, abs=5e-10)


def test_the_draft_of_a_killed_save_is_removed_and_no_other_file(tmp_path):
    draft, other = tmp_path / ".a[1].json.0123abcd.tmp", tmp_path / ".a[1].json.mine.tmp"
    draft.write_text("{")
    other.write_text("notes")
    search("greedy for q", checkpoint=tmp_path / "a[1].json")
    assert {file.name for file in tmp_path.iterdir()} == {"a[1].json", other.name}


@pytest.mark.parametrize(("seconds", "saves"), [([0, 0, 9, 0, 0, 0], 6), ([9] * 6, 3)])
def test_saving_slows_down_for_a_slow_disk_but_not_for_one_stall(monkeypatch, seconds, saves):
    clock, writes = SimpleNamespace(now=0.0), []

    def write(text):
        clock.now += seconds[len(writes)]
        writes.append(text)

    monkeypatch.setattr(checkpoint, "time", SimpleNamespace(monotonic=lambda: clock.now))
    search = run_of(posed(ring(4), "connectivity"))
    storage = SimpleNamespace(read=lambda: None, write=write)
    saver = checkpoint.Checkpoint(storage, search.scorer, search.strategy, search.findings)
    saver.open()
    for _ in range(5):
        clock.now += 1
        saver.save_if_due()
    assert len(writes) == saves


@pytest.mark.parametrize(("failing", "warned_at_the_end"), [(range(1, 10**6), True), (range(3), False)])
def test_a_failed_save_warns_once_and_the_search_goes_on(tmp_path, monkeypatch, failing, warned_at_the_end):
    expected, attempts = answer(*RING), itertools.count()

    def fsync(descriptor):
        if next(attempts) in failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(checkpoint.Checkpoint, "save_if_due", checkpoint.Checkpoint.save)
    monkeypatch.setattr(os, "fsync", fsync)
    finished = run(*RING, "--checkpoint", tmp_path / "search.json", "--json")
    assert finished.exit_code == 0
    assert finished.stderr.count("search.json cannot be written: No space left") == 1
    result = json.loads(finished.stdout)
    assert (result["designs"], result["optimal"]) == (expected["designs"], True)
    assert any("No space left" in note for note in result["assumptions"]) == warned_at_the_end
    monkeypatch.undo()
    assert answer_of(answer(*RING, "--checkpoint", tmp_path / "search.json")) == answer_of(expected)


@pytest.mark.parametrize("exists", [False, True])
@pytest.mark.parametrize(
    ("option", "output", "name"),
    [
        ("--output", "a.json", "a.json"),
        ("--output", "alias/a.json", "a.json"),
        ("--output", "a.csv", "a.settings.yaml"),
        ("--report", "a.html", "a.html"),
        ("--plot", "a.svg", "a.svg"),
        ("--csv", "a.csv", "a.csv"),
        ("--export-model", "a.lp", "a.lp"),
    ],
)
def test_an_output_that_names_the_checkpoint_is_refused_before_the_search(
    tmp_path, option, output, name, exists
):
    (tmp_path / "alias").symlink_to(tmp_path)
    file = tmp_path / name
    if exists:
        file.write_text("kept")
    strategy = "ilp" if option == "--export-model" else "greedy"
    message = refusal(*RING, "--strategy", strategy, option, tmp_path / output, "--checkpoint", file)
    assert f"{option}: it would write over the checkpoint" in message
    assert file.read_text() == "kept" if exists else not file.exists()
