"""The solvers inside OR-Tools. PuLP 3 cannot reach them, so its model is copied across.

The copy goes to the linear solver interface: under MathOpt, a SCIP that can be interrupted prints errors.
"""

import math
import time
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp

from .model import Job, Reply

ENGINES = {"ortools": "SCIP", "scip": "SCIP", "cp-sat": "CP_SAT"}
_NAMES = {"ortools": "OR-Tools", "scip": "OR-Tools SCIP", "cp-sat": "OR-Tools CP-SAT"}
_FEASIBILITY_TOLERANCE = 1e-9
_CP_SAT_WORK_PER_NODE = 0.005  # it counts its work in "deterministic seconds"
_NO_BOUND = 1e19
_MOST_MILLISECONDS = 1e12
# A node limit bounds the time only if each node, and the root above all, is cheap.
_HURRIED_SCIP = (
    "separating/maxroundsroot = 8",
    "separating/maxrounds = 0",
    "presolving/maxrestarts = 0",
    "branching/pscost/priority = 100000",
)


class OrTools:
    takes_integers = True

    def __init__(self, choice: str = "ortools") -> None:
        self.name = _NAMES[choice]
        self.takes_fractions = choice != "cp-sat"  # CP-SAT would silently make them whole
        self.coarse = choice == "cp-sat"  # it rounds the objective's terms
        self._choice = choice
        self._running: Any = None
        self._stopped = False

    def run(self, job: Job) -> Reply:
        deadline, branches = time.monotonic() + job.seconds, any(job.model.whole)
        engine = ENGINES[self._choice] if branches or self._choice != "ortools" else "GLOP"
        solver = self._running = pywraplp.Solver.CreateSolver(engine)
        if error := solver.LoadModelFromProto(_copied(job)):
            raise ValueError(error)
        if job.start is not None and branches:
            solver.SetHint(
                solver.variables(), [job.start.get(index, 0.0) for index in range(solver.NumVariables())]
            )
        if math.isfinite(deadline):
            solver.SetTimeLimit(max(1, int(min((deadline - time.monotonic()) * 1000, _MOST_MILLISECONDS))))
        solver.SetSolverSpecificParametersAsString("\n".join(_settings(engine, job.nodes, job.allowance)))
        parameters = pywraplp.MPSolverParameters()
        if branches:
            parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
        status = solver.NOT_SOLVED if self._stopped else solver.Solve(parameters)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return Reply(None, finished=status == solver.INFEASIBLE)
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        bound = (
            response.best_objective_bound
            if branches and abs(response.best_objective_bound) < _NO_BOUND
            else None
        )
        return Reply(list(response.variable_value), status == solver.OPTIMAL, bound)

    def stop(self) -> None:
        self._stopped = True
        if self._running is not None:
            self._running.InterruptSolve()


def _copied(job: Job) -> Any:
    model, copy = job.model, linear_solver_pb2.MPModelProto()
    for variable, whole, cost in zip(model.variables, model.whole, model.costs(), strict=True):
        copy.variable.add(
            lower_bound=0, upper_bound=variable.upBound, is_integer=whole, objective_coefficient=cost
        )
    for columns, coefficients, least, most in model.rows():
        copy.constraint.add(lower_bound=least, upper_bound=most, var_index=columns, coefficient=coefficients)
    return copy


def _settings(engine: str, nodes: int | None, allowance: float) -> list[str]:
    if engine == "SCIP":
        limits = [] if nodes is None else [f"limits/totalnodes = {nodes}", *_HURRIED_SCIP]
        return [
            f"numerics/feastol = {_FEASIBILITY_TOLERANCE}",
            f"limits/absgap = {allowance}",
            "misc/catchctrlc = FALSE",
            *limits,
        ]
    if engine == "CP_SAT":  # on more than one worker, it does not repeat itself
        limits = (
            [] if nodes is None else [f"max_deterministic_time: {max(1.0, nodes * _CP_SAT_WORK_PER_NODE)}"]
        )
        return [
            "num_workers: 1",
            "linearization_level: 2",
            f"absolute_gap_limit: {allowance}",
            "catch_sigint_signal: false",
            *limits,
        ]
    return []
