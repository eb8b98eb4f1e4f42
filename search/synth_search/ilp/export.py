"""The one model that stands for a whole search, for --export-model."""

from synth_evaluators import watch
from synth_evaluators.memory import format_bytes
from synth_evaluators.model import LimitError

from .flow_model import Scope, size_of
from .goals import Goal, LeftOut
from .model import Model
from .search import Search

_BYTES_PER_VARIABLE = 1_200  # in PuLP and in the file's text


def require_room_to_export(search: Search, memory: int) -> None:
    """Refuse before the search, whose answer would otherwise be lost."""
    variables = size_of(search.instance, search.graphs, Scope(range(len(search.instance.flows)), None))
    if (needed := variables * _BYTES_PER_VARIABLE) > memory:
        raise LimitError(
            f"the model has about {variables:,} variables, and would take {format_bytes(needed)} to write",
            "Raise --memory-limit, or leave this out",
            place="--export-model",
        )


def whole_model(search: Search, goal: Goal) -> Model:
    """Over all routes, in the user's units: the least cost, or the least traffic left out in all.

    The higher priorities are held at what the search reached.
    """
    watch.progress("Writing the model")
    instance = search.instance
    everything = range(len(instance.flows))
    model = search.model_of(goal, Scope(everything, None))
    total = LeftOut(instance, everything) if isinstance(goal, LeftOut) else goal
    model.model.minimize(total.sum_in(model), scale=1.0)
    return model.model
