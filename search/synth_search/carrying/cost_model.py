"""A MILP over links and modules alone. It gains rows as failures are found to matter, and bounds the cost."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.numbering import Element
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..cut_sets import most_violated
from ..milp import Milp, Row
from ..problem import Problem
from ..quotas import quotas
from .catalogue import Sizing, catalogue_of
from .judge import Breach, Judge
from .split import Need, SplitRerouting

_CUTS_TRIED, _CUTS_ADDED = 1500, 150  # in a round
_PROGRAMS_ADDED = 12
_LEAST_COEFFICIENT = 1e-7  # of a row's need: the solver would drop a smaller one, so it is raised to this
_LEAST_GAIN = 2e-4  # of the bound, in a round that is worth another
_FOR_MANY_SMALL_SOLVES = dict.fromkeys(
    (
        "mip_allow_restart",
        "mip_heuristic_run_rins",
        "mip_heuristic_run_rens",
        "mip_heuristic_run_root_reduced_cost",
        "mip_heuristic_run_feasibility_jump",
    ),
    False,
)


class Proposal(NamedTuple):
    sizings: list[Sizing]  # the cheapest found first; none if there is none, or the solver gave up
    bound: float  # on the cost of every design not yet excluded
    finished: bool  # the first is the cheapest


class CostModel:
    def __init__(self, problem: Problem, kind: str) -> None:
        self._problem, self._catalogue = problem, catalogue_of(problem)
        self._split = SplitRerouting(problem, kind)
        catalogue, existing = self._catalogue, self._catalogue.existing
        link_prices = np.append(np.zeros(existing), problem.candidate_costs[: len(problem.new_links)])
        prices = np.append(link_prices, catalogue.price)
        self.unit = float(np.median(prices[prices > 0])) if prices.any() else 1.0
        self._step = math.gcd(*map(int, prices)) if not (prices % 1).any() else 0
        replacers: dict[int | None, list[int]] = {}
        for index, candidate in enumerate(problem.candidates[: len(problem.new_links)]):
            replacers.setdefault(candidate.replaces, []).append(existing + index)
        self._sure = np.array(
            [
                link < existing and not problem.removals and link not in replacers
                for link in range(len(link_prices))
            ],
            np.bool_,
        )
        self._milp = milp = Milp(**_FOR_MANY_SMALL_SOLVES)
        self._present = milp.add_columns(link_prices / self.unit, self._sure, 1.0, whole=True)
        self._counts = milp.add_columns(catalogue.price / self.unit, 0.0, catalogue.most, whole=True)
        self._removed = milp.add_columns(np.zeros(existing if problem.removals else 0), whole=True)
        self._columns = np.append(self._present, self._counts)
        self._lots: list[dict[int, int]] | None = None
        self._mattered: list[Element | None] = []  # the failures that gave a row, the latest first
        self._work = 0  # columns of the linear programs solved so far

        rows = [
            Row([count, self._present[link]], [1.0, -most], most=0.0)
            for count, link, most in zip(self._counts, catalogue.link_of, catalogue.most, strict=True)
            if not self._sure[link]
        ]
        for link in np.flatnonzero(~self._sure[:existing]).tolist():
            causes = [*replacers.get(link, ()), *self._removed[link : link + 1]]
            rows += [Row([link, *causes], least=1.0), *(Row([link, cause], most=1.0) for cause in causes)]
        rows.append(Row(self._present[existing:], most=problem.most_links))
        rows.append(Row(self._removed, least=problem.removals, most=problem.removals))
        for candidates, uses, most, freed_by in quotas(problem):
            freed = self._removed[sorted(freed_by) if problem.removals else []]
            rows.append(Row([*(existing + candidates), *freed], [*uses, *[-1] * len(freed)], most=most))
        milp.add_rows(rows)
        self._prices, self._most_cost = prices, math.inf
        self.limit_cost(problem.most_cost)

    def limit_cost(self, most: float) -> None:
        if most < self._most_cost:
            self._most_cost = most
            self._milp.add_rows(
                [Row(self._columns, self._prices / self.unit, most=most / self.unit * (1 + 1e-7))]
            )

    def tighten(self, most_work: float) -> Iterator[float]:
        """Add the rows that the relaxation breaks: cuts first. It yields each bound on the way."""
        bound, stalled = 0.0, 0
        while stalled < 3 and (relaxed := self._milp.relax()) is not None:
            before, bound = bound, relaxed.bound * self.unit
            yield self._rounded_up(bound)
            stalled = 0 if bound > before * (1 + _LEAST_GAIN) or bound <= 0 else stalled + 1
            added = self._add_cuts(relaxed.values)
            if stalled or not added:
                failures = self._split.failures(relaxed.values[self._present])
                added += self._add_rerouting(relaxed.values, [*self._mattered, *failures], most_work)
            if not added:
                return

    def solve(self, nodes: int | None) -> Proposal:
        found = self._milp.solve(nodes=nodes)
        solutions = [] if found.values is None else [found.values, *found.earlier]
        return Proposal(
            list(map(self._sizing, solutions)), self._rounded_up(found.bound * self.unit), found.finished
        )

    def learn(self, sizing: Sizing, failure: Element | None) -> None:
        """Add what a solution lacks for split flows: across any cut, or after a failure that it fails."""
        values = np.append(
            np.isin(self._present, self._catalogue.present(sizing.links)), sizing.counts
        ).astype(np.float64)
        if not self._add_cuts(values):
            self._add_rerouting(values, [failure], math.inf)

    def require(self, sizing: Sizing) -> bool:
        """Add the rows of other constraints that these links break, and say if there were any."""
        problem, catalogue = self._problem, self._catalogue
        absent = frozenset(range(len(catalogue.links))).difference(catalogue.present(sizing.links).tolist())
        network = problem.beside_old_links(range(len(problem.new_links)))
        cuts = [cut for each in problem.requirements for cut in each.rows(problem, network, absent)]
        self._milp.add_rows(Row(self._present[list(cut.links)], least=cut.needed) for cut in cuts)
        return bool(cuts)

    def exclude_links(self, links: Design) -> None:
        self._differ(*self._choices(links))

    def exclude(self, sizing: Sizing) -> None:
        self._differ(*self._choices(sizing.links, sizing.counts, np.ones(len(sizing.counts), np.bool_)))

    def exclude_alike(self, sizing: Sizing, judge: Judge, breach: Breach) -> None:
        """Exclude the designs that would route every flow as this one did after that failure."""
        catalogue = self._catalogue
        binding, load = judge.binding_links(sizing.counts, breach)
        tight, loaded = np.zeros((2, len(catalogue.links)), np.bool_)
        tight[judge.present] = binding
        loaded[judge.present] = (load > catalogue.installed[judge.present]).any(axis=1)
        counts = sizing.counts * (tight | loaded)[catalogue.link_of]
        self._differ(*self._choices(sizing.links, counts, tight[catalogue.link_of]))

    def _choices(
        self, links: Design, counts: Ints | None = None, exact: Flags | None = None
    ) -> tuple[list[int], list[int]]:
        """The 0-or-1 columns that a design sets, and those that it leaves of links and `exact` modules."""
        existing = self._catalogue.existing
        taken = [*(existing + index for index in links.added), *self._removed[list(links.removed)]]
        left = sorted(set(self._present[existing:].tolist()).difference(taken))
        if counts is not None and exact is not None:
            for lots, count, is_exact in zip(self._lot_columns(), counts.tolist(), exact, strict=True):
                taken += [column for size, column in lots.items() if count & size]
                left += [column for size, column in lots.items() if is_exact and not count & size]
        return taken, left

    def _differ(self, taken: list[int], left: list[int]) -> None:
        signs = [*[-1.0] * len(taken), *[1.0] * len(left)]
        self._milp.add_rows([Row([*taken, *left], signs, least=1.0 - len(taken))])

    def _lot_columns(self) -> list[dict[int, int]]:
        """The counts in binary, which only excluding a design needs."""
        if self._lots is None:
            self._lots = []
            for count, sizes in zip(self._counts, self._catalogue.lots, strict=True):
                columns = self._milp.add_columns(np.zeros(len(sizes)), whole=True).tolist()
                self._milp.add_rows([Row([*columns, count], [*sizes, -1.0], 0.0, 0.0)])
                self._lots.append(dict(zip(sizes, columns, strict=True)))
        return self._lots

    def _sizing(self, values: Floats) -> Sizing:
        added = np.flatnonzero(values[self._present[self._catalogue.existing :]])
        links = Design(tuple(added.tolist()), tuple(np.flatnonzero(values[self._removed]).tolist()))
        return Sizing(links, values[self._counts].astype(np.int64))

    def _add_cuts(self, values: Floats) -> int:
        catalogue, present = self._catalogue, values[self._present]
        bought = catalogue.bought(values[self._counts])
        installed = np.minimum(catalogue.installed[:, 0], self._split.total)
        whole = not (values[self._columns] % 1).any()
        # Rounding can ask for up to one more of the largest thing that is bought.
        margin = 0.0 if whole else float(np.append(catalogue.capacity, installed[~self._sure]).max(initial=0))
        rows = {}
        for need in islice(self._split.tight_cuts(present, bought, margin), _CUTS_TRIED):
            watch.check_time()
            if found := self._violated(need, values):
                rows[bytes(np.asarray(found[1].columns).data), found[1].least] = found
        self._milp.add_rows(row for _, row in sorted(rows.values(), key=lambda each: -each[0])[:_CUTS_ADDED])
        return len(rows)

    def _add_rerouting(self, values: Floats, failures: list[Element | None], most_work: float) -> int:
        present, bought = values[self._present], self._catalogue.bought(values[self._counts])
        added = 0
        for failure in dict.fromkeys(failures):
            if self._work >= most_work:
                break
            self._work += self._split.columns
            if need := self._split.unmet_need(failure, present, bought):
                rounded = self._violated(need, values)
                self._milp.add_rows([self._row(*self._terms(need)), *([rounded[1]] if rounded else [])])
                self._mattered = [failure, *(each for each in self._mattered if each != failure)]
                if (added := added + 1) == _PROGRAMS_ADDED:
                    break
            elif failure in self._mattered:
                self._mattered.remove(failure)
        return added

    def _terms(self, need: Need) -> tuple[Floats, float]:
        """By column, and what is left to find beside the links that every design has."""
        catalogue = self._catalogue
        terms = np.append(need.installed * ~self._sure, need.per_unit[catalogue.link_of] * catalogue.capacity)
        return terms, need.traffic - float(need.installed @ self._sure)

    def _violated(self, need: Need, values: Floats) -> tuple[float, Row] | None:
        terms, traffic = self._terms(need)
        if traffic <= 0:
            return None
        used, values = np.flatnonzero(terms), values[self._columns]
        if not values[used].any():
            return math.inf, self._row(terms, traffic)
        if (found := most_violated(terms[used], traffic, values[used])) is None:
            return None
        return found[0], Row(self._columns[used], np.maximum(found[1], _LEAST_COEFFICIENT), least=found[2])

    def _row(self, terms: Floats, traffic: float) -> Row:
        used = np.flatnonzero(terms)
        return Row(self._columns[used], np.clip(terms[used] / traffic, _LEAST_COEFFICIENT, 1.0), least=1.0)

    def _rounded_up(self, bound: float) -> float:
        if self._step and math.isfinite(bound):
            bound = float(math.ceil(bound / self._step - 1e-9) * self._step)
        return max(bound, 0.0)
