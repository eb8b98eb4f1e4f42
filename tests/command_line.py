"""Running the `synth` command inside the test's own process."""

import json

from typer.testing import CliRunner

from synth.cli.app import app


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def answer(*arguments):
    """The JSON of a command that must succeed."""
    finished = run(*arguments, "--json")
    assert finished.exit_code == 0, finished.stderr
    return json.loads(finished.stdout)


def text(*arguments):
    """The tables of a command that must succeed, on one line."""
    finished = run(*arguments)
    assert finished.exit_code == 0, finished.stderr
    return " ".join(finished.stdout.split())


def refusal(*arguments, status=2):
    """The one-line message of a command that must fail."""
    finished = run(*arguments)
    assert (finished.exit_code, finished.stdout) == (status, "")
    return finished.stderr.strip().splitlines()[-1]
