"""What surrounds every command: its flags, progress, printing, errors and exit status."""

import functools
import inspect
import shlex
import sys
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Any

import typer

from synth_evaluators import watch
from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import SynthError

from ..checks import option_name
from ..results import OutputError, Result
from ..signatures import Argument, Declared, Option, Usage, declared

_INTERRUPTED = 130


def command(function: Callable[..., Any], usage: Usage) -> Callable[..., None]:
    """The function that typer calls for a library function, with a flag for each of its options."""

    def run(**given: Any) -> None:
        as_json = given.pop("json", False)
        if (text := usage.text) is None:
            _guarded(lambda: _answer(function, given, as_json))
        else:
            _guarded(lambda: print(text(function(**given), given), flush=True))

    options = [each for each in declared(function).items() if each[0] not in usage.without]
    if usage.text is None:
        names = [name for name, _ in options]
        place, other = (names.index("report"), "tables") if "report" in names else (len(names), "text")
        options.insert(place, ("json", Declared(bool, False, Option("", f"Print JSON in place of {other}."))))
    parameters = [_parameter(name, option) for name, option in options]
    examples = [f"  synth {function.__name__} {example}".rstrip() for example in usage.examples]
    run.__doc__ = "\n".join([usage.summary, "", "\b", "Examples:" if examples[1:] else "Example:", *examples])
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


@functools.cache
def _parameter(name: str, declaration: Declared) -> inspect.Parameter:
    """Typer parses a switch or a plain number. Anything else reaches the option's check as text."""
    kind, default, option = declaration
    parsed: Any = next((plain for plain in (bool, int, float) if kind in (plain, plain | None)), str)
    if isinstance(option, Argument):
        shown = typer.Argument(metavar=option.metavar, help=declaration.help)
    else:
        shown = typer.Option(
            option_name(name), metavar=option.metavar or None, help=declaration.help, show_default=False
        )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if option.required else default,
        annotation=Annotated[list[str] if option.repeated else parsed, shown],
    )


def _answer(function: Callable[..., Result], given: dict[str, Any], as_json: bool) -> None:
    try:
        result = _watched(function, given)
        with watch.finishing():
            _print(result, as_json)
    except OutputError as error:
        _print(error.result, as_json)
        raise


def _watched(function: Callable[..., Result], given: dict[str, Any]) -> Result:
    from ..commands.shared.request import command_line
    from .progress import StatusLine

    token = command_line.set(shlex.join(["synth", *sys.argv[1:]]))
    try:
        # Loading the library counts toward a time limit that the function sets.
        with StatusLine(sys.stderr) as status, watch.watching(status), watch.command(None):
            return function(**given)
    finally:
        command_line.reset(token)


def _print(result: Result, as_json: bool) -> None:
    if as_json or not sys.stdout.isatty():
        print(result.to_json() if as_json else result, flush=True)
        return
    from rich.console import Console

    from ..terminal import show

    # On one screen, standard error has shown the warnings already.
    show(
        replace(result._presentation, warnings=()) if sys.stderr.isatty() else result._presentation, Console()
    )


def _guarded(work: Callable[[], None]) -> None:
    try:
        work()
    except OutputError as error:
        _fail(*error.failures)
    except SynthError as error:
        _fail(error)
    except KeyboardInterrupt:
        print("Interrupted before there was an answer.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    except Exception as error:
        if shortage := shortage_behind(error):
            print(f"Error: {shortage}", file=sys.stderr)  # there may be no room to import anything
            raise typer.Exit(shortage.exit_status) from None
        raise


def _fail(*errors: SynthError) -> None:
    from ..terminal import printable

    for error in errors:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
    raise typer.Exit(errors[0].exit_status)
