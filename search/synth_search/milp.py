"""A MILP that grows between solves, on HiGHS: one thread, silent, and the same answer each time.

Scale the objective and each row to about 1. The solver's tolerances are absolute.
"""

import math
import threading
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats, Ints

TOLERANCE = 1e-5  # of a bound from branching, or of 1 if that is more: ten times the solver's loosest
_ROUNDING = 1e-12
_POLL_SECONDS = 0.05
_STATUS = highspy.HighsModelStatus
_CUT_SHORT = (_STATUS.kTimeLimit, _STATUS.kInterrupt)


class Row(NamedTuple):
    """least ≤ Σ coefficient × column ≤ most. No column may come twice."""

    columns: Sequence[int] | Ints
    coefficients: ArrayLike = 1.0
    least: float = -math.inf
    most: float = math.inf


class Solution(NamedTuple):
    values: Floats | None  # by column
    bound: float  # no solution has a lower objective: ∞ when there is none, and −∞ when nothing is known
    finished: bool  # the values are within the gap that was asked for, or there are none
    earlier: tuple[Floats, ...] = ()  # the solutions that these improved on, best first


class Relaxation(NamedTuple):
    """The bound is summed here from the duals, so it holds whatever the solver's errors."""

    values: Floats
    bound: float
    reduced_costs: Floats  # a column that leaves its cheaper end raises the bound by this much for each unit
    duals: Floats  # by row


class Milp:
    """It minimizes. A solve cut short by the deadline or Ctrl-C returns what it has; the next raises."""

    def __init__(self, **options: bool | int | float | str) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        # With presolve, HiGHS 1.16 called a solution optimal that lay 19% above another.
        self._set(presolve="off")
        self._set(output_flag=False, threads=1, mip_abs_gap=0.0, mip_improving_solution_save=True, **options)
        self._costs, self._least, self._most = np.zeros(0), np.zeros(0), np.zeros(0)
        self._whole = np.zeros(0, np.bool_)
        self._rows: list[tuple[Ints, Floats]] = []
        self._row_limits = np.zeros((0, 2))
        self._stop = stop = threading.Event()
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))

    def add_columns(
        self, costs: ArrayLike, least: ArrayLike = 0.0, most: ArrayLike = 1.0, *, whole: bool = False
    ) -> Ints:
        """Their numbers. Give finite ends, or a relaxation may have no bound."""
        costs, least, most = (np.array(each, np.float64) for each in np.broadcast_arrays(costs, least, most))
        first, count = len(self._costs), len(costs)
        self._highs.addCols(count, costs, least, most, 0, np.zeros(count, np.int32), [], [])
        self._costs = np.append(self._costs, costs)
        self._least, self._most = np.append(self._least, least), np.append(self._most, most)
        self._whole = np.append(self._whole, np.full(count, whole))
        return np.arange(first, first + count)

    def add_rows(self, rows: Iterable[Row]) -> None:
        if not (rows := list(rows)):
            return
        columns = [np.asarray(row.columns, np.int64) for row in rows]
        values = [np.full(len(row.columns), row.coefficients, np.float64) for row in rows]
        limits = np.array([(row.least, row.most) for row in rows], np.float64)
        starts = np.cumsum([0, *map(len, columns)])
        entries = starts[-1], starts[:-1], np.concatenate(columns), np.concatenate(values)
        if self._highs.addRows(len(rows), *limits.T.copy(), *entries) == highspy.HighsStatus.kError:
            raise ValueError("a row repeats a column, names an unknown one, or has a huge coefficient")
        self._rows += zip(columns, values, strict=True)
        self._row_limits = np.vstack((self._row_limits, limits))

    def set_ends(self, columns: Sequence[int] | Ints, least: ArrayLike, most: ArrayLike) -> None:
        """Fix columns, or free them again."""
        columns = np.unique(at := np.asarray(columns, np.int64))
        self._least[at], self._most[at] = least, most
        self._highs.changeColsBounds(len(columns), columns, self._least[columns], self._most[columns])

    def relax(self) -> Relaxation | None:
        """Solve with fractions, from the last basis. It gives None where the solver finds no solution."""
        self._set_whole(np.zeros_like(self._whole))
        # A relaxation's clock counts from the model's first solve.
        status = self._run(self._highs.getRunTime())
        if status in _CUT_SHORT:
            raise watch.OutOfTime
        if status != _STATUS.kOptimal:
            return None
        solution = self._highs.getSolution()
        duals = np.array(solution.row_dual)
        sides = np.where(duals > 0, *self._row_limits.T)
        duals[np.isinf(sides)] = 0
        reduced = self._costs.copy()
        for row in np.flatnonzero(duals):
            columns, values = self._rows[row]
            reduced[columns] -= duals[row] * values
        ends = np.where(reduced > 0, self._least, self._most)
        terms = np.append(duals[duals != 0] * sides[duals != 0], reduced[reduced != 0] * ends[reduced != 0])
        bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
        return Relaxation(np.array(solution.col_value), bound, reduced, duals)

    def solve(self, start: Floats | None = None, *, nodes: int | None = None, gap: float = 0.0) -> Solution:
        """Branch, from a start with a value for each column. A limit on nodes is repeatable; time is not."""
        self._set_whole(self._whole)
        self._set(mip_max_nodes=highspy.kHighsIInf if nodes is None else nodes, mip_rel_gap=gap)
        if start is not None:
            self._highs.setSolution(len(start), np.arange(len(start)), np.asarray(start, np.float64))
        status, info = self._run(0.0), self._highs.getInfo()
        if status == _STATUS.kInfeasible:
            return Solution(None, math.inf, True)
        values, finished = None, status == _STATUS.kOptimal
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            values = self._rounded(self._highs.getSolution().col_value)
        if not self._whole.any():
            bound = info.objective_function_value if finished else -math.inf
        else:
            believed = finished or status in (*_CUT_SHORT, _STATUS.kSolutionLimit)
            bound = info.mip_dual_bound if believed and math.isfinite(info.mip_dual_bound) else -math.inf
        earlier = [self._rounded(each.col_value) for each in self._highs.getSavedMipSolutions()][-2::-1]
        return Solution(values, bound - TOLERANCE * max(1.0, abs(bound)), finished, tuple(earlier))

    def _rounded(self, values: ArrayLike) -> Floats:
        return np.where(self._whole, np.round(np.asarray(values)), np.asarray(values))

    def _set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS refuses {name} = {value}")

    def _set_whole(self, whole: ArrayLike) -> None:
        count = len(self._costs)
        self._highs.changeColsIntegrality(count, np.arange(count), np.asarray(whole, np.uint8))

    def _run(self, seconds_so_far: float) -> Any:
        """Python hears Ctrl-C only between its own instructions, so the solver gets another thread."""
        watch.check_time()
        self._set(time_limit=seconds_so_far + max(watch.seconds_left(), 1e-3))
        self._stop.clear()
        done = threading.Event()

        def run() -> None:
            try:
                self._highs.run()
            finally:
                done.set()

        threading.Thread(target=run).start()
        try:
            while not done.wait(_POLL_SECONDS):
                if watch.seconds_left() <= 0:
                    self._stop.set()
        except KeyboardInterrupt:
            self._stop.set()
            watch.interrupt()
            done.wait()
            if not watch.interrupted():  # outside a command, there is no deadline to bring forward
                raise
        return self._highs.getModelStatus()
