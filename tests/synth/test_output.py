"""An answer outlives whatever happens to the places that it is sent to."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import synth
from tests.command_line import run, text

FAULTS = Path(__file__).parents[1] / "faults"
BOWTIE = (FAULTS / "bowtie.csv", "--demands", FAULTS / "bowtie.demands.csv")
SEARCH = ("--add", 1, "--max-length", "any", "--workers", 1)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and ulimit")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def launch(*arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, shell='exec "$@"'):
    command = ["sh", "-c", shell, "sh", sys.executable, "-m", "synth", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=stderr, encoding="cp1252", check=False)


def on_a_full_disk(name):
    os.symlink("/dev/full", name)
    return name


def test_a_closed_pipe_loses_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    files = ("--report", "a.html", "--plot", "a.svg", "--csv", "a.csv")
    finished = launch("evaluate", *BOWTIE, *files, stdout=writer, stderr=writer)
    os.close(writer)
    assert finished.returncode == 0
    assert {"a.html", "a.svg", "a.csv"} <= set(os.listdir())


@pytest.mark.parametrize("redirection", ["2>/dev/full", "2>&-"])
def test_a_broken_standard_error_loses_nothing(redirection):
    finished = launch("evaluate", *BOWTIE, "--report", "a.html", "--json", shell=f'exec "$@" {redirection}')
    assert finished.returncode == 0
    assert json.loads(finished.stdout)["scores"]["q"] == pytest.approx(0.88173279)


@pytest.mark.parametrize("arguments", [("schema",), ("--help",), ("--version",), ("example",)])
def test_a_full_disk_on_standard_output_is_one_message(arguments):
    finished = launch(*arguments, shell='exec "$@" >/dev/full')
    assert finished.returncode == 2
    assert finished.stderr == (
        "Error: standard output: cannot be written: No space left on device. Send it somewhere else.\n"
    )


@pytest.mark.parametrize(
    "command",
    [
        ("evaluate",),
        ("analyze",),
        ("rank", BOWTIE[0]),
        ("protect", "--from", "S", "--to", "M"),
        ("route",),
        ("optimize", *SEARCH),
    ],
    ids=lambda command: command[0],
)
def test_an_unwritable_report_costs_neither_the_result_nor_the_other_files(command):
    network = BOWTIE[:1] if command[0] == "protect" else BOWTIE
    finished = run(*command, *network, "--report", on_a_full_disk("a.html"), "--csv", "a.csv", "--json")
    assert finished.exit_code == 2
    assert "assumptions" in json.loads(finished.stdout)
    assert finished.stderr.splitlines()[-1].startswith("Error: a.html: cannot be written: No space")
    assert Path("a.csv").stat().st_size


@pytest.mark.parametrize("command", [("route",), ("optimize", *SEARCH, "--strategy", "ilp")])
def test_each_unwritable_file_of_a_search_is_named(command):
    files = ("--export-model", on_a_full_disk("a.lp"), "--output", on_a_full_disk("a.yaml"))
    finished = run(*command, *BOWTIE, *files, "--report", "a.html", "--json")
    assert finished.exit_code == 2
    assert "optimal" in json.loads(finished.stdout)
    errors = [line.split(": ")[1] for line in finished.stderr.splitlines() if line.startswith("Error")]
    assert errors == ["a.lp", "a.yaml"]
    assert Path("a.html").stat().st_size


def test_a_caller_finds_the_result_on_the_error():
    with pytest.raises(synth.InputError, match=r"a\.html: cannot be written") as caught:
        synth.evaluate(BOWTIE[0], report=on_a_full_disk("a.html"), plot=on_a_full_disk("a.svg"))
    assert isinstance(caught.value, synth.OutputError)
    assert caught.value.result.scores == synth.evaluate(BOWTIE[0]).scores
    assert [failure.file for failure in caught.value.failures] == ["a.html", "a.svg"]


@pytest.mark.parametrize("error", [MemoryError(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_writer_that_runs_out_of_room_costs_only_its_file(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("synth.report.write_report", fail)
    with pytest.raises(synth.InputError, match=r"a\.html: cannot be written"):
        synth.evaluate(BOWTIE[0], report="a.html", csv="a.csv")
    assert Path("a.csv").stat().st_size


def test_an_encoding_without_our_signs_gets_plain_ones():
    Path("towns.csv").write_text("from,to,availability\nŁeba,Köln,0.9\n", encoding="utf-8")
    finished = launch("analyze", "towns.csv", shell='PYTHONIOENCODING=cp1252 exec "$@"')
    assert "\n ----------" in finished.stdout
    assert "Köln" in finished.stdout
    assert "\\u0141eba" in finished.stdout
    assert "\\u" not in finished.stdout.replace("\\u0141", "")


def test_too_little_address_space_is_one_message():
    finished = launch("evaluate", *BOWTIE, shell='ulimit -v 220000; exec "$@"')
    assert finished.returncode == 3
    (message,) = finished.stderr.splitlines()
    assert "225 MB of address space that `ulimit -v` allows is too little" in message


def test_routes_that_cross_one_perfect_node_are_said_to_hang_on_it():
    assert synth.evaluate(BOWTIE[0], demands=BOWTIE[2], disjoint="node").scores.q == pytest.approx(0.88173279)
    said = "1 depends on a single link, node or risk between its ends. Both routes from S to T cross M."
    perfect = " That element is taken never to fail"
    assert said + perfect in text("evaluate", *BOWTIE, "--disjoint", "node")
    fallible = text("evaluate", *BOWTIE, "--node-availability", 0.99)
    assert said in fallible
    assert perfect not in fallible


def test_a_table_that_cannot_be_written_costs_no_later_table():
    synth.evaluate(BOWTIE[0], demands=BOWTIE[2], csv="a.csv")
    assert {"a.flows.csv", "a.notes.csv"} <= set(os.listdir())
    stem = "b" * (255 - len(".notes.csv"))  # as long as a name can be, which the routes' table exceeds
    with pytest.raises(synth.OutputError, match=r"routes\.csv: cannot be written"):
        synth.evaluate(BOWTIE[0], demands=BOWTIE[2], csv=f"{stem}.csv")
    assert Path(f"{stem}.notes.csv").stat().st_size
