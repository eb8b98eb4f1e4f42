"""The answer of `optimize` in a sentence, and how sure it is."""

from synth_evaluators.model import Design
from synth_evaluators.scores import SCORES
from synth_evaluators.wording import counted
from synth_search.names import added_names, removed_names
from synth_search.problem import Problem

from .. import figures
from ..api.optimize_result import OptimizeResult, upgraded_links
from . import scores
from .solver import proof_in_words

_LINKS_NAMED = 3
_STOPS = {"time limit": "The search reached its time limit", "interrupted": "The search was interrupted"}


def headline(result: OptimizeResult) -> str:
    problem, best = result._problem, result._outcome.designs[0]
    name = problem.objective
    before, after = result._outcome.baseline.losses[name], best.evaluation.losses[name]
    actions = _actions(problem, best.scored.design)
    if not actions:
        reason = "already meets the request" if problem.seeks_cheapest else "is the best design found"
        if result.optimal and not problem.seeks_cheapest and not result.gap:
            reason = "cannot be improved within these limits"
        return f"The unchanged network {reason}, with {scores.state_in_words(name, after)}."
    sentence = f"{_listed(actions)} {scores.change_in_words(name, before, after)}"
    if best.scored.cost:
        sentence += f", at a cost of {figures.amount(best.scored.cost).text}"
    proof = f" {_claim(problem)}" if result.optimal and not _tie_rule(result) else ""
    return f"{sentence[0].upper()}{sentence[1:]}.{proof}"


def certainty(result: OptimizeResult) -> str:
    """The objective, and what the search did and did not prove."""
    problem = result._problem
    opening = f"The objective is {scores.label(problem.objective)}."
    if result.optimal:
        rest = (
            f" {_STOPS[result.stopped]}, so the others are the best so far."
            if result.stopped in _STOPS
            else ""
        )
        limit = (
            f": {_limit(problem, result.bound, result.gap)}"
            if result.bound is not None and result.gap
            else ""
        )
        return f"{opening} The best design is proved optimal{_tie_rule(result)}{limit}.{rest}"
    if result.solver_proof is not None:
        order = "by cost, then by that score" if problem.seeks_cheapest else "by that score"
        proof = proof_in_words(result.solver_proof)
        stop = f" {_STOPS[result.stopped]}." if result.stopped in _STOPS else ""
        return f"{proof}{stop} {opening} The designs are ranked {order}, of which nothing is proved."
    unproved = "not proved optimal"
    if result.stopped in _STOPS:
        unproved = f"{_STOPS[result.stopped]}, so this is the best so far, and {unproved}"
    else:
        unproved = f"This is the best that {result.strategy} search found, and is {unproved}"
    if result.bound is None or result.gap is None or result.gap == 1:  # such a bound says nothing
        return f"{opening} {unproved}."
    return f"{opening} {unproved}: {_limit(problem, result.bound, result.gap)}."


def _limit(problem: Problem, bound: float, gap: float) -> str:
    name = problem.objective
    if problem.seeks_cheapest:
        limit = f"cost less than {figures.at_least(bound).text}"
    else:
        limit = f"do better than {scores.limit_in_words(name, SCORES[name].loss_at(bound))}"
    return f"no design can {limit}, a gap of {figures.gap(gap).text}"


def _tie_rule(result: OptimizeResult) -> str:
    """The condition on a proof from intervals, where a tied design could in truth be the better."""
    return ", counting designs whose intervals overlap as tied" if result.objective in result.inexact else ""


def _claim(problem: Problem) -> str:
    if problem.seeks_cheapest:
        return "No cheaper design meets the request."
    links_alone = not (problem.remove or problem.stations or problem.survive)
    if links_alone and 1 < (problem.add or 0) < len(problem.candidates):
        within = "" if problem.budget is None else " within the budget"
        return f"No other {problem.add} of the candidate links{within} do better."
    return "No other design within these limits does better."


def _actions(problem: Problem, design: Design) -> list[str]:
    network, actions = problem.network, []
    for verb, links in (
        ("removing", removed_names(problem, design.removed)),
        ("adding", added_names(problem, design.added)),
    ):
        if len(links) > _LINKS_NAMED:
            actions.append(f"{verb} {len(links)} links")
        elif links:
            actions.append(f"{verb} {_listed(links)}")
    if design.upgrades:
        actions.append(f"buying capacity on {counted(len(upgraded_links(design)), 'link')}")
    if (placement := design.placement) is not None:
        hosts = [network.nodes[host].id for host in placement.stations]
        others = f" and {len(hosts)} more at {_listed(hosts)}" if hosts else ""
        actions.append(f"placing the central station at {network.nodes[placement.central].id}{others}")
    return [*actions, "rerouting the flows"] if design.pinning else actions


def _listed(items: list[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
