"""The MILP over cuts. docs/methods/search.md shows that its rows hold for every design.

A column t for each cut stands for what it still loses. Its rows say t ≥ level − Σ credit(l) × x(l), over the
links l that cross it, and are added as solutions break them. Only a core of the candidates has columns; the
duals price the others, so that every bound holds for all of them.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats, Ints

from ...milp import Milp, Row
from .model import CutModel, quotas_in_force, usable

_MOST_LEVEL = 100.0  # times the best design's sum: higher rows add little, and strain the solver
_LEAST_BREACH = 2e-6
_LEAST_CREDIT = 1e-6  # the solver would drop a far smaller one, and so claim too much
_UNSEEN_SHARE = 2e-4  # of the best design's sum: rows that are broken by less in all are not worth a solve
_MOST_NEW_ROWS = 500
_MOST_NEW_COLUMNS = 150
_MOST_ROUNDS = 60
_MOST_RESOLVES = 3
_PENALTY = 1e3  # for breaking a need or the target, so that any core has a solution
_ROUNDING = 1e-9


class Family(IntEnum):
    ONE_LINK = 0  # exact for one link with a failure of up to half the parameter
    TANGENT = 1  # to the product, where it equals the parameter
    COUNT = 2  # exact for that many of the cut's best links, and for one more


class CutRow(NamedTuple):
    cut: int
    family: Family
    parameter: float


class Relaxed(NamedTuple):
    """In the objective's own units: a total of the sums, or a cost."""

    bound: float
    extra: Floats  # by candidate: what building it adds to the bound
    values: Floats  # by candidate


class CutMilp:
    """The least sum within the limits, or the least cost of a sum, scaled by what a known design reaches."""

    def __init__(self, model: CutModel, known: Sequence[int]) -> None:
        self._problem = problem = model.problem
        self._sums = sums = model.limit.sums
        self._needs, self._known = model.needs, np.array(known, np.int64)
        self._cheapest = problem.seeks_cheapest
        self._most_total = model.limit.form.most_total(problem.most_loss)
        self._has_sums = not self._cheapest or 0 < self._most_total < math.inf
        self._unit = (self._most_total if self._cheapest and self._has_sums else sums.total(known)) or 1.0
        self._weights = sums.weights.max(axis=0) / self._unit * self._has_sums
        self._weights[self._weights < _LEAST_BREACH] = 0
        self._ranges = np.minimum(self._weights, 1.0)  # t counts in these, so that no row is tiny
        self._cost_unit = float(problem.candidate_costs[self._known].sum()) or 1.0
        self._least_failures = np.array([sums.failures[row].min(initial=1.0) for row in sums.crosses])
        self._rows: list[CutRow] = []
        self._core = self._known
        self._limits = self._limit_rows()

    @property
    def known_value(self) -> float:
        return self._cost_unit if self._cheapest else self._unit

    def relax(self) -> Relaxed | None:
        """Add rows and columns until none matters. It gives None if the solver fails."""
        costs, allowed = self._objective(), usable(self._problem)
        self._rows = self._breached(np.zeros(0, np.int64), np.zeros(0), np.zeros(len(self._weights)))
        self._build()
        best = None
        for _ in range(_MOST_ROUNDS):
            if (solved := self._milp.relax()) is None:
                break
            values = solved.values[: len(self._core)]
            reduced = costs.copy()
            for (members, factors, *_), dual in zip(self._limits, solved.duals, strict=False):
                reduced[members] -= dual * np.asarray(factors)
            duals = solved.duals[len(solved.duals) - len(self._rows) :]
            for place in np.flatnonzero(duals):
                links = np.flatnonzero(self._sums.crosses[self._rows[place].cut])
                reduced[links] -= duals[place] * self._row(self._rows[place], links)[1]
            outside = allowed.copy()
            outside[self._core] = False
            bound = solved.bound + float(np.minimum(reduced[outside], 0).sum()) - _ROUNDING
            if best is None or bound * self.known_value >= best.bound:
                whole = np.zeros(len(costs))
                whole[self._core] = values
                extra = np.where(allowed, np.maximum(reduced, 0), math.inf)
                best = Relaxed(bound * self.known_value, extra * self.known_value, whole)
            rows = self._breached_by(solved.values)
            wanted = np.flatnonzero(outside & (reduced < -1e-6))
            if not rows and not len(wanted):
                break
            if not len(wanted):
                self._add(rows)
                continue
            prices = self._problem.candidate_costs[wanted] + self._cost_unit / 100
            first = np.argsort(reduced[wanted] / (prices if self._problem.has_budget else 1), kind="stable")
            self._core = np.union1d(self._core, self._varied(wanted[first]))
            self._rows += rows
            self._build()
        return best

    def branch(self, relaxed: Relaxed, size: int, nodes: int) -> tuple[float, list[list[int]], bool]:
        """Over the most promising candidates: a bound, designs, and whether more effort would add nothing."""
        order = np.argsort(relaxed.extra - relaxed.values * self.known_value, kind="stable")
        order = order[relaxed.bound + relaxed.extra[order] <= self.known_value]
        self._core = np.union1d(self._known, order[:size])
        left_out = np.ones(len(relaxed.extra), np.bool_)
        left_out[self._core] = False
        with_others = relaxed.bound + float(relaxed.extra[left_out].min(initial=math.inf))
        self._rows += self._breached(self._known, np.ones(len(self._known)), np.zeros(len(self._weights)))
        self._rows = list(dict.fromkeys(self._rows))
        self._build()
        bound, designs, settled = -math.inf, [], False
        for _ in range(_MOST_RESOLVES):
            solution = self._milp.solve(self._start(), nodes=nodes, gap=1e-5)
            if solution.values is None:
                break
            bound = max(bound, solution.bound * self.known_value)
            designs.append(self._core[solution.values[: len(self._core)] > 0.5].tolist())
            if not (rows := self._breached_by(solution.values)) or watch.seconds_left() <= 0:
                settled = solution.finished and not rows and (bound <= with_others or len(order) <= size)
                break
            self._add(rows)
        return min(bound, with_others), designs, settled

    def refutes(self, bound: float, links: Sequence[int]) -> bool:
        """Whether this design, which keeps the limits, shows that a bound is wrong."""
        total, (crosses, needed) = self._sums.total(links), self._needs
        if (crosses[:, links].sum(axis=1) < needed).any():
            return False
        if not self._cheapest:
            return total < bound
        return total <= self._most_total and float(self._problem.candidate_costs[links].sum()) < bound

    def _objective(self) -> Floats:
        return self._problem.candidate_costs / self._cost_unit * self._cheapest

    def _limit_rows(self) -> list[Row]:
        """Over all the candidates. The needs come last."""
        problem = self._problem
        every = np.flatnonzero(problem.builds_link)
        rows = [Row(quota.candidates, quota.uses, most=quota.most) for quota in quotas_in_force(problem)]
        if problem.most_links < len(every):
            rows.append(Row(every, most=problem.most_links))
        if problem.has_budget:
            costs = problem.candidate_costs[every] / self._cost_unit
            rows.append(Row(every, costs, most=problem.most_cost / self._cost_unit))
        return rows + [Row(np.flatnonzero(row), least=links) for row, links in zip(*self._needs, strict=True)]

    def _build(self) -> None:
        """The columns are the core, each cut's t, the greatest sum, and what is lacking of each need."""
        watch.check_time()
        core, sums = self._core, self._sums
        self._milp = milp = Milp(mip_heuristic_effort=0.02, mip_allow_restart=False)
        milp.add_columns(self._objective()[core], whole=True)
        self._t = milp.add_columns(0.0, 0.0, self._in_ranges(np.minimum(self._weights, _MOST_LEVEL)))
        highest = sums.floors.max() / self._unit + np.minimum(self._weights, _MOST_LEVEL).sum() + 1
        # Past the target, the greatest sum is penalized. Otherwise it is the objective.
        greatest = milp.add_columns([_PENALTY if self._cheapest else 1.0], 0.0, highest)
        lacking = iter(milp.add_columns(_PENALTY, 0.0, self._needs[1]))
        column = np.full(len(self._problem.candidates), -1)
        column[core] = np.arange(len(core))
        rows = []
        for members, factors, least, most in self._limits:
            columns = column[members]
            factors, columns = np.broadcast_to(factors, len(columns))[columns >= 0], columns[columns >= 0]
            if least > 0:
                columns, factors = np.append(columns, next(lacking)), np.append(factors, 1.0)
            rows.append(Row(columns, factors, least, most))
        for floor, weights in zip(sums.floors, sums.weights, strict=True) if self._has_sums else ():
            cuts = np.flatnonzero(weights * self._ranges > _LEAST_BREACH / 2 * self._weights * self._unit)
            factors = np.append(weights[cuts] / self._unit / self._weights[cuts] * self._ranges[cuts], -1.0)
            rows.append(
                Row(np.append(self._t[cuts], greatest), factors, most=self._cheapest - floor / self._unit)
            )
        milp.add_rows(rows)
        waiting, self._rows = self._rows, []
        self._add(waiting)

    def _add(self, rows: list[CutRow]) -> None:
        crosses = self._sums.crosses
        written = []
        for row in rows:
            columns = np.flatnonzero(crosses[row.cut, self._core])
            level, credits = self._row(row, self._core[columns])
            written.append(Row(np.append(columns, self._t[row.cut]), np.append(credits, 1.0), least=level))
        self._milp.add_rows(written)
        self._rows += rows

    def _row(self, row: CutRow, links: Ints) -> tuple[float, Floats]:
        level, credits = _terms(
            row.family, np.float64(row.parameter), self._sums.failures[links], self._least_failures[row.cut]
        )
        scale = self._weights[row.cut] / self._ranges[row.cut]
        return float(level) * scale, np.maximum(credits * scale, _LEAST_CREDIT)

    def _in_ranges(self, losses: Floats) -> Floats:
        shares: Floats = losses / np.maximum(self._ranges, _LEAST_BREACH)
        return shares

    def _breached_by(self, solution: Floats) -> list[CutRow]:
        used = np.flatnonzero(solution[: len(self._core)] > 1e-7)
        return self._breached(self._core[used], solution[used], solution[self._t] * self._ranges)

    def _breached(self, links: Ints, values: Floats, losses: Floats) -> list[CutRow]:
        """For each cut, the row that these values break most."""
        weights, failures = self._weights, self._sums.failures[links]
        crossing = self._sums.crosses[:, links] * values
        highest = np.minimum(1.0, _MOST_LEVEL / np.maximum(weights, 1e-300))
        product = np.exp(crossing @ np.log(np.maximum(failures, 1e-300)))
        steps = np.unique(np.exp2(np.ceil(np.log2(np.maximum(2 * failures, 1e-300)))))
        choices = [
            (Family.ONE_LINK, highest),
            *((Family.ONE_LINK, np.minimum(highest, step)) for step in steps),
            (Family.COUNT, np.maximum(np.floor(crossing.sum(axis=1) + 1e-6), 1.0)),
            (Family.TANGENT, np.maximum(product, 1e-300)),
        ]
        breaches = np.empty((len(choices), len(weights)))
        for place, (family, parameters) in enumerate(choices):
            levels, credits = _terms(family, parameters[:, None], failures, self._least_failures[:, None])
            breach = weights * (levels[:, 0] - (credits * crossing).sum(axis=1)) - losses
            breaches[place] = np.where(weights * levels[:, 0] <= _MOST_LEVEL * (1 + _ROUNDING), breach, 0.0)
        worst = breaches.max(axis=0)
        # Among rows that are broken about as much, the earlier choices are the stronger elsewhere.
        best = (breaches >= 0.99 * worst).argmax(axis=0)
        cuts = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst > _LEAST_BREACH)]
        if worst[cuts].sum() < _UNSEEN_SHARE:
            return []
        return [
            CutRow(cut, choices[best[cut]][0], float(choices[best[cut]][1][cut]))
            for cut in cuts[:_MOST_NEW_ROWS].tolist()
        ]

    def _varied(self, wanted: Ints) -> Ints:
        """The first of these, but few at any one node: the best links are mostly near copies."""
        spans, taken = self._problem.spans, []
        at_node = np.zeros(len(self._problem.network.nodes), np.int64)
        most = 2 + 2 * _MOST_NEW_COLUMNS // len(at_node)
        for link in wanted[: 50 * _MOST_NEW_COLUMNS].tolist():
            ends = [spans.source[link], spans.target[link]]
            if max(at_node[ends[0]], at_node[ends[1]]) < most:
                at_node[ends] += 1
                taken.append(link)
        return np.array(taken[:_MOST_NEW_COLUMNS], np.int64)

    def _start(self) -> Floats:
        sums = self._sums
        losses = np.minimum(self._weights * sums.unmended(self._known), _MOST_LEVEL)
        greatest = max(0.0, sums.total(self._known) / self._unit * self._has_sums - self._cheapest)
        lacking = np.maximum(self._needs[1] - self._needs[0][:, self._known].sum(axis=1), 0)
        return np.concatenate(
            (np.isin(self._core, self._known), self._in_ranges(losses), [greatest], lacking)
        )


def _terms(
    family: Family, parameter: Floats | np.float64, failures: Floats, least: Floats
) -> tuple[Floats, Floats]:
    """The product of the crossing links' failures is at least the level, less each one's credit."""
    if family == Family.ONE_LINK:
        return np.asarray(parameter), parameter - np.minimum(failures, parameter / 2)
    if family == Family.TANGENT:
        level = parameter * (1 - np.log(parameter))
        return level, np.minimum(level, -parameter * np.log(np.maximum(failures, 1e-300)))
    step = least**parameter * (1 - least)
    return least**parameter + parameter * step, step * np.ones_like(failures)
