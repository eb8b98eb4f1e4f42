"""What every solver is asked, and what it answers."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from .model import Model


class Job(NamedTuple):
    model: Model
    start: Mapping[int, float] | None  # a solution to begin from; variables left out are 0
    seconds: float  # may be infinite
    nodes: int | None  # of branch-and-bound: a limit that gives the same answer on any machine


class Reply(NamedTuple):
    values: list[float] | None
    finished: bool  # the values are optimal, or else there are none
    bound: float | None = None  # in the solver's units
    doubted: bool = False  # the solver says that it finished, and cannot be believed


class Backend(Protocol):
    name: str
    takes_fractions: bool
    takes_integers: bool
    coarse: bool  # it runs at its own tolerances, so an optimum in whole numbers can be a little off

    def run(self, job: Job) -> Reply:
        """Called on a thread of its own."""

    def stop(self) -> None:
        """Ask the running job to reply with what it has."""
