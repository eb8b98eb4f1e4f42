"""The commands, in the order that `--help` lists them."""

from typing import Annotated

import typer

import synth

from ..commands import analyze, convert, evaluate, example, networks, optimize, protect, rank, route, schema
from .command import command

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"netsynth {synth.__version__}")
        raise typer.Exit


@app.callback()
def _synth(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Score a network exactly, and find where to add links and place management stations.

    \b
    Examples:
      synth evaluate sndlib:polska
      synth optimize sndlib:germany50 --add 2 --report best.html
      synth example mine.yaml
    """


for module in (evaluate, optimize, rank, route, analyze, protect, convert, networks, example, schema):
    name = module.__name__.rpartition(".")[2]
    app.command(name)(command(getattr(module, name), module.USAGE))
