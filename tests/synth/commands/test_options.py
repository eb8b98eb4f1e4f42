"""One declaration gives an option its flag, its check and its documentation."""

import inspect
import pickle
import subprocess
import sys
from typing import Annotated, Unpack

import pytest
import typer
from typer.testing import CliRunner

import synth
from synth.checks import positive_whole_number
from synth.cli.command import command
from synth.options import Overrides
from synth.signatures import Argument, Option, Usage, checked, declared
from tests.networks import EXAMPLES

RING = EXAMPLES / "ring.yaml"
FUNCTIONS = [name for name in synth.__all__ if name.islower()]


@checked
def repeat(
    word: Annotated[str, Argument("WORD", "What to say.")],
    *,
    times_over: Annotated[int, Option("N", "How often.", positive_whole_number)] = 2,
    **options: Unpack[Overrides],
):
    """Say a word again."""
    return word * times_over, options


def run_repeat(*words):
    app = typer.Typer(rich_markup_mode=None)
    app.command()(command(repeat, Usage("Say it.", ["hi"], text=lambda answer, _: answer[0])))
    return CliRunner().invoke(app, words)


def test_a_declared_option_has_a_flag_a_default_and_help():
    assert run_repeat("a").stdout == "aa\n"
    assert run_repeat("a", "--times-over", "3").stdout == "aaa\n"
    assert "--times-over N How often. Default: 2." in " ".join(run_repeat("--help").stdout.split())
    assert "times_over : N\n    How often. Default: 2." in repeat.__doc__


def test_the_library_and_the_command_line_refuse_a_value_alike():
    with pytest.raises(synth.InputError) as refused:
        repeat("a", times_over=0)
    assert str(refused.value) == "--times-over: 0 is not allowed. Give a whole number, 1 or more."
    assert run_repeat("a", "--times-over", "0").stderr == f"Error: {refused.value}\n"


def test_the_function_receives_checked_values():
    assert repeat("a", times_over="1", max_hops="3", disjoint=None) == (
        "a",
        {"max_hops": 3, "disjoint": None},
    )
    with pytest.raises(synth.InputError, match="--times-over: None is not allowed"):
        repeat("a", times_over=None)


def test_a_misspelt_keyword_gets_a_suggestion():
    with pytest.raises(TypeError, match="Did you mean 'budget'"):
        synth.optimize(RING, budgte=1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_every_keyword(name):
    function = getattr(synth, name)
    named = {each.name for each in inspect.signature(function).parameters.values()} - {"options"}
    explained = {line.split(" : ")[0] for line in function.__doc__.splitlines()}
    assert named | set(declared(function)) <= explained
    assert "Annotated" not in str(inspect.signature(function))


def test_a_report_records_the_call_as_it_was_made(tmp_path):
    synth.optimize(RING, add=1, top=5, strategy="greedy", scores="connectivity", workers=1).report(
        tmp_path / "r.html"
    )
    html = (tmp_path / "r.html").read_text(encoding="utf-8").replace("&#39;", "'")
    assert "add=1, strategy='greedy', scores='connectivity', workers=1)" in html


def test_a_result_is_worded_once_for_all_its_outputs(tmp_path, monkeypatch):
    result, calls = synth.networks("polska"), []
    present = type(result)._present
    monkeypatch.setattr(type(result), "_present", lambda self: calls.append(self) or present(self))
    result.csv(tmp_path / "tables.csv")
    assert "polska" in str(result)
    assert len(calls) == 1
    assert pickle.loads(pickle.dumps(result)) == result


def test_help_loads_only_the_commands_options():
    code = "import sys, synth.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "synth.commands.optimize" in loaded
    assert [name for name in loaded if name.startswith("synth.commands.") and name.count(".") > 2] == []


def test_converting_loads_no_numba(tmp_path):
    code = "import sys, synth.cli.app; synth.convert(*sys.argv[1:]); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, RING, tmp_path / "ring.json"], check=True)
