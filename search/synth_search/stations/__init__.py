"""Where the management stations go, alone or together with links. Each phase takes a `Run`."""

from .baseline import baseline_design, meets_request
from .exact import exact
from .greedy import greedy
from .local import local

__all__ = ["baseline_design", "exact", "greedy", "local", "meets_request"]
