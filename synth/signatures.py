"""Options, declared once as `Annotated[type, Option(...)]` on a public function's parameters.

`checked` applies their checks and lists them in the docstring. `synth.cli` makes flags of them.
"""

import functools
import inspect
from collections.abc import Callable, Collection, Mapping
from contextvars import ContextVar
from typing import Any, NamedTuple, ParamSpec, TypeVar, get_args

from synth_evaluators.model.errors import suggestion

from .checks import Check, one_of, option_name

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class Option(NamedTuple):
    """An option's help and check. Its type and its default are those of the parameter."""

    metavar: str  # stands for the value in the help; a switch has none
    help: str
    check: Check | None = None
    repeated: bool = False  # the flag may be given several times
    required: bool = False  # on the command line, though the parameter has a default


class Argument(Option):
    """A parameter that the command line takes by position."""


def choice(choices: Collection[str], text: str) -> Option:
    return Option("|".join(choices), text, one_of(lambda: choices))


class Declared(NamedTuple):
    kind: Any
    default: Any
    option: Option

    @property
    def help(self) -> str:
        text = self.option.help
        if (
            isinstance(self.option, Argument)
            or self.kind is bool
            or self.default is None
            or "default" in text
        ):
            return text
        return f"{text} Default: {self.default}."


class Call(NamedTuple):
    """A public function's name, and the arguments after the first that differ from their defaults."""

    function: str
    given: Mapping[str, Any]
    warnings: dict[str, None]  # of the networks that it has read


current_call: ContextVar[Call] = ContextVar("current_call")


def declared(function: Callable[..., object]) -> dict[str, Declared]:
    """A function's own parameters, then the keys of the TypedDict that its `**options` unpacks."""
    found = {}
    for name, parameter in inspect.signature(inspect.unwrap(function)).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            (shared,) = get_args(parameter.annotation)
            for key, annotation in shared.__annotations__.items():
                found[key] = Declared(annotation.__origin__, None, *annotation.__metadata__)
        else:
            annotation = parameter.annotation
            found[name] = Declared(annotation.__origin__, parameter.default, *annotation.__metadata__)
    return found


def checked(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Make a function public: it receives each value as its check returns it, and `help` explains each."""
    signature, parameters = inspect.signature(function), declared(function)
    positional = [
        name for name, each in signature.parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD
    ]

    @functools.wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        given: dict[str, Any] = dict(zip(positional, arguments, strict=False), **keywords)
        if len(given) < len(arguments) + len(keywords):
            signature.bind(*arguments, **keywords)  # for its error; it is too slow for every call
        values, changed = dict(given), {}
        for name, value in given.items():
            if name not in parameters:
                raise TypeError(
                    f"unexpected keyword argument {name!r}. {suggestion(name, parameters)}".strip()
                )
            _, default, option = parameters[name]
            if value is None and default is None:
                continue
            if option.check is not None:
                values[name] = option.check(option_name(name), value)
            if name not in positional[:1] and not (isinstance(value, (int, str)) and value == default):
                changed[name] = value
        token = current_call.set(Call(function.__name__, changed, {}))
        try:
            return function(**values)  # type: ignore[call-arg]
        finally:
            current_call.reset(token)

    lines = [inspect.cleandoc(function.__doc__ or ""), "", "Parameters", "----------"]
    for name, each in parameters.items():
        lines += [f"{name} : {each.option.metavar}".removesuffix(" : "), f"    {each.help}"]
    call.__doc__ = "\n".join(lines)
    plain = [
        each.replace(annotation=parameters[name].kind) if name in parameters else each
        for name, each in signature.parameters.items()
    ]
    call.__signature__ = signature.replace(parameters=plain)  # type: ignore[attr-defined]
    return call


class Usage(NamedTuple):
    """What the command line needs to know of a function, beyond its parameters."""

    summary: str
    examples: list[str]  # what follows `synth NAME`
    without: Collection[str] = ()  # shared options that get no flag
    text: Callable[[Any, Mapping[str, Any]], str] | None = None  # of an answer that is no Result
