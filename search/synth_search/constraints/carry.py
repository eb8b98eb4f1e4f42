"""`--carry`: every flow gets a route with nothing down, and again after any one failure.

A flow that a failure leaves no route even at unlimited capacity is exempt. So a new link can break it, and so
can a new module, which draws early flows onto routes that later ones needed.
"""

from collections.abc import Collection
from dataclasses import dataclass

from synth_evaluators import watch
from synth_evaluators.model import Design, SynthError, UnreachableError

from ..findings import Findings
from ..phases import Phases, SearchedConstraint
from ..problem import Aside, Problem
from ..runtime.run import Run
from .infeasibility import more_room, no_design, price_without_limits
from .target import Target


@dataclass(frozen=True)
class Carry(SearchedConstraint):
    """Its methods import `carrying` late, because that loads the flow kernels and the solver."""

    kind: str

    option = "--carry"
    has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        from ..carrying.catalogue import catalogue_of
        from ..carrying.judge import breach_of

        return breach_of(problem, self.kind, catalogue_of(problem).sizing(design)) is None

    def clause(self, problem: Problem) -> str:
        return f"carries every flow after each {self.kind} failure"

    def breach(self, problem: Problem, design: Design) -> str | None:
        from ..carrying.catalogue import catalogue_of
        from ..carrying.shortage import worst_breach

        return worst_breach(problem, self.kind, catalogue_of(problem).sizing(design))

    def repaired(self, problem: Problem, design: Design, barred: Collection[int]) -> Design | None:
        from ..carrying.annealing import completed

        return completed(problem, self.kind, design, barred)

    def phases(self, run: Run, usual: Phases) -> Phases:
        from ..carrying.search import phases

        return phases(run.problem, self, self.kind, usual) if run.problem.stations is None else {}

    def refusal(self, problem: Problem, aside: Aside) -> SynthError | None:
        from ..carrying.catalogue import catalogue_of
        from ..carrying.repair import Repairer
        from ..carrying.shortage import lasting_shortage

        if Repairer(problem, self.kind).repaired(catalogue_of(problem).sizing(Design())) is not None:
            return None
        if (shortage := lasting_shortage(problem, self.kind)) is None:
            return None
        if problem.candidates:
            bought = "candidate" if problem.builds_link.all() else "candidate and module"
            text = f"even with every {bought}{' within the budget' * problem.has_budget}, {shortage.words}"
        else:
            text = f"there is nothing to buy, and {shortage.words}"
        remedy = "Offer more candidates (see --max-length), or relax those flows' route limits and pins"
        if not shortage.lacks_route:
            remedy = _more_capacity(problem, "Raise --budget" if problem.has_budget else "")
            text += price_without_limits(problem, aside, "carries them") if problem.has_budget else ""
        return UnreachableError(text, remedy, file=problem.network.source or None, place=self.option)

    def explanation(self, problem: Problem, findings: Findings, aside: Aside) -> SynthError | None:
        if (breach := watch.attempt(lambda: self.breach(problem, Design()))) is None:
            return None
        others = problem.without(Carry, Target)
        if others.requirements and (easier := aside(others)) is not None and not easier.ranking.best:
            return None
        text = f"{no_design(problem, self, proved=findings.proved)}. As the network is, {breach}"
        remedy = _more_capacity(problem, more_room(problem, findings))
        return UnreachableError(
            text + price_without_limits(problem, aside, "carries them"), remedy, place=self.option
        )


def _more_capacity(problem: Problem, first: str) -> str:
    for_sale = any(
        link.modules and link.has_capacity for link in (*problem.network.links, *problem.new_links)
    )
    if for_sale and not (problem.has_budget or problem.seeks_cheapest) and problem.builds_link.all():
        return "Give --budget too: --add alone buys no module"
    remedy = "list more modules or candidates in the file"
    return f"{first}, or {remedy}" if first else remedy.capitalize()
