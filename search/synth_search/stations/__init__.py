"""Where the management stations go, alone or together with links. Each phase takes a `Run`."""

from .baseline import baseline_design, meets_request
from .heuristics import greedy, local
from .proof import exact

__all__ = ["baseline_design", "exact", "greedy", "local", "meets_request"]
