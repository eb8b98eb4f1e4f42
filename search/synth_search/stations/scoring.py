"""Scoring placements for a run, on its workers where that pays."""

from synth_evaluators.model import Design, Loss, Placement

from ..objective import Objective
from ..ranking import Scored
from ..run import Run, Step
from .layout import Layout, layout_of

_PLACEMENTS_IN_A_BATCH = 16


def consider(run: Run, layout: Layout, placement: Placement) -> Scored:
    """Score a placement here and now, and rank it if it meets the request."""
    scored = layout.score(run.objective, placement)
    run.offer(scored)
    return scored


def consider_all(run: Run, layout: Layout, placements: list[Placement], step: Step) -> list[Scored]:
    if layout.exact:  # a look-up in the table, which each worker would have to build first
        return [consider(run, layout, placement) for placement in placements]
    starts = range(0, len(placements), _PLACEMENTS_IN_A_BATCH)
    batches = [(layout.links, placements[start : start + _PLACEMENTS_IN_A_BATCH]) for start in starts]
    found: list[Scored] = []
    for losses in run.map(step, _losses, batches):
        for loss in losses:
            design = layout.design(placements[len(found)])
            found.append(Scored(design, loss, run.problem.cost(design)))
            run.offer(found[-1])
    return found


def _losses(objective: Objective, batch: tuple[Design, list[Placement]]) -> list[Loss]:
    layout = layout_of(objective, batch[0])
    return [layout.score(objective, placement).loss for placement in batch[1]]
