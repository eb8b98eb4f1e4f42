import json
import random
import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

import synth
from synth.api.checkpoint_file import CheckpointFile
from synth_search import checkpoint, tree
from synth_search.problem import Problem
from synth_search.run import Run
from tests.command_line import answer, refusal
from tests.networks import EXAMPLES, ring
from tests.search.searches import SEARCHES, answer_of, search

RING = ("optimize", EXAMPLES / "ring.yaml", "--add", 2)


@pytest.fixture
def saved(tmp_path):
    answer(*RING, "--checkpoint", tmp_path / "search.json")
    return tmp_path / "search.json"


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_resumes_from_any_save_point_to_the_same_answer(name, tmp_path, monkeypatch):
    saves = []
    monkeypatch.setattr(checkpoint.Checkpoint, "_save_if_due", checkpoint.Checkpoint.save)
    monkeypatch.setattr(tree, "SLICE_SECONDS", 0.005)
    monkeypatch.setattr(CheckpointFile, "write", lambda self, text: saves.append(text))
    file = tmp_path / "search.json"
    expected = answer_of(search(name, workers=1, checkpoint=file))
    for text in [*random.Random(0).sample(saves, min(4, len(saves))), saves[-1]]:
        file.write_text(text)
        assert answer_of(search(name, workers=1, checkpoint=file)) == expected


def test_a_finished_search_is_not_done_again(saved, monkeypatch):
    monkeypatch.delattr("synth_search.links.greedy")
    monkeypatch.delattr("synth_search.links.exact")
    assert answer(*RING, "--checkpoint", saved)["optimal"]


def test_a_killed_search_resumes_to_the_same_answer_and_proof(tmp_path):
    arguments = ["optimize", "sndlib:polska", "--add", "2", "--objective", "q", "--max-length", "any"]
    arguments += ["--strategy", "exact", "--workers", "1"]
    expected = answer_of(answer(*arguments))
    file = tmp_path / "search.json"
    process = subprocess.Popen([sys.executable, "-m", "synth", *arguments, "--checkpoint", file])
    try:
        while process.poll() is None and not (file.exists() and _evaluated(file)):
            time.sleep(0.01)
    finally:
        process.kill()
        process.wait()
    assert _evaluated(file) > 0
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
        (lambda text: text.replace('"netsynth_checkpoint": 1', '"netsynth_checkpoint": 2'), "format 2"),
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


def _evaluated(file):
    return json.loads(file.read_text())["search"]["evaluated"]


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
    run = Run(Problem(ring(4), "connectivity"))
    checkpoint.Checkpoint(run, "greedy", SimpleNamespace(read=lambda: None, write=write)).attach()
    for _ in range(5):
        clock.now += 1
        run.save_point()
    assert len(writes) == saves
