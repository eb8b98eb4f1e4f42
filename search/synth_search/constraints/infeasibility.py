"""Saying why no design meets the request, and how near one can come."""

import math
from dataclasses import replace

import numpy as np

from synth_evaluators.model import Design, LimitError, SynthError, UnreachableError
from synth_evaluators.scores import Score
from synth_evaluators.wording import counted, listed

from ..candidates import added_names, removed_names
from ..findings import Findings
from ..problem import Aside, Constraint, Problem
from ..ranking import Scored, compare_values
from .choices import Choices
from .limits import Budget, Count

_LEAST_SHOWN = 1e-12  # a smaller loss disappears in the digits of its score


def no_design_error(problem: Problem, findings: Findings, stopped: str, aside: Aside) -> SynthError:
    if stopped in ("time limit", "interrupted"):
        nearest = findings.ranking.nearest_miss
        found = "" if nearest is None else f". The best so far {reaches(problem, nearest)}"
        return LimitError(
            f"the search stopped ({stopped}) before it met the request{found}",
            "Raise --time-limit" if stopped == "time limit" else "Give it more time",
        )
    for constraint in reversed(problem.constraints):
        if error := constraint.explanation(problem, findings, aside):
            return error
    last = problem.requirements[-1] if problem.requirements else None
    text = no_design(problem, last, proved=findings.proved)
    return UnreachableError(text, more_room(problem, findings), place=last.option if last else None)


def no_design(problem: Problem, last: Constraint | None, *, proved: bool) -> str:
    """That no design meets the constraints, up to the one that is to blame."""
    constraints = problem.constraints[: None if last is None else problem.constraints.index(last) + 1]
    clauses = [clause for each in constraints if (clause := each.clause(problem))]
    *first, final = clauses if last else [*clauses, "meets the request"]
    every = f"{', '.join(first)} and {final}" if first else final
    return f"{'there is' if proved else 'the search found'} no design that {every}"


def more_room(problem: Problem, findings: Findings) -> str:
    advice = [f"raise {each.option}" for each in problem.constraints if isinstance(each, Count | Budget)]
    if problem.constraint(Count) != Count(0):
        advice.append("offer more candidates")
    if problem.removals:
        advice.append("lower --remove")
    room = ", or ".join(advice)
    return (
        room.capitalize()
        if findings.proved
        else f"Try --strategy exact, which searches every design, or {room}"
    )


def price_without_limits(problem: Problem, aside: Aside, does: str) -> str:
    """What it would take without the limits: the least cost under a budget, or else the fewest links."""
    if not (problem.has_budget or problem.constraint(Count)):
        return ""
    by_count = not problem.has_budget
    links = problem.candidates[: len(problem.new_links)]
    priced = tuple(each._replace(cost=1.0) for each in links) if by_count else links
    kept = (
        each
        for each in problem.without(Count, Budget).constraints
        if each.most_loss(problem.score) == math.inf
    )
    unlimited = replace(problem, constraints=tuple(kept), candidates=priced)
    posed = unlimited if by_count else unlimited.with_modules()
    easier = aside(posed)
    if easier is None or not easier.ranking.best:
        return ""
    best = easier.ranking.best[0]
    design = posed.itemized(best.design)
    modules = sum(each.count for each in design.upgrades)
    bought = [counted(len(design.added), "new link")] * bool(design.added or not modules)
    count = " and ".join(bought + [counted(modules, "module")] * bool(modules))
    proved = compare_values(easier.bound or 0.0, best.cost) >= 0
    if by_count:
        # The count was sought without modules, and they might spare some links.
        is_least = proved and (problem.builds_link.all() or all(each.monotone for each in posed.requirements))
        return f". It takes {count}" if is_least else f". It can be done with {count}"
    which = f"that {does}" if proved else "found"
    return f". The cheapest {which} costs {best.cost:,.10g}, with {count}"


def more_links(problem: Problem) -> str:
    return (
        "Raise --add" if problem.constraint(Count) == Count(0) else "Offer more candidates (see --max-length)"
    )


def affordable_links(problem: Problem) -> tuple[int, ...]:
    """The candidate links that the count and the budget allow singly."""
    return tuple(np.flatnonzero(problem.without(Choices).still_open(Design()) & problem.builds_link).tolist())


def at_best(problem: Problem, links: tuple[int, ...]) -> str:
    if not links:
        return "with no candidate within the budget" if problem.most_links else "with no new link"
    return f"even with every candidate{' that fits the budget' * (len(links) < len(problem.new_links))} built"


def reaches(problem: Problem, scored: Scored) -> str:
    network, design = problem.network, problem.itemized(scored.design)
    changes = [f"−{name}" for name in removed_names(network, design.removed)]
    changes += [f"+{name}" for name in added_names(network, problem.new_links, design.added)]
    changes += ["modules"] * bool(design.upgrades)
    how = f"with {listed(changes)} at a cost of {scored.cost:,.7g}" if changes else "with no new link"
    return f"is {score_text(problem.score, scored.loss.value)}, {how}"


def score_text(score: Score, loss: float) -> str:
    if 0 < loss < _LEAST_SHOWN and not score.is_loss:
        return f"1 − {loss:.3g}"
    return f"{score.value(loss if loss < 0.5 else round(loss, 13)):.13g}"


def limit_text(score: Score, least_loss: float) -> str:
    """Rounded so that a limit is never printed as tighter than it is."""
    if least_loss > 0:
        step = 10.0 ** (math.floor(math.log10(least_loss)) - 2) if least_loss < _LEAST_SHOWN else 1e-13
        least_loss = (
            math.floor(least_loss / step + 0.01) * step
        )  # the hundredth is for its own rounding error
    return score_text(score, least_loss)
