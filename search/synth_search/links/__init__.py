"""The searches that add and remove links. Each phase takes a `Run`."""

from .branching import exact
from .neighbourhood import improve, local
from .sequential import greedy, greedy_from

__all__ = ["exact", "greedy", "greedy_from", "improve", "local"]
