"""The parts of a strategy, and the constraints that bring their own."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from .problem import Constraint
from .runtime.run import Run


class Phase(NamedTuple):
    """One that outlasts its own time is left, and resumes if it is listed again."""

    name: str  # checkpoints know it by this
    work: Callable[[Run], None]
    share: float = 1.0  # of the time that is left
    most_seconds: float = math.inf
    serves_traffic: bool = False  # it proposes designs for blocked traffic, whatever else is asked


Phases = dict[str, list[Phase]]  # by strategy


class SearchedConstraint(Constraint):
    """A constraint with a search of its own. It stands apart because a `Run` holds the `Problem`."""

    @abstractmethod
    def phases(self, run: Run, usual: Phases) -> Phases:
        """The strategies that it changes. `usual` has the changes of the constraints before it."""
