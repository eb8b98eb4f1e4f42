"""What `optimize` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Design, Network
from synth_evaluators.scores import Scores
from synth_search.problem import Problem
from synth_search.ranking import NOISE, Scored, compare_values
from synth_search.run import SolverProof
from synth_search.solve import Outcome, Proposal

from ..assumptions import assumptions_of
from ..results import Record, Result
from .control_records import Control, control_of
from .records import Ends, ends_of, ids_of

if TYPE_CHECKING:
    from ..presentation import Presentation


@dataclass(frozen=True)
class Upgraded(Ends):
    capacity: float  # the link's, with the modules bought


@dataclass(frozen=True)
class Stations(Record):
    central: str
    stations: list[str]
    assignment: dict[str, str]


@dataclass(frozen=True)
class DesignRecord(Record):
    added: list[Ends]
    removed: list[Ends]
    upgraded: list[Upgraded]
    management: Stations | None
    cost: float
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    _proposal: Proposal = field(repr=False, compare=False)

    @property
    def network(self) -> Network:
        """The network with this design built, to evaluate, save or optimize further."""
        return self._proposal.evaluation.network

    @cached_property
    def control(self) -> Control | None:
        return control_of(self._proposal.evaluation)


@dataclass(frozen=True)
class Stage(Record):
    """What one greedy stage changed, with the total cost and the objective after it."""

    added: list[Ends]
    removed: list[Ends]
    cost: float
    score: float
    gain: float


@dataclass(frozen=True)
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
    curve: list[DesignRecord] | None
    stages: list[Stage]
    solver_proof: SolverProof | None
    assumptions: list[str]
    inexact: dict[str, str]
    interval: dict[str, list[float]]  # the best design's
    _problem: Problem = field(repr=False, compare=False)
    _outcome: Outcome = field(repr=False, compare=False)

    def _present(self) -> "Presentation":
        from ..views.optimize import present

        return present(self)


def result_of(problem: Problem, strategy: str, outcome: Outcome, notes: list[str]) -> OptimizeResult:
    findings, best = outcome.findings, outcome.designs[0]
    evaluations = [outcome.baseline, *(each.evaluation for each in (*outcome.curve, *outcome.designs[::-1]))]
    optimal, bound, gap = _what_is_proved(problem, outcome)
    return OptimizeResult(
        objective=problem.objective,
        strategy=strategy,
        baseline=outcome.baseline.scores,
        optimal=optimal,
        bound=bound if bound is None or problem.seeks_cheapest else problem.score.value(bound),
        gap=gap,
        evaluated=outcome.evaluated,
        stopped=outcome.stopped,
        designs=[_design_record(problem, proposal) for proposal in outcome.designs],
        curve=[_design_record(problem, proposal) for proposal in outcome.curve] if problem.curve else None,
        stages=_stages(problem, outcome),
        solver_proof=findings.solver_proof,
        assumptions=[
            *assumptions_of(outcome.baseline.network, outcome.baseline.losses),
            *notes,
            *findings.notes,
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
        return True, reached if bound >= reached * (1 - NOISE) else bound, 0.0
    # Intervals leave a gap. Those that overlap tie, but a cheaper design that may reach the target does not.
    return findings.proved and not problem.seeks_cheapest, bound, 1 - bound / reached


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


def upgraded_links(design: Design) -> list[int]:
    """Where the links that got modules are in the built network."""
    links = sorted({upgrade.link for upgrade in design.upgrades})
    return [link - sum(gone < link for gone in design.removed) for link in links]


def _design_record(problem: Problem, proposal: Proposal) -> DesignRecord:
    design, found = proposal.scored.design, proposal.evaluation
    built = found.network
    upgraded = [built.links[index] for index in upgraded_links(design)]
    return DesignRecord(
        *_changed_links(problem, design, Design()),
        upgraded=[
            Upgraded(built.nodes[each.source].id, built.nodes[each.target].id, each.capacity)
            for each in upgraded
        ],
        management=_stations(built),
        cost=proposal.scored.cost,
        scores=found.scores,
        inexact=found.inexact,
        interval=found.interval,
        _proposal=proposal,
    )


def _changed_links(problem: Problem, design: Design, before: Design) -> tuple[list[Ends], list[Ends]]:
    network = problem.network
    return (
        [ends_of(network, problem.candidates[index]) for index in design.added if index not in before.added],
        [ends_of(network, network.links[index]) for index in design.removed if index not in before.removed],
    )


def _stations(network: Network) -> Stations | None:
    if network.placement is None:
        return None
    from synth_evaluators.flows import complete_placement

    placement = complete_placement(network)
    assignment = {network.nodes[node].id: network.nodes[host].id for node, host in placement.assignment}
    return Stations(network.nodes[placement.central].id, ids_of(network, placement.stations), assignment)


def _stages(problem: Problem, outcome: Outcome) -> list[Stage]:
    stages = []
    before = Scored(Design(), outcome.baseline.losses[problem.objective], 0.0)
    for after in outcome.findings.stages:
        score, gain = (
            problem.score.value(after.loss.value),
            before.loss.value - after.loss.value,
        )
        stages.append(Stage(*_changed_links(problem, after.design, before.design), after.cost, score, gain))
        before = after
    return stages
