"""A model that minimizes, written the same way on PuLP 3 and 4, and how it is handed to a solver."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from time import perf_counter
from typing import Any, NamedTuple, Protocol

from synth_evaluators.memory import shortage_behind
from synth_evaluators.model import InputError

HIGHSPY_REMEDY = "highspy 1.15 and OR-Tools cannot load together: upgrade highspy"

try:  # before PuLP, which loads highspy where that is installed
    import ortools.linear_solver.pywraplp  # noqa: F401
except ImportError as error:
    raise shortage_behind(error) or InputError(
        f"OR-Tools cannot be loaded: {error}", f"Install ortools again. {HIGHSPY_REMEDY}"
    ) from error

import pulp  # noqa: E402

from ...milp import Milp, Row  # noqa: E402

Terms = Mapping[int, float]  # a coefficient for each variable, by its number

_DECIMALS = 6
_WIDEST_RANGE = 1e6
_expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


class Sum(NamedTuple):
    terms: Terms
    constant: float = 0.0

    def at(self, values: Sequence[float]) -> float:
        return self.constant + math.fsum(values[each] * factor for each, factor in self.terms.items())


class Model:
    """Variables run from 0 to a finite limit. Names are made of indices, so no user's text reaches a file."""

    def __init__(self, name: str) -> None:
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)
        self.variables: list[Any] = []
        self.whole: list[bool] = []
        self.objective = Sum({})
        self.scale = 1.0  # the objective's units to one of the solver's
        self.contradictory = False  # a row with no variables cannot hold
        self.unbilled_since = perf_counter()  # the solver counts the time from here as building
        self.row_count = 0

    def variable(self, name: str, most: float = 1, *, whole: bool = True) -> int:
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        self.variables.append(self.problem.add_variable(name, 0, most, kind))
        self.whole.append(whole)
        return len(self.variables) - 1

    def at_most(self, name: str, terms: Terms, limit: float) -> None:
        if terms:
            unit = _unit_of(terms)
            self._add_row(name, self._linear(terms, unit) <= limit / unit)
        elif limit < 0:
            self.contradictory = True

    def at_least(self, name: str, terms: Terms, limit: float) -> None:
        self.at_most(name, {each: -factor for each, factor in terms.items()}, -limit)

    def exactly(self, name: str, terms: Terms, value: float) -> None:
        if terms:
            self._add_row(name, self._linear(terms, 1.0) == value)
        elif value:
            self.contradictory = True

    def minimize(self, objective: Sum, *, scale: float | None = None) -> None:
        """Solvers take terms near 10⁻⁷ for zero, so the objective is rescaled unless `scale` is given."""
        terms = {each: factor for each, factor in objective.terms.items() if factor}
        self.objective = Sum(terms, objective.constant)
        self.scale = scale or (_unit_of(terms) if terms else 1.0)
        self.problem.setObjective(self._linear(terms, self.scale))

    def costs(self) -> list[float]:
        """Of each variable, in the solver's units."""
        return [self.objective.terms.get(each, 0.0) / self.scale for each in range(len(self.variables))]

    def rows(self) -> Iterator[Row]:
        number = {variable.name: index for index, variable in enumerate(self.variables)}
        for row in self.problem.constraints():
            terms, least, most = list(row.items()), row.getLb(), row.getUb()
            yield Row(
                [number[variable.name] for variable, _ in terms],
                [factor for _, factor in terms],
                -math.inf if least is None else least,
                math.inf if most is None else most,
            )

    def as_milp(self, **options: bool | int | float | str) -> Milp:
        """A copy that can grow between solves, with the same numbers for the variables."""
        milp, columns = Milp(**options), zip(self.costs(), self.variables, self.whole, strict=True)
        for whole, run in groupby(columns, lambda column: column[2]):
            costs, most = zip(*((cost, variable.upBound) for cost, variable, _ in run), strict=True)
            milp.add_columns(costs, 0.0, most, whole=whole)
        milp.add_rows(self.rows())
        return milp

    def write(self, path: str) -> None:
        """As LP or MPS, by the extension."""
        if self.contradictory:
            self.at_least("impossible", {self.variable("never"): 1}, 2)
        if path.endswith(".lp"):
            self.problem.writeLP(path)
        else:
            self.problem.writeMPS(path)

    def _linear(self, terms: Terms, unit: float) -> Any:
        return _expression([(self.variables[each], factor / unit) for each, factor in terms.items()])

    def _add_row(self, name: str, row: Any) -> None:
        self.row_count += 1
        self.problem.addConstraint(row, f"{name}_{self.row_count}")


def _unit_of(terms: Terms) -> float:
    """A power of two, which divides exactly, that brings the smallest term near 1 if the largest allows."""
    sizes = [abs(factor) for factor in terms.values() if factor] or [1.0]
    return 2.0 ** math.floor(math.log2(max(min(sizes), max(sizes) / _WIDEST_RANGE)))


def common_unit(amounts: Iterable[float]) -> float:
    """The largest amount that divides them all, if they have few enough decimals, or else 0."""
    distinct = set(amounts)
    if any(round(amount, _DECIMALS) != amount for amount in distinct):
        return 0.0
    return math.gcd(*(round(amount * 10**_DECIMALS) for amount in distinct)) / 10.0**_DECIMALS


class Job(NamedTuple):
    model: Model
    start: Mapping[int, float] | None  # a solution to begin from; variables left out are 0
    seconds: float  # may be infinite
    nodes: int | None  # of branch-and-bound: a limit that gives the same answer on any machine
    allowance: float = 0.0  # in the solver's units: it has finished once its best is this near its bound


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
