"""The solvers that PuLP finds on this machine, and how far each can be believed."""

import inspect
import math
from time import perf_counter
from typing import Any

import pulp

from .model import Job, Reply

_WHOLE_NUMBERS_ONLY = ("CPSAT", "CHOCO_CMD")
_FRACTIONS_ONLY = ("GLOP", "CLARABEL")
_SECONDS_PER_NODE = 0.02  # these solvers share no node limit, so time stands in for it
_LEAST_SECONDS = 5
_NEARLY = 0.9  # of the time limit: solvers keep their own clocks

_CBC = ("PULP_CBC_CMD", "COIN_CMD")
# With any of these at its default, CBC calls a poor answer optimal when some rates nearly fill a link.
_CAREFUL_CBC = ("preprocess off", "increment 0", "primalTolerance 1e-9", "integerTolerance 1e-9")
# PuLP closes their gap, and tells a proof from a stop. The others can call any solution optimal.
_PROVERS = (
    *_CBC,
    *("GLPK_CMD", "HiGHS", "HiGHS_CMD", "SCIP_PY", "GUROBI", "CPLEX_PY", "CPLEX_CMD"),
    *("CPSAT", "GLOP", "CHOCO_CMD"),
)
_PROVERS_FROM_PULP_4 = ("SCIP_CMD",)
_INFEASIBLE_ON_ANY_FAILURE = ("CPLEX_CMD",)
_LEAST_GAP = {"GUROBI": 1e-12}  # PuLP 3 takes a gap of 0 for none given, which leaves Gurobi's 10⁻⁴


def installed() -> list[str]:
    return list(pulp.listSolvers(onlyAvailable=True))


def known() -> list[str]:
    return list(pulp.listSolvers())


class PulpSolver:
    def __init__(self, name: str) -> None:
        self.name = name
        self.takes_fractions = name not in _WHOLE_NUMBERS_ONLY
        self.takes_integers = name not in _FRACTIONS_ONLY
        self.coarse = name not in _CBC
        self._stopped = False

    def run(self, job: Job) -> Reply:
        model = job.model
        starts = job.start is not None and any(model.whole)
        for index, variable in enumerate(model.variables):
            variable.varValue = job.start.get(index, 0.0) if job.start is not None and starts else None
        seconds, started = _seconds_for(job), perf_counter()
        outcome = model.problem.solve(self._configured(seconds, starts, job.allowance))
        if pulp_3 := isinstance(outcome, int):  # its status calls any solution "optimal"
            state = model.problem.sol_status
            found = state in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
            optimal, infeasible = state == pulp.LpSolutionOptimal, outcome == pulp.LpStatusInfeasible
        else:
            found = outcome.has_solution
            optimal = found and outcome.status == pulp.LpSolveStatus.Optimal
            infeasible = outcome.status == pulp.LpSolveStatus.Infeasible
        values = [variable.varValue or 0.0 for variable in model.variables] if found else None
        # PuLP 3 gives GLPK's time-out as optimal, and CPLEX's as infeasible, so the clock decides.
        if self._stopped or perf_counter() - started >= seconds * _NEARLY or not (optimal or infeasible):
            return Reply(values, finished=False)
        proves = self.name in _PROVERS or (self.name in _PROVERS_FROM_PULP_4 and not pulp_3)
        believed = proves and not (infeasible and self.name in _INFEASIBLE_ON_ANY_FAILURE)
        return Reply(values, finished=believed, doubted=not believed)

    def stop(self) -> None:
        """PuLP has no way to ask. A solver that is a program of its own hears the terminal's Ctrl-C."""
        self._stopped = True

    def _configured(self, seconds: float, starts: bool, allowance: float) -> Any:
        gap = _LEAST_GAP.get(self.name, 0)
        options: dict[str, Any] = {
            "msg": False,
            "gapRel": gap,
            "gapAbs": allowance,
            "threads": 1,
            "warmStart": starts,
        }
        if math.isfinite(seconds):
            options["timeLimit"] = seconds
        if self.name in _CBC:
            options["options"] = list(_CAREFUL_CBC)
        kind = getattr(pulp, self.name)
        accepted = inspect.signature(kind.__init__).parameters
        return kind(**{name: value for name, value in options.items() if name in accepted})


def _seconds_for(job: Job) -> float:
    seconds = job.seconds
    if job.nodes is not None:
        seconds = min(seconds, max(_LEAST_SECONDS, job.nodes * _SECONDS_PER_NODE))
    return max(1, math.floor(seconds)) if math.isfinite(seconds) else seconds  # several take only whole ones
