"""The one model that stands for a whole search, for --export-model."""

from .flow_model import Scope
from .goals import Goal, LeftOut
from .model import Model
from .search import Search


def whole_model(search: Search, goal: Goal) -> Model:
    """Over all routes, in the user's units: the least cost, or the least traffic left out in all.

    The higher priorities are held at what the search reached.
    """
    instance = search.instance
    everything = range(len(instance.flows))
    model = search.model_of(goal, Scope(everything, None))
    total = LeftOut(instance, everything) if isinstance(goal, LeftOut) else goal
    model.model.minimize(total.sum_in(model), scale=1.0)
    return model.model
