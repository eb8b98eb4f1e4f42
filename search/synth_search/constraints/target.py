"""`--target`: the score that a design must reach."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from synth_evaluators import scores
from synth_evaluators.model import Design, LimitError, SynthError, UnreachableError

from ..findings import Findings
from ..links.bounds.cut_bound import CutBound, least_loss
from ..problem import Aside, Constraint, Problem
from ..ranking import Scored, in_order
from .infeasibility import (
    affordable_links,
    at_best,
    limit_text,
    more_links,
    more_room,
    no_design,
    reaches,
    score_text,
)
from .limits import ROUNDING, Count


@dataclass(frozen=True)
class Target(Constraint):
    loss: float

    option = "--target"

    def holds(self, problem: Problem, design: Design) -> bool:
        """It is judged after scoring, by `most_loss`, so that the nearest miss and the curve are kept."""
        return True

    def most_loss(self, score: scores.Score) -> float:
        # A target typed as a score near 1 carries that score's rounding error. One typed as a loss does not.
        return self.loss * (1 + ROUNDING) + math.ulp(0.5) * (not score.is_loss)

    def clause(self, problem: Problem) -> str:
        return f"reaches {self._in_words(problem)}"

    def refusal(self, problem: Problem, aside: Aside) -> SynthError | None:
        if not problem.groups:
            return None
        bound, links = CutBound(problem, Design(), for_many_links=True), affordable_links(problem)

        def out_of_reach(reason: str, loss: float, remedy: str) -> SynthError:
            text = f"{self._in_words(problem)} is out of reach: {reason} {limit_text(problem.score, loss)}"
            file = problem.network.source or None
            return UnreachableError(text, f"{remedy}, or relax the target", file=file, place=self.option)

        if not problem.reaches_target(bound.floor * (1 - ROUNDING)):
            ends = "terminals" if problem.score.uses_terminals else "flows' ends"
            reason = f"no new link helps when the {ends} are themselves down, and that alone limits it to"
            return out_of_reach(reason, bound.floor, "Raise those nodes' availability")
        too_dear = problem.most_links and len(links) < len(problem.new_links)
        remedy = "Raise --budget" if too_dear else more_links(problem)
        with_all = f"{at_best(problem, links)}{' and no link removed' * bool(problem.removals)}, it is"
        # Many candidates together are too dense to sweep.
        if problem.score.monotone and len(links) <= max(30, len(problem.network.nodes) // 4):
            with suppress(LimitError):
                loss = scores.loss(problem.beside_old_links(links), problem.objective, problem.settings)
                if not problem.reaches_target(loss.low):
                    return out_of_reach(with_all + " no better than" * (not loss.exact), loss.low, remedy)
        if not problem.reaches_target(limit := least_loss(bound.sums(Design(links)))):
            return out_of_reach(f"{with_all} no better than", limit, remedy)
        return None

    def explanation(self, problem: Problem, findings: Findings, aside: Aside) -> SynthError | None:
        nearest, settled = _nearest_miss(problem, findings, aside)
        if nearest is None and settled and len(problem.requirements) > 1:
            return None
        undecided = findings.ranking.undecided is not None
        text, remedy = (
            no_design(problem, self, proved=findings.proved and not undecided),
            more_room(problem, findings),
        )
        if nearest is not None:
            text += f". The best {'possible' if settled else 'found'} {reaches(problem, nearest)}"
        if undecided:
            text += ". Some design's interval holds the target, so it may reach it"
            remedy = "Lower --tolerance"
        return UnreachableError(text, f"{remedy}, or relax the target", place=self.option)

    def _in_words(self, problem: Problem) -> str:
        return f"{problem.objective} {score_text(problem.score, self.loss)}"


def _nearest_miss(problem: Problem, findings: Findings, aside: Aside) -> tuple[Scored | None, bool]:
    """The best design that fails the target alone, and whether it is proved that none is better."""
    nearest, others = findings.ranking.nearest_miss, problem.without(Target, Count).constraints
    # With a count, designs rank by their loss.
    easier = (
        aside(replace(problem, constraints=(Count(problem.most_links), *others))) if findings.proved else None
    )
    if easier is None:
        return nearest, False
    best = next(in_order([*easier.ranking.kept, *filter(None, [nearest])], cheapest=False), None)
    return best, easier.proved and (best is None or best.loss.exact)
