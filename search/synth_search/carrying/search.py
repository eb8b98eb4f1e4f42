"""The cheapest designs that carry: first designs, a bound, annealing, and a proof in order of cost."""

import math
from contextlib import suppress
from functools import partial
from itertools import count

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.numbering import Element, Numbering

from ..findings import SolverProof
from ..links.exact import exact
from ..links.greedy import quick_removal
from ..phases import Phase, Phases
from ..problem import Constraint, Problem
from ..ranking import compare_values
from ..runtime.run import GapReached, Run
from ..selection import worth_finding
from .annealing import Annealer
from .catalogue import Sizing, catalogue_of
from .cost_model import CostModel
from .judge import NOTHING, Breach, Judge, judge_of
from .repair import Repairer

# With no time limit, work is counted, so that the answer is the same on every run.
_BOUND_WORK = 1e5  # columns of the linear programs solved
_MOVES_AN_ITEM = 60  # for each link that could be built or upgraded
_ANNEALING_WORK = 4e8  # moves × failures × the cells of one failure
_PROOF_WORK = 10_000  # solves × those links
_REPAIR_ROUNDS = 3
_NEAR = 10  # a gap of more than this many median prices is left to annealing first
_MOST_SOLVES, _PROOF_NODES = 150, 200
_BOUND_SHARE, _QUICK_PROOF_SHARE, _ANNEALING_SHARE = 0.25, 0.2, 0.9  # of the time left
_SHARE_BESIDE_OTHERS = 0.4
_CUT_SHORT = (
    "With no time limit, the search stops after a fixed amount of work. "
    "Give --time-limit to let it search for longer."
)


def phases(problem: Problem, carry: Constraint, kind: str, usual: Phases) -> Phases:
    sizing = Phase("carry", partial(_search, carry=carry, kind=kind))
    if _can_finish(problem):
        proved = [sizing, Phase("exact", exact)]  # in case the solver gives up
        return {"auto": proved, "local": [sizing], "exact": proved, "ilp": [sizing]}
    first = sizing._replace(share=_SHARE_BESIDE_OTHERS)
    proving = sizing if problem.seeks_cheapest else first  # it gives way by itself where it does not lead
    return {
        "auto": [proving, *usual["auto"]],
        "local": [first, *usual["local"]],
        "exact": [proving, *usual["exact"]],
        "ilp": [sizing],
    }


def _can_finish(problem: Problem) -> bool:
    """Whether the request is for the cheapest design, and the model sees all of it."""
    return problem.seeks_cheapest and all(each.has_rows for each in problem.requirements)


def _search(run: Run, carry: Constraint, kind: str) -> None:
    state = _Search(run, carry, kind)
    try:
        state.run()
    finally:
        with suppress(watch.OutOfTime, GapReached), watch.overtime():
            state.offer_best()
        if run.strategy.name == "ilp" and run.ranking.best:
            run.findings.solver_proof = state.proof()


class _Search:
    def __init__(self, run: Run, carry: Constraint, kind: str) -> None:
        self._run, self._problem, self._kind = run, run.problem, kind
        self._catalogue, self._repairer = catalogue_of(run.problem), Repairer(run.problem, kind)
        self._others = [each for each in run.problem.requirements if each != carry]
        self._annealer = Annealer(run.problem, kind, self._accepts, run.strategy.seed)
        self._model = CostModel(run.problem, kind)
        self._offered: set[Design] = set()
        self._bound = 0.0  # on the cost of the designs not yet offered
        self._settled = False

    def run(self) -> None:
        run, name = self._run, self._run.strategy.name
        timed, items = (
            watch.seconds_left() < math.inf,
            len(self._problem.new_links) + len(self._catalogue.lots),
        )
        self._start()
        if name != "local":
            watch.attempt(lambda: self._tighten(_BOUND_WORK * (10 if timed else 1)), _BOUND_SHARE)
            if self._proof_is_near():
                solves = min(_MOST_SOLVES, _PROOF_WORK // (items + 1))
                watch.attempt(lambda: self._in_cost_order(solves, _PROOF_NODES), _QUICK_PROOF_SHARE)
        if self._settled:
            return
        if (best := self._annealer.best) is not None and self._catalogue.cost(best) > self._bound:
            judge = judge_of(self._problem, self._kind, best.links)
            affordable = (
                math.inf if timed else _ANNEALING_WORK / (len(judge.failures) * judge.readmitter.cells)
            )
            moves = int(min(_MOVES_AN_ITEM * items * (4 if timed else 1), affordable))
            gives_way = name in ("auto", "exact") and self._problem.seeks_cheapest and not self._leads()
            share = _SHARE_BESIDE_OTHERS if gives_way else _ANNEALING_SHARE
            watch.attempt(lambda: self._annealer.anneal(best, moves, self.offer_best), share)
            self._polish(self._annealer.best)
        needs_proof = _can_finish(self._problem) or not (run.ranking.best or self._others)
        if name == "ilp":
            goes_on = timed or (needs_proof and not run.ranking.best)
        else:
            goes_on = needs_proof or self._leads()
        if goes_on and name != "local":
            self._in_cost_order(None, None)
        elif name == "ilp" and not timed:
            run.note(_CUT_SHORT)
        watch.check_time()

    def _leads(self) -> bool:
        """Whether the cheapest design that it knows meets the whole request, so that it can be proved."""
        best, ranking = self._annealer.best, self._run.ranking
        if best is None or not (self._problem.seeks_cheapest and ranking.best):
            return False
        return compare_values(self._catalogue.cost(best), ranking.best[0].cost) == 0

    def offer_best(self) -> None:
        for _, sizing in self._annealer.cheapest:
            self._offer(sizing)
        self._run.save_point()

    def proof(self) -> SolverProof:
        cost = min(each.cost for each in self._run.ranking.kept)
        if self._annealer.best is not None and not self._problem.has_target:
            cost = min(cost, self._catalogue.cost(self._annealer.best))
        bound = min(self._bound, cost)
        return SolverProof("cost", cost, bound, 1 - bound / cost if cost else 0.0, bound == cost, "HiGHS")

    def _start(self) -> None:
        """From a resumed search's best, from the usual practice, and from nothing."""
        watch.progress("Sizing for each failure")
        problem, catalogue = self._problem, self._catalogue
        links = quick_removal(self._run, Design()) if problem.removals else Design()
        for each in self._others:
            if not each.holds(problem, links):
                links = each.repaired(problem, links, ()) or links
        bare = catalogue.sizing(links)
        known = [catalogue.sizing(each.design) for each in self._run.ranking.best[:1]]
        for start in (*known, self._repairer.for_worst_loads(bare.links), bare):
            self._polish(start)

    def _polish(self, sizing: Sizing | None) -> None:
        repaired = sizing and self._repairer.repaired(sizing)
        for _ in range(_REPAIR_ROUNDS):  # each repair can undo the other's
            if repaired is None or self._accepts(repaired):
                break
            design = self._catalogue.design(repaired)
            unmet = next(each for each in self._others if not each.holds(self._problem, design))
            mended = unmet.repaired(self._problem, design, ())
            repaired = None if mended is None else self._repairer.repaired(self._catalogue.sizing(mended))
        if repaired is not None and self._accepts(repaired):
            self._annealer.pruned(repaired)
            self.offer_best()

    def _accepts(self, sizing: Sizing) -> bool:
        design = self._catalogue.design(sizing) if self._others else sizing.links
        return all(each.holds(self._problem, design) for each in self._others)

    def _offer(self, sizing: Sizing) -> None:
        design = self._catalogue.design(sizing)
        if design not in self._offered and self._problem.within_limits(design):
            self._run.consider(design)
            self._offered.add(design)
            self._raise_bound(self._bound)

    def _tighten(self, most_work: float) -> None:
        for bound in self._model.tighten(most_work):
            watch.progress("Bounding the cost")
            self._raise_bound(bound)
            if self._annealer.best is not None and bound >= self._catalogue.cost(self._annealer.best):
                return

    def _proof_is_near(self) -> bool:
        best = self._annealer.best
        return best is None or self._catalogue.cost(best) - self._bound <= _NEAR * self._model.unit

    def _in_cost_order(self, solves: int | None, nodes: int | None) -> None:
        """Judge the model's cheapest design and exclude it, until no design that is left could rank."""
        run, model = self._run, self._model
        for done in count() if solves is None else range(solves):
            watch.progress("Proving", done)
            if self._problem.seeks_cheapest and (bar := run.ranking.bar):
                model.limit_cost(bar.cost)
            proposal = model.solve(nodes)
            self._raise_bound(proposal.bound)
            if proposal.bound == math.inf or not worth_finding(self._problem, run.ranking, 0.0, self._bound):
                self._settled = run.findings.proved = True
                return
            for sizing in proposal.sizings:
                self._examine(sizing)
            if not proposal.sizings:
                return
            if done & (done - 1) == 0:  # ever more seldom
                self._polish(proposal.sizings[0])
            run.save_point()
            enough = self._problem.top if run.strategy.name == "ilp" else 1
            if not self._problem.seeks_cheapest and len(run.ranking.best) >= enough and self._has_cheapest():
                self._settled = True
                return
            if nodes is not None and not proposal.finished:
                return

    def _has_cheapest(self) -> bool:
        return self._bound >= min(each.cost for each in self._run.ranking.kept) * (1 - 1e-4)

    def _examine(self, sizing: Sizing) -> None:
        problem, model = self._problem, self._model
        if model.require(sizing) or not problem.within_limits(sizing.links):
            model.exclude_links(sizing.links)
            return
        judge = judge_of(problem, self._kind, sizing.links)
        if breach := judge.any_breach(sizing.counts):
            model.learn(sizing, _element(judge, breach))
            model.exclude_alike(sizing, judge, breach)
            return
        if self._accepts(sizing):
            self._annealer.record(sizing)
            self._offer(sizing)
        model.exclude(sizing)

    def _raise_bound(self, bound: float) -> None:
        self._bound = max(self._bound, bound)
        if self._problem.seeks_cheapest:
            self._run.raise_bound(self._bound)


def _element(judge: Judge, breach: Breach) -> Element | None:
    """The failure, with a link numbered as in the catalogue."""
    if breach.failure == NOTHING:
        return None
    kind, number = Numbering(judge.network).element(breach.failure)
    return Element(kind, int(judge.present[number]) if kind == "link" else number)
