"""Each strategy as its phases in order."""

from collections.abc import Callable
from importlib import import_module

from synth_evaluators import watch
from synth_evaluators.model import LimitError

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

# Most proofs for links are quick, so `auto` tries one before local search, and resumes it afterwards.
_FIRST_PROOF_SHARE, _FIRST_PROOF_SECONDS = 0.2, 10.0
_LOCAL_SHARE = 0.4  # of the time that is left


def run_strategy(run: Run, strategy: str) -> None:
    shares_time = strategy == "auto" and run.problem.stations is None
    for phase in STRATEGIES[strategy]:
        if shares_time and phase == "local":
            _work(run, "exact", min(_FIRST_PROOF_SECONDS, _FIRST_PROOF_SHARE * watch.seconds_left()))
            _work(run, "local", _LOCAL_SHARE * watch.seconds_left())
        else:
            _work(run, phase)


def _work(run: Run, phase: str, seconds: float | None = None) -> None:
    """Do a phase, unless the answer is proved. One that outlasts its own seconds can be taken up again."""
    if run.findings.proved:
        return
    try:
        with watch.time_limit(seconds):
            run.once(phase, _phase(run.problem, phase))
    except watch.OutOfTime:
        if seconds is None:
            raise
        watch.check_time()
    except LimitError as error:
        if phase == "ilp" or not run.ranking.best:
            raise
        run.note(f"The {phase} search ended early, at a design that it could not score. {error}")


def _phase(problem: Problem, name: str) -> Callable[[Run], None]:
    package = "ilp" if name in _ILP_PHASES else "links" if problem.stations is None else "stations"
    work: Callable[[Run], None] = getattr(import_module(f".{package}", __package__), name)
    return work
