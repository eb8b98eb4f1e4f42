"""The least cost, or loss, when links may be built in fractions: a linear program over cuts."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..constraints.choices import Choices
from ..milp import Milp, Row
from ..problem import Problem, kept
from ..quotas import quotas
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
    """Its columns are the links, the cuts' terms, the share of the room that is lost, and the breach."""

    def __init__(self, problem: Problem, box: Box) -> None:
        self._problem, self.box, self.cuts = problem, box, CutRows(problem, box)
        costs = links_of(problem).cost
        self._first_term, self._lost = len(costs), len(costs) + self.cuts.terms
        self._objective, self._rows = np.zeros(self._lost + 1), []
        money = (box.most_cost if box.most_cost < math.inf else float(costs.max())) or 1.0
        if problem.seeks_cheapest:
            self._objective[: len(costs)] = costs / money
            self._offset, self._unit, self.most = 0.0, money, box.most_cost
        else:
            self._objective[self._lost] = 1.0
            self._offset, self._unit, self.most = stakes_of(problem).floor, self.cuts.room, box.most_loss
            if box.most_cost < math.inf:
                self._rows.append(self._row(-costs / money, -box.most_cost / money))
        if problem.most_links < len(problem.new_links):
            self._rows.append(self._row(-problem.builds_link.astype(np.float64), -problem.most_links))
        for quota in quotas(problem) if problem.constraint(Choices) else ():
            uses = np.bincount(quota.candidates, quota.uses).astype(np.float64)
            self._rows.append(self._row(-uses, -quota.most))
        for terms in np.split(np.arange(self._first_term, self._lost), [len(problem.network.nodes)]):
            signs = np.append(-np.ones(len(terms)), (1.0, 1.0))
            self._rows.append(Row(np.append(terms, (self._lost, self._lost + 1)), signs, 0.0))
        self._lasting = len(self._rows)
        self._start_afresh()

    def rounds(self, design: Design, allowed: Ints) -> Iterator[Limits]:
        """Tighter and tighter limits on the designs that extend this one by allowed candidates."""
        count = len(self._problem.candidates)
        least, most = np.zeros(count), np.zeros(count)
        most[allowed] = least[list(design.added)] = most[list(design.added)] = 1.0
        self._model.set_ends(np.arange(count), least, most)
        while (solved := self._model.relax()) is not None:
            bound = self._offset + self._unit * solved.bound
            rise = self._unit * solved.reduced_costs[:count]
            yield Limits(bound, solved.values[:count], bound + rise.clip(0), bound + (-rise).clip(0))
            if bound > self.most or solved.values[-1] > 1e-3:
                return
            built, terms, _ = np.split(solved.values, (self._first_term, self._lost))
            if not (rows := [self._row(*each) for each in self.cuts.broken(built, terms)]):
                return
            binding = [at for at, dual in enumerate(solved.duals) if dual or at < self._lasting]
            # With no bound yet, no row binds, and yet all are needed.
            if len(self._rows) > 3 * len(binding) + _SPARE_ROWS and solved.bound > 1e-6:
                self._rows = [self._rows[at] for at in binding]
                self._start_afresh()
                self._model.set_ends(np.arange(count), least, most)
            self._rows += rows
            self._model.add_rows(rows)

    def _start_afresh(self) -> None:
        self._model = Milp(presolve="off")
        least = np.zeros(len(self._objective))
        least[len(self._problem.candidates) : self._first_term] = 1.0
        self._model.add_columns(self._objective, least, 1.0)
        self._model.add_columns([_BREACH_PRICE], 0.0, _BREACH_PRICE)
        self._model.add_rows(self._rows)

    def _row(self, links: Floats, least: float, term: int | None = None) -> Row:
        columns, scale = np.flatnonzero(links), max(abs(least), 1.0)
        others = {self._lost + 1: 1.0} | ({} if term is None else {self._first_term + term: 1 / scale})
        coefficients = np.append(links[columns] / scale, [*others.values()])
        return Row(np.append(columns, [*others]), coefficients, least / scale - 1e-11)


@kept(2)
def relaxation(problem: Problem, box: Box) -> CutRelaxation:
    return CutRelaxation(problem, box)
