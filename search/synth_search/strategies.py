"""Each strategy as its phases in order."""

from collections.abc import Callable
from importlib import import_module

from .problem import Problem
from .run import Run

# Each phase is a function of the same name in `links` and in `stations`, but for the two in `ilp`.
STRATEGIES = {
    "auto": ("greedy", "propose", "local", "exact"),
    "greedy": ("greedy",),
    "local": ("greedy", "local"),
    "exact": ("greedy", "exact"),
    "ilp": ("ilp",),
}
_ILP_PHASES = ("propose", "ilp")


def run_strategy(run: Run, strategy: str) -> None:
    for phase in STRATEGIES[strategy]:
        if not run.findings.proved:
            run.once(phase, _phase(run.problem, phase))


def _phase(problem: Problem, name: str) -> Callable[[Run], None]:
    package = "ilp" if name in _ILP_PHASES else "links" if problem.stations is None else "stations"
    work: Callable[[Run], None] = getattr(import_module(f".{package}", __package__), name)
    return work
