"""The solvers that PuLP finds on this machine."""

import inspect
import math
from typing import Any

import pulp

from .backend import Job, Reply

_WHOLE_NUMBERS_ONLY = ("CPSAT", "CHOCO_CMD")
_FRACTIONS_ONLY = ("GLOP", "CLARABEL")
_SECONDS_PER_NODE = 0.02  # these solvers share no node limit, so time stands in for it
_LEAST_SECONDS = 5


def installed() -> list[str]:
    return list(pulp.listSolvers(onlyAvailable=True))


def known() -> list[str]:
    return list(pulp.listSolvers())


class PulpSolver:
    def __init__(self, name: str) -> None:
        self.name = name
        self.takes_fractions = name not in _WHOLE_NUMBERS_ONLY
        self.takes_integers = name not in _FRACTIONS_ONLY

    def run(self, job: Job) -> Reply:
        model = job.model
        starts = job.start is not None and any(model.whole)
        for index, variable in enumerate(model.variables):
            variable.varValue = job.start.get(index, 0.0) if job.start is not None and starts else None
        outcome = model.problem.solve(self._configured(job, starts))
        values = [variable.varValue or 0.0 for variable in model.variables]
        if isinstance(outcome, int):  # PuLP 3 calls any solution "optimal", and tells the truth elsewhere
            state = model.problem.sol_status
            found = state in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
            finished = state == pulp.LpSolutionOptimal or outcome == pulp.LpStatusInfeasible
            return Reply(values if found else None, finished)
        finished = outcome.status in (pulp.LpSolveStatus.Optimal, pulp.LpSolveStatus.Infeasible)
        return Reply(values if outcome.has_solution else None, finished)

    def stop(self) -> None:
        """PuLP has no way to ask. A solver that is a program of its own hears the terminal's Ctrl-C."""

    def _configured(self, job: Job, starts: bool) -> Any:
        seconds = job.seconds
        if job.nodes is not None:
            seconds = min(seconds, max(_LEAST_SECONDS, job.nodes * _SECONDS_PER_NODE))
        options = {"msg": False, "gapRel": 0, "gapAbs": 0, "threads": 1, "warmStart": starts}
        if math.isfinite(seconds):
            options["timeLimit"] = max(1, math.floor(seconds))  # several solvers take only whole seconds
        kind = getattr(pulp, self.name)
        accepted = inspect.signature(kind.__init__).parameters
        return kind(**{name: value for name, value in options.items() if name in accepted})
