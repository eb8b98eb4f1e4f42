"""The least cost, or loss, when links may be built in fractions: a linear program over cuts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..constraints.choices import Choices, quotas
from ..milp import Milp, Row
from ..problem import Problem, kept
from ..selection import Box
from .cut_rows import CutRows
from .sites import links_of, stakes_of

_BREACH_PRICE = 1e3  # every row may be breached, so that a model with no design still gives a proved bound
_SPARE_ROWS = 150  # beyond those that bind; then the model starts afresh


class Limits(NamedTuple):
    """On the cost where the cheapest is sought, and otherwise on the loss. They hold within the box."""

    least: float
    built: Floats  # by candidate, as are the next two
    least_with: Floats
    least_without: Floats


class CutRelaxation:
    def __init__(self, problem: Problem, box: Box) -> None:
        self._problem, self.box, self.cuts = problem, box, CutRows(problem, box)
        costs = links_of(problem).cost
        self._lost, self._breach = len(costs), len(costs) + 1  # the columns after the links
        money = (box.most_cost if box.most_cost < math.inf else float(costs.max())) or 1.0
        self._rows: list[Row] = []
        if problem.seeks_cheapest:
            self._objective, self._offset, self._unit = np.append(costs / money, 0.0), 0.0, money
            self.most = box.most_cost
        else:
            self._objective = np.append(np.zeros(len(costs)), 1.0)
            self._offset, self._unit, self.most = stakes_of(problem).floor, self.cuts.room, box.most_loss
            if box.most_cost < math.inf:
                self._rows.append(self._row(-costs / money, 0.0, -box.most_cost / money))
        if problem.most_links < len(problem.new_links):
            self._rows.append(self._row(-problem.builds_link.astype(np.float64), 0.0, -problem.most_links))
        for quota in quotas(problem) if problem.constraint(Choices) else ():
            uses = np.bincount(quota.candidates, quota.uses, len(costs)).astype(np.float64)
            self._rows.append(self._row(-uses, 0.0, -quota.most))
        self._lasting = len(self._rows)
        self._start_afresh()

    def rounds(self, design: Design, allowed: Ints) -> Iterator[Limits]:
        """Tighter and tighter limits on the designs that extend this one by allowed candidates."""
        count = len(self._problem.candidates)
        least, most = np.zeros(count), np.zeros(count)
        most[allowed] = least[list(design.added)] = most[list(design.added)] = 1.0
        self._model.set_ends(np.arange(count), least, most)
        while (solved := self._model.relax()) is not None:
            bound, reduced = (
                self._offset + self._unit * solved.bound,
                self._unit * solved.reduced_costs[:count],
            )
            yield Limits(
                bound, solved.values[:count], bound + np.maximum(reduced, 0), bound + np.maximum(-reduced, 0)
            )
            if bound > self.most or solved.values[self._breach] > 1e-3:
                return
            broken = self.cuts.broken(solved.values[: self._lost], solved.values[self._lost])
            if not broken:
                return
            rows = [self._row(*each) for each in broken]
            binding = [at for at, dual in enumerate(solved.duals) if dual or at < self._lasting]
            if len(self._rows) > 3 * len(binding) + _SPARE_ROWS:
                self._rows = [self._rows[at] for at in binding]
                self._start_afresh()
                self._model.set_ends(np.arange(count), least, most)
            self._rows += rows
            self._model.add_rows(rows)

    def _start_afresh(self) -> None:
        self._model = Milp(presolve="off")
        existing = np.arange(len(self._objective)) >= len(self._problem.candidates)
        existing[self._lost] = False
        self._model.add_columns(self._objective, existing, 1.0)
        self._model.add_columns([_BREACH_PRICE], 0.0, _BREACH_PRICE)
        self._model.add_rows(self._rows)

    def _row(self, links: Floats, loss: float, least: float) -> Row:
        columns, scale = np.flatnonzero(links), max(abs(least), 1.0)
        coefficients = np.append(links[columns] / scale, (loss / scale, 1.0))
        return Row(np.append(columns, (self._lost, self._breach)), coefficients, least / scale - 1e-11)


@kept(2)
def relaxation(problem: Problem, box: Box) -> CutRelaxation:
    return CutRelaxation(problem, box)
