"""The searches that add and remove links. Each phase takes a `Run`."""

from .sequential import greedy, greedy_from

exact = local = greedy

__all__ = ["exact", "greedy", "greedy_from", "local"]
