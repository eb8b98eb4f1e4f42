"""What surrounds every command: its shared options, progress, printing, errors and exit status."""

import inspect
import shlex
import sys
from collections.abc import Callable
from typing import Any

import typer

from synth_evaluators import watch
from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import SynthError

from ..results import OutputError, Result

_INTERRUPTED = 130


def command(
    *groups: type, without: tuple[str, ...] = ()
) -> Callable[[Callable[..., Result | None]], Callable[..., None]]:
    """Make a command from a function that takes the groups' options as `**shared`, and returns a result."""

    def decorate(function: Callable[..., Result | None]) -> Callable[..., None]:
        def run(**given: Any) -> None:
            as_json = given.pop("json", False)
            _guarded(lambda: _answer(function, given, as_json))

        own = [
            each for each in inspect.signature(function).parameters.values() if each.kind != each.VAR_KEYWORD
        ]
        shared = [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=getattr(group, name), annotation=kind
            )
            for group in groups
            for name, kind in group.__annotations__.items()
            if name not in without and all(name != each.name for each in own)
        ]
        run.__name__, run.__doc__ = function.__name__, function.__doc__
        run.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
        run.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
        return run

    return decorate


def _answer(function: Callable[..., Result | None], given: dict[str, Any], as_json: bool) -> None:
    try:
        result = _watched(function, given)
        with watch.finishing():
            _print(result, as_json)
    except OutputError as error:
        _print(error.result, as_json)
        raise


def _watched(function: Callable[..., Result | None], given: dict[str, Any]) -> Result | None:
    from ..api.request import command_line
    from .progress import StatusLine

    token = command_line.set(shlex.join(["synth", *sys.argv[1:]]))
    try:
        # Loading the library counts toward a time limit that the function sets.
        with StatusLine(sys.stderr) as status, watch.watching(status), watch.command(None):
            return function(**given)
    finally:
        command_line.reset(token)


def _print(result: Result | None, as_json: bool) -> None:
    if result is None:
        return
    if as_json or not sys.stdout.isatty():
        print(result.to_json() if as_json else result, flush=True)
        return
    from rich.console import Console

    from ..terminal import show

    show(result._present(), Console())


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
