"""Exact network reliability scores, and the best links, stations and routes.

Only the names in `__all__` are public. Each loads on first use, so that importing `synth` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__ as __version__

if TYPE_CHECKING:
    from synth_evaluators.model import InputError, LimitError, Network, SynthError, UnreachableError

    from .commands.analyze import analyze
    from .commands.convert import convert
    from .commands.evaluate import evaluate
    from .commands.example import example
    from .commands.networks import networks
    from .commands.optimize import optimize
    from .commands.protect import protect
    from .commands.rank import rank
    from .commands.route import route
    from .commands.schema import schema
    from .loading import from_networkx, load, save, to_networkx
    from .results import OutputError

__all__ = [
    "InputError",
    "LimitError",
    "Network",
    "OutputError",
    "SynthError",
    "UnreachableError",
    "analyze",
    "convert",
    "evaluate",
    "example",
    "from_networkx",
    "load",
    "networks",
    "optimize",
    "protect",
    "rank",
    "route",
    "save",
    "schema",
    "to_networkx",
]

# Every other name is a command.
_HOMES = {
    "OutputError": ".results",
    **dict.fromkeys(("from_networkx", "load", "save", "to_networkx"), ".loading"),
    **dict.fromkeys(
        ("InputError", "LimitError", "Network", "SynthError", "UnreachableError"), "synth_evaluators.model"
    ),
}

if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'synth' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES.get(name, f".commands.{name}"), __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
