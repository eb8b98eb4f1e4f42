"""What `optimize` returns: the answer in a sentence, and what is proved of it."""

from dataclasses import replace

from synth_evaluators.model import Design
from synth_evaluators.scores import SCORES, Scores
from synth_evaluators.wording import counted
from synth_search.candidates import added_names, removed_names
from synth_search.constraints import Carry
from synth_search.findings import SolverProof
from synth_search.problem import Problem
from synth_search.ranking import NOISE, compare_values
from synth_search.solve import Outcome, Proposal

from ... import figures
from ...assumptions import assumptions_of
from ...presentation import Presentation
from ...results import Result
from ..shared import scores
from ..shared.caveats import STOPS, capacity_caveats, downtime_caveats, score_caveats, work_out_shortfall
from ..shared.flows import flow_tables, scene_of
from ..shared.slas import sla_comparison, sla_tables, sla_verdict
from ..shared.stations import station_tables
from .designs import (
    DesignRecord,
    Stage,
    controls_in_time,
    costs_are_lengths,
    design_record,
    design_scene,
    design_table,
    loss_curves,
    stage_records,
    stage_table,
    upgraded_links,
)
from .order import Exemption, OrderLine, exemption_table, exemptions_of, order_of, order_tables

_LINKS_NAMED = 3
_WIDE_PRICES = 2  # a chosen link's price over the cheapest candidate's


class OptimizeResult(Result):
    objective: str
    strategy: str
    baseline: Scores
    optimal: bool
    bound: float | None
    gap: float | None  # the share of the best design's loss, or cost, that is not proved necessary
    evaluated: int
    stopped: str
    designs: list[DesignRecord]
    order: list[OrderLine]  # the best design's
    exempt: list[Exemption] | None  # likewise, under --carry
    curve: list[DesignRecord] | None
    stages: list[Stage]
    solver_proof: SolverProof | None
    assumptions: list[str]
    inexact: dict[str, str]
    interval: dict[str, list[float]]  # the best design's
    _problem: Problem
    _outcome: Outcome

    def _present(self) -> Presentation:
        problem, outcome = self._problem, self._outcome
        best, baseline = outcome.designs[0].evaluation, outcome.baseline
        ranked = [(f"#{rank}", proposal) for rank, proposal in enumerate(outcome.designs, 1)]
        columns = [("Before", baseline), *((label, proposal.evaluation) for label, proposal in ranked)]
        compared = scores.before_and_after(baseline, best, "The best design, on every score")
        tables = (
            design_table("Best designs", problem, outcome, outcome.designs),
            *order_tables(self.order),
            exemption_table(self.exempt, outcome.designs[0]),
            *sla_tables(best, "The best design's SLAs"),
            *sla_comparison(columns, in_terminal=False),
            stage_table(problem, outcome),
            design_table("The best design at each cost", problem, outcome, outcome.curve),
            replace(compared, notes=tuple(score_caveats(best))),
            scores.side_by_side(columns, in_terminal=False),
            *station_tables(self.designs[0].control),
            *flow_tables(best, in_terminal=False),
        )
        return Presentation(
            title=f"Best designs for {problem.network.name or problem.network.source or 'the network'}",
            headline=_headline(self) + sla_verdict(self.designs[0].slas),
            tables=tuple(table for table in tables if table.rows),
            scenes=(
                *(design_scene(label, problem, proposal) for label, proposal in ranked),
                scene_of("Before", baseline),
            ),
            curves=loss_curves(problem, outcome),
            notes=(
                _certainty(self),
                *_price_note(problem, outcome.designs[0].scored.design),
                *capacity_caveats(best),
                *downtime_caveats(best, problem.objective),
            ),
            inexact=scores.inexact_lines_by_design(columns),
            assumptions=tuple(self.assumptions),
        )


def result_of(problem: Problem, strategy: str, outcome: Outcome, notes: list[str]) -> OptimizeResult:
    findings, best = outcome.findings, outcome.designs[0]
    evaluations = [outcome.baseline, *(each.evaluation for each in (*outcome.curve, *outcome.designs[::-1]))]
    optimal, bound, gap = _what_is_proved(problem, outcome)
    work_out_shortfall(best.evaluation)
    controls, cut_short = controls_in_time(outcome)

    def records(proposals: list[Proposal]) -> list[DesignRecord]:
        return [design_record(problem, each, controls.get(each.scored.design)) for each in proposals]

    return OptimizeResult(
        objective=problem.objective,
        strategy=strategy,
        baseline=outcome.baseline.scores,
        optimal=optimal,
        bound=bound if bound is None or problem.seeks_cheapest else problem.score.value(bound),
        gap=gap,
        evaluated=outcome.evaluated,
        stopped=outcome.stopped,
        designs=records(outcome.designs),
        order=order_of(problem, best),
        exempt=exemptions_of(problem, best),
        curve=records(outcome.curve) if problem.curve else None,
        stages=stage_records(problem, outcome),
        solver_proof=findings.solver_proof,
        assumptions=[
            *assumptions_of(outcome.baseline.network, outcome.baseline.losses),
            *notes,
            *findings.notes,
            *cut_short,
            *_target_notes(problem, outcome),
        ],
        inexact={name: reason for each in evaluations for name, reason in each.inexact.items()},
        interval=best.evaluation.interval,
        _problem=problem,
        _outcome=outcome,
    )


def _what_is_proved(problem: Problem, outcome: Outcome) -> tuple[bool, float | None, float | None]:
    """Whether the first design is optimal, the least loss or cost that any can have, and the gap."""
    findings, best = outcome.findings, outcome.designs[0]
    reached = best.scored.cost if problem.seeks_cheapest else best.evaluation.losses[problem.objective].high
    bound = findings.ranking.least if findings.proved else findings.bound
    if bound is None:
        return False, None, None
    if compare_values(bound, reached) >= 0:
        # A search that stopped at a gap has not settled the ties.
        return outcome.stopped != "gap reached", reached if bound >= reached * (1 - NOISE) else bound, 0.0
    # Intervals leave a gap. Those that overlap tie, but a cheaper design that may reach the target does not.
    return findings.proved and not (problem.seeks_cheapest or problem.is_screened), bound, 1 - bound / reached


def _target_notes(problem: Problem, outcome: Outcome) -> list[str]:
    best, undecided = outcome.designs[0].scored, outcome.findings.ranking.undecided
    cheaper = undecided is not None and undecided.cost < best.cost
    doubts = (
        ("the best design may fall short of it", not problem.reaches_target(best.loss.high)),
        ("a cheaper design may reach it", cheaper),
    )
    return [
        f"The target is judged by the middle of each interval, and {doubt}: lower --tolerance to settle that."
        for doubt, holds in doubts
        if holds
    ]


def _headline(result: OptimizeResult) -> str:
    problem, best = result._problem, result._outcome.designs[0]
    name = problem.objective
    before, after = result._outcome.baseline.losses[name], best.evaluation.losses[name]
    blocked = result._outcome.baseline.blocked_share(name), best.evaluation.blocked_share(name)
    actions = _actions(problem, best.scored.design)
    if not actions:
        reason = "already meets the request" if problem.seeks_cheapest else "is the best design found"
        if result.optimal and not problem.seeks_cheapest and not result.gap:
            reason = "cannot be improved within these limits"
        return f"The unchanged network {reason}, with {scores.state_in_words(name, after, blocked[1])}."
    carry = problem.constraint(Carry)
    exempt = " that leaves it a route" if result.exempt else ""
    carrying = f"{carry.clause(problem)}{exempt}, and " if carry else ""
    sentence = f"{_listed(actions)} {carrying}{scores.change_in_words(name, before, after, blocked)}"
    if best.scored.cost:
        sentence += f", at a cost of {figures.amount(best.scored.cost).text}"
        sentence += " km of new link" * costs_are_lengths(problem, [best])
    proof = f" {_claim(problem)}" if result.optimal and not _tie_rule(result) else ""
    return f"{sentence[0].upper()}{sentence[1:]}.{proof}"


def _certainty(result: OptimizeResult) -> str:
    """The objective, and what the search did and did not prove."""
    problem = result._problem
    label = scores.label(problem.objective)
    opening = f"The objective is {label}."
    if problem.seeks_cheapest:
        opening = f"The designs are ranked by cost, then by {label}."
    if problem.is_screened and problem.objective in result.inexact:
        opening += " Designs were screened by its lower limit after the likeliest failures."
    if result.optimal:
        rest = (
            f" {STOPS[result.stopped]}, so the others are the best so far." if result.stopped in STOPS else ""
        )
        limit = (
            f": {_limit(problem, result.bound, result.gap)}"
            if result.bound is not None and result.gap
            else ""
        )
        return f"{opening} The best design is proved optimal{_tie_rule(result)}{limit}.{rest}"
    if result.solver_proof is not None and not (problem.constraint(Carry) and problem.seeks_cheapest):
        unproved = "Nothing is proved about that score."
        proof = proof_in_words(result.solver_proof)
        stop = f" {STOPS[result.stopped]}." if result.stopped in STOPS else ""
        return f"{proof}{stop} {opening} {unproved}"
    unproved = "not proved optimal"
    if result.stopped in STOPS:
        unproved = f"{STOPS[result.stopped]}, so this is the best so far, and {unproved}"
    else:
        unproved = f"This is the best that {result.strategy} search found, and is {unproved}"
    if result.bound is None or result.gap is None or result.gap == 1:  # such a bound says nothing
        return f"{opening} {unproved}."
    return f"{opening} {unproved}: {_limit(problem, result.bound, result.gap)}."


def _price_note(problem: Problem, design: Design) -> list[str]:
    """`--add` alone will pay any price for the least gain."""
    if problem.has_budget or problem.seeks_cheapest or not design.added:
        return []
    prices = [candidate.cost for candidate in problem.candidates[: len(problem.new_links)]]
    if max(prices[index] for index in design.added) <= _WIDE_PRICES * min(prices):
        return []
    least, most = (figures.amount(price).text for price in (min(prices), max(prices)))
    return [
        f"--add ignores the links' prices, which run from {least} to {most}. To weigh them, give --budget."
    ]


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
    links_alone = problem.builds_link.all() and not (
        problem.removals or problem.stations or problem.requirements
    )
    if links_alone and 1 < problem.most_links < len(problem.candidates):
        within = " within the budget" * problem.has_budget
        return f"No other {problem.most_links} of the candidate links{within} do better."
    return "No other design within these limits does better."


def _actions(problem: Problem, design: Design) -> list[str]:
    network, actions = problem.network, []
    for verb, links in (
        ("removing", removed_names(problem.network, design.removed)),
        ("adding", added_names(problem.network, problem.new_links, design.added)),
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


def proof_in_words(proof: SolverProof) -> str:
    """The proof concerns cost or traffic, and never the objective."""
    value, found = figures.amount(proof.value).text, "" if proof.optimal else " found"
    if proof.quantity == "cost":
        best, limit = f"The cheapest design{found} that carries all traffic costs {value}", "costs less"
    else:
        best, limit = (
            f"Taking each priority in turn, the most traffic that a design{found} carries "
            f"within the limits is {value}",
            "carries more",
        )
    if proof.optimal or proof.bound is None or proof.gap is None:
        return f"{best}: {proof.solver} {'proved it' if proof.optimal else 'proved nothing'}."
    bound = (figures.at_least if proof.quantity == "cost" else figures.at_most)(proof.bound).text
    gap = figures.gap(proof.gap).text
    return f"{best}. {proof.solver} proved that none {limit} than {bound}, a gap of {gap}."
