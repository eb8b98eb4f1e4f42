"""Greedy search for stations, taking turns with that for links. It is not always optimal."""

from synth_evaluators.model import Design

from ..links.greedy import greedy_from
from ..ranking import Scored
from ..runtime.run import Run, Step
from ..selection import best_of, improves
from .layout import consider_all, layout_of
from .local import assignment_moves, changes_links, descend, links_hold_the_loss
from .medians import affordable_centrals, greedy_placement

_CENTRALS_TRIED = 16


def greedy(run: Run) -> None:
    """Open the stations one at a time, then change the links, then place the stations again."""
    problem, stages = run.problem, run.findings.stages
    cheapest = layout_of(run.problem, Design()).rules.cheapest
    _greedy_stages(run, stages, problem.most_cost, Step("greedy", "Greedy"))
    if stages[0].cost > cheapest and (problem.has_budget or problem.seeks_cheapest or problem.curve):
        thrifty: list[Scored] = []
        _greedy_stages(run, thrifty, cheapest, Step("thrifty", "Greedy with the cheapest stations"))
        if improves(problem, thrifty[-1], stages[-1]):
            stages[:] = thrifty


def _greedy_stages(run: Run, stages: list[Scored], station_budget: float, step: Step) -> None:
    placed = _place(run, Design(), station_budget, step.part("stations", ": stations"), links_follow=True)
    stages[:] = [placed]
    if not changes_links(run.problem):
        return
    linking = step.part("links", ": link")
    stages += run.once(linking.key, lambda: greedy_from(run, placed.design, linking))
    if len(stages) == 1 and not links_hold_the_loss(run.problem, placed):
        return
    budget = min(station_budget, layout_of(run.problem, stages[-1].design).station_budget)
    again = _place(run, stages[-1].design, budget, step.part("stations again", ": stations again"))
    if improves(run.problem, again, stages[-1]):
        stages.append(again)


def _place(run: Run, design: Design, budget: float, step: Step, *, links_follow: bool = False) -> Scored:
    """The best greedy placement on a design's links, around each of the likeliest central stations."""
    layout = layout_of(run.problem, design)

    def around_each() -> Scored:
        centrals = affordable_centrals(layout.guide, layout.rules, budget)[:_CENTRALS_TRIED]
        placements = [greedy_placement(layout.guide(each), layout.rules, each, budget) for each in centrals]
        return best_of(run.problem, consider_all(run, layout, placements, step))

    (placed,) = run.once(step.key, lambda: [around_each()])
    if layout.independent or (links_follow and links_hold_the_loss(run.problem, placed)):
        return placed
    return descend(run, placed, (assignment_moves,), step.part("assignment", ", assigning"))
