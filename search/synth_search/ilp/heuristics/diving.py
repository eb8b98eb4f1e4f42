"""The relaxation that buys fractions: cut-set inequalities raise its bound, and diving makes it whole."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ...milp import Relaxation, Row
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
_NOISE = 0.1  # in the order of the fractions, after the first dive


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
        self._rng = np.random.default_rng(seed)
        self._dived = False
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
        """Round the largest fraction up, or down if that leaves no solution, until none is left."""
        milp, columns = self._milp, self._columns
        least, most = np.zeros(len(columns)), self._most.copy()
        milp.set_ends(columns, least, most)
        noise, self._dived = _NOISE * self._dived, True
        found, steps = milp.relax(), 0
        while found is not None:
            values = found.values[columns]
            fractions = values - np.floor(values + _WHOLE)
            if not (fractional := np.flatnonzero(fractions > _WHOLE)).size:
                if not self._add_constraint_rows(found):
                    return self._model.plan(found.values.tolist())
                found = milp.relax()
                continue
            if (steps := steps + 1) % _STEPS_BETWEEN_CUTS == 0 and self._add_cuts(found):
                found = milp.relax()
                continue
            count = 1 + len(fractional) * len(found.values) // _VARIABLES_PER_EXTRA_FIXING
            chosen = fractional[
                np.argsort(-fractions[fractional] - noise * self._rng.random(len(fractional)))
            ]
            raised = least.copy()
            raised[chosen[:count]] = np.ceil(values[chosen[:count]])
            milp.set_ends(columns, raised, most)
            if (found := milp.relax()) is not None:
                least = raised
            else:
                most[chosen[0]] = np.floor(values[chosen[0]])
                milp.set_ends(columns, least, most)
                found = milp.relax()
        return None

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
