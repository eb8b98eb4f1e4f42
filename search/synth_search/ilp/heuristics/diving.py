"""The relaxation that buys fractions: cut-set inequalities raise its bound, and diving makes it whole."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice

import numpy as np

from synth_evaluators.model.structure import Floats, Ints

from ...milp import Milp, Relaxation, Row
from ..formulation.cut_set_rows import CutSetRows
from ..formulation.flow_model import FlowModel
from ..formulation.instance import Instance
from ..formulation.plan import RoutingPlan

_MOST_ROUNDS, _IDLE_ROUNDS = 25, 3  # of seeking cut-set inequalities, and of those in a row that gain little
_LEAST_GAIN = 2e-4
_KEPT_ROWS = 300
_WHOLE = 1e-7
_VARIABLES_PER_EXTRA_FIXING = 1_000_000  # times the fractions left: a large model fixes several at a step
_STEPS_BETWEEN_CUTS = 12
_NOISE = 0.15  # in the order of the fractions, so that dives differ


class FractionalDesign:
    def __init__(self, instance: Instance, model: FlowModel, carried: Sequence[int], seed: int) -> None:
        """The model is relaxed, has its objective, and carries all of the flows in `carried`."""
        assert model.buying is not None
        assert instance.purchase_options is not None
        self._model, self._buying, self._options = model, model.buying, instance.purchase_options
        self._milp = model.model.as_milp()
        self._cut_sets = CutSetRows(instance, model.buying, carried, seed)
        self._columns = np.flatnonzero(model.model.whole)
        self._most = np.array([model.model.variables[each].upBound for each in self._columns], np.float64)
        self._rows: list[Row] = []
        self._root: Relaxation | None = None

    def bounds(self) -> Iterator[float]:
        """Rising bounds on the objective, as cuts are added: none if the solver finds no solution."""
        model, idle = self._model.model, 0
        for _ in range(_MOST_ROUNDS):
            if (found := self._milp.relax()) is None:
                return
            gained = self._root is None or found.bound > self._root.bound + _LEAST_GAIN * abs(found.bound)
            self._root, idle = found, 0 if gained else idle + 1
            yield model.objective.constant + found.bound * model.scale
            if idle == _IDLE_ROUNDS:
                return
            self._add_cuts(found)

    @property
    def plan(self) -> RoutingPlan | None:
        """With every fraction of a link or module rounded up."""
        return None if self._root is None else self._model.plan(self._root.values.tolist())

    @property
    def cut_sets(self) -> list[Row]:
        """The tightest inequalities found, for the other models."""
        if self._root is None:
            return []
        values = self._root.values
        by_slack = sorted(
            self._rows, key=lambda row: np.dot(values[row.columns], row.coefficients) - row.least
        )
        return by_slack[:_KEPT_ROWS]

    def dive(self) -> RoutingPlan | None:
        """Over all routes, with more cuts on the way."""
        steps = count(1)

        def add_rows(found: Relaxation, whole: bool) -> bool:
            if whole:
                return self._add_constraint_rows(found)
            return next(steps) % _STEPS_BETWEEN_CUTS == 0 and self._add_cuts(found)

        values = dived(self._milp, self._columns, np.zeros(len(self._columns)), self._most, add_rows=add_rows)
        return None if values is None else self._model.plan(values.tolist())

    def _add_cuts(self, found: Relaxation) -> bool:
        rows = self._cut_sets.broken_by(found.values)
        self._milp.add_rows(rows)
        self._rows += rows
        return bool(rows)

    def _add_constraint_rows(self, found: Relaxation) -> bool:
        if not (cuts := self._options.broken_cuts(self._buying.purchase(found.values.tolist()))):
            return False
        known = self._model.model.row_count
        self._buying.require(cuts)
        self._milp.add_rows(islice(self._model.model.rows(), known, None))
        return self._model.model.row_count > known and not self._model.model.contradictory


def dived(
    milp: Milp,
    columns: Ints,
    least: Floats,
    most: Floats,
    *,
    cutoff: float = math.inf,
    rng: np.random.Generator | None = None,
    add_rows: Callable[[Relaxation, bool], bool] = lambda found, whole: False,
) -> Floats | None:
    """Keep rounding the largest fraction up, or down if that leaves no solution within the cutoff.

    `add_rows` sees each solution, and whether it is whole, and says if it added any.
    """

    def solved(least: Floats, most: Floats) -> Relaxation | None:
        milp.set_ends(columns, least, most)
        found = milp.relax()
        return found if found is not None and found.bound <= cutoff else None

    most = most.copy()
    found = solved(least, most)
    while found is not None:
        values = found.values[columns]
        fractions = values - np.floor(values + _WHOLE)
        fractional = np.flatnonzero(fractions > _WHOLE)
        if add_rows(found, not fractional.size):
            found = solved(least, most)
            continue
        if not fractional.size:
            return found.values
        noise = 0.0 if rng is None else _NOISE * rng.random(len(fractional))
        fixings = 1 + len(fractional) * len(found.values) // _VARIABLES_PER_EXTRA_FIXING
        chosen = fractional[np.argsort(-fractions[fractional] - noise)][:fixings]
        raised = least.copy()
        raised[chosen] = np.ceil(values[chosen])
        if (found := solved(raised, most)) is not None:
            least = raised
        else:
            most[chosen[0]] = np.floor(values[chosen[0]])
            found = solved(least, most)
    return None
