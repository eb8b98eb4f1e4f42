"""Exact network reliability scores, and the best links, stations and routes.

Only the names in `__all__` are public. Each loads on first use, so that importing `synth` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .version import __version__ as __version__

if TYPE_CHECKING:
    from synth_evaluators.model import InputError, LimitError, Network, SynthError, UnreachableError

    from .api.analyze import analyze
    from .api.convert import convert
    from .api.evaluate import evaluate
    from .api.load import from_networkx, load, save, to_networkx
    from .api.networks import networks
    from .api.optimize import optimize
    from .api.protect import protect
    from .api.rank import rank
    from .api.route import route
    from .api.starter import example, schema
    from .results import OutputError

_HOMES = {
    "InputError": "synth_evaluators.model",
    "LimitError": "synth_evaluators.model",
    "Network": "synth_evaluators.model",
    "OutputError": ".results",
    "SynthError": "synth_evaluators.model",
    "UnreachableError": "synth_evaluators.model",
    "analyze": ".api.analyze",
    "convert": ".api.convert",
    "evaluate": ".api.evaluate",
    "example": ".api.starter",
    "from_networkx": ".api.load",
    "load": ".api.load",
    "networks": ".api.networks",
    "optimize": ".api.optimize",
    "protect": ".api.protect",
    "rank": ".api.rank",
    "route": ".api.route",
    "save": ".api.load",
    "schema": ".api.starter",
    "to_networkx": ".api.load",
}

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

if not TYPE_CHECKING:  # so that type checkers still catch a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'synth' has no attribute {name!r}")
        globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
