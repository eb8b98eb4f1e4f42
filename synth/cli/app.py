"""The commands, in the order that `--help` lists them."""

from typing import Annotated

import typer

import synth

from .analyze import analyze
from .evaluate import evaluate
from .files import convert, example, networks, schema
from .optimize import optimize
from .protect import protect
from .rank import rank
from .route import route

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


for command in (
    evaluate,
    optimize,
    rank,
    route,
    analyze,
    protect,
    convert,
    networks,
    example,
    schema,
):
    app.command()(command)
