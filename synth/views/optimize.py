"""How the result of `optimize` reads."""

from collections.abc import Sequence
from dataclasses import replace

from synth_evaluators.model import Design, Loss
from synth_evaluators.scores import SCORES
from synth_evaluators.wording import counted
from synth_search.names import added_names, removed_names
from synth_search.problem import Problem
from synth_search.solve import Outcome, Proposal

from .. import figures
from ..api.optimize_result import OptimizeResult, upgraded_links
from ..presentation import Cell, Curve, Presentation, Scene, Table
from . import scores
from .caveats import downtime_caveats, score_caveats
from .flows import flow_tables, scene_of
from .optimize_headline import certainty, headline
from .stations import placement_in_words

_SCORE_COLUMNS = ("Cost", "Value", "Nines", "Downtime a year", "Loss")
_CHANGES_NAMED = 8


def present(result: OptimizeResult) -> Presentation:
    problem, outcome = result._problem, result._outcome
    best, baseline = outcome.designs[0].evaluation, outcome.baseline
    ranked = [(f"#{rank}", proposal) for rank, proposal in enumerate(outcome.designs, 1)]
    columns = [("Before", baseline), *((label, proposal.evaluation) for label, proposal in ranked)]
    compared = scores.before_and_after(baseline, best, "The best design, on every score")
    tables = (
        _design_table("Best designs", problem, outcome, outcome.designs),
        _work_table(problem, outcome.designs[0]),
        _stage_table(problem, outcome),
        _design_table("The best design at each cost", problem, outcome, outcome.curve),
        replace(compared, notes=tuple(score_caveats(best))),
        scores.side_by_side(columns, in_terminal=False),
        *flow_tables(best, in_terminal=False),
    )
    return Presentation(
        title=f"Best designs for {problem.network.name or problem.network.source or 'the network'}",
        headline=headline(result),
        tables=tuple(table for table in tables if table.rows),
        scenes=(
            *(_scene(label, problem, proposal) for label, proposal in ranked),
            scene_of("Before", baseline),
        ),
        curves=_curves(problem, outcome),
        notes=(certainty(result), *downtime_caveats(best)),
        inexact=scores.inexact_lines_by_design(columns),
        assumptions=tuple(result.assumptions),
    )


def _design_table(title: str, problem: Problem, outcome: Outcome, proposals: list[Proposal]) -> Table:
    name, designs = problem.objective, [each.scored.design for each in proposals]
    rows = tuple(
        (
            rank,
            _changes(problem, each.scored.design, Design(), designs[: rank - 1]),
            *_score_cells(
                name, each.scored.cost, each.evaluation.losses[name], outcome.baseline.losses[name]
            ),
        )
        for rank, each in enumerate(proposals, 1)
    )
    return Table(title, ("#", "Changes", *_SCORE_COLUMNS), rows)


def _stage_table(problem: Problem, outcome: Outcome) -> Table:
    rows = []
    design, loss = Design(), outcome.baseline.losses[problem.objective]
    for number, stage in enumerate(outcome.findings.stages, 1):
        cells = _score_cells(problem.objective, stage.cost, stage.loss, loss)
        rows.append((number, _changes(problem, stage.design, design), *cells))
        design, loss = stage.design, stage.loss
    beaten = bool(rows) and design != outcome.designs[0].scored.design
    notes = ("The best design above is not greedy's.",) if beaten else ()
    return Table("What each greedy stage gained", ("Stage", "Changes", *_SCORE_COLUMNS), tuple(rows), notes)


def _work_table(problem: Problem, proposal: Proposal) -> Table:
    """The best design as a list of works, however many they are."""
    network, design, built = problem.network, proposal.scored.design, proposal.evaluation.network
    works = [("remove", network.links[index]) for index in design.removed]
    works += [("add", problem.candidates[index]) for index in design.added]
    works += [("upgrade", built.links[index]) for index in upgraded_links(design)]
    names = removed_names(problem, design.removed) + added_names(problem, design.added)
    names += [network.link_name(link) for verb, link in works if verb == "upgrade"]
    rows = tuple(
        (
            verb,
            name,
            None if link.length_km is None else figures.amount(link.length_km),
            figures.availability(1 - link.span_availability),
            figures.amount(link.capacity),
            figures.amount(link.cost) if verb == "add" else None,
        )
        for (verb, link), name in zip(works, names, strict=True)
    )
    columns = ("Work", "Link", "Length (km)", "Availability", "Capacity", "Cost")
    shown = None if design.upgrades or len(rows) > _CHANGES_NAMED else 0
    return Table("The best design, link by link", columns, rows, terminal_rows=shown)


def _score_cells(name: str, cost: float, loss: Loss, before: Loss) -> tuple[Cell, ...]:
    nines, downtime = figures.nines(loss.value), scores.downtime(name, loss)
    return figures.amount(cost), scores.value(loss), nines, downtime, scores.change(before, loss)


def _changes(problem: Problem, design: Design, before: Design, above: Sequence[Design] = ()) -> str:
    network = problem.network
    removed = removed_names(problem, (index for index in design.removed if index not in before.removed))
    added = added_names(problem, (index for index in design.added if index not in before.added))
    few = len(removed) + len(added) <= _CHANGES_NAMED
    parts = [
        f"{verb} {', '.join(links) if few else counted(len(links), 'link')}"
        for verb, links in (("remove", removed), ("add", added))
        if links
    ]
    if design.upgrades:
        parts.append(f"capacity on {counted(len(upgraded_links(design)), 'link')}")
    if design.placement is not None and design.placement != before.placement:
        same_links = [each for each in above if (each.added, each.removed) == (design.added, design.removed)]
        parts.append(placement_in_words(network, design.placement, [each.placement for each in same_links]))
    return "; ".join(parts) or ("routes only" if design.pinning else "none")


def _scene(label: str, problem: Problem, proposal: Proposal) -> Scene:
    design, links = proposal.scored.design, len(proposal.evaluation.network.links)
    return replace(
        scene_of(f"{label}: {_changes(problem, design, Design())}", proposal.evaluation),
        added=tuple(range(links - len(design.added), links)),
        removed=tuple(problem.network.links[index] for index in design.removed),
        upgraded=tuple(upgraded_links(design)),
    )


def _curves(problem: Problem, outcome: Outcome) -> tuple[Curve, ...]:
    name = problem.objective
    by_stage = [outcome.baseline.losses[name], *(stage.loss for stage in outcome.findings.stages)]
    unit, scale = figures.downtime_unit(by_stage[0].value)
    axis, scale = (
        (f"Downtime, {unit} a year", scale) if SCORES[name].is_share_of_time else (f"Loss, 1 − {name}", 1.0)
    )
    stage_points = tuple((float(stage), loss.value * scale) for stage, loss in enumerate(by_stage))
    cost_points = tuple((each.scored.cost, each.scored.loss.value * scale) for each in outcome.curve)
    curves = (
        Curve("The best design at each cost", "Cost", axis, cost_points, steps=True),
        Curve("After each greedy stage", "Stage", axis, stage_points),
    )
    return tuple(curve for curve in curves if len(curve.points) > 1)
