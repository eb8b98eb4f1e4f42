"""The designs that a search found, as records, as tables, on the map and as curves."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss, Network, Placement
from synth_evaluators.scores import SCORES, Scores
from synth_evaluators.wording import counted
from synth_search.candidates import added_indices, added_names, removed_names
from synth_search.problem import Problem
from synth_search.ranking import Scored
from synth_search.solve import Outcome, Proposal

from ... import figures
from ...presentation import Cell, Curve, Scene, Table
from ...results import Record
from ..shared import scores
from ..shared.flows import scene_of
from ..shared.records import Ends, ends_of, ids_of
from ..shared.slas import Sla, sla_records
from ..shared.stations import Control, control_of, has_control

_SCORE_COLUMNS = ("Cost", "Value", "Nines", "Downtime a year", scores.LOSS_CHANGE)
_CHANGES_NAMED = 8
_NODES_NAMED = 3
_UPGRADES_NAMED = 3


class Removed(Ends):
    id: str | None
    index: int  # from 0, among the file's links


class Added(Ends):
    id: str | None
    index: int  # from 0, among the file's candidates, or else the generated ones
    cost: float  # without its modules


class Upgraded(Ends):
    capacity: float  # the link's, with the modules bought
    id: str | None
    index: int | None  # from 0, among the file's links; None for one that the design adds
    cost: float  # of the modules


class Stations(Record):
    central: str
    stations: list[str]
    assignment: dict[str, str]


class DesignRecord(Record):
    added: list[Added]
    removed: list[Removed]
    upgraded: list[Upgraded]
    management: Stations | None
    cost: float
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    control: Control | None
    slas: list[Sla]
    _proposal: Proposal

    @property
    def network(self) -> Network:
        """The network with this design built, to evaluate, save or optimize further."""
        return self._proposal.evaluation.network


class Stage(Record):
    """What one greedy stage changed, with the total cost and the objective after it."""

    added: list[Added]
    removed: list[Removed]
    cost: float
    score: float
    gain: float


def upgraded_links(design: Design) -> list[int]:
    """Where the links that got modules are in the built network."""
    links = sorted({upgrade.link for upgrade in design.upgrades})
    return [link - sum(gone < link for gone in design.removed) for link in links]


def design_record(problem: Problem, proposal: Proposal, control: Control | None) -> DesignRecord:
    design, found = proposal.scored.design, proposal.evaluation
    built = found.network
    return DesignRecord(
        *_changed_links(problem, design, Design()),
        upgraded=_upgraded(problem, design, built),
        management=_stations(built),
        cost=proposal.scored.cost,
        scores=found.scores,
        inexact=found.inexact,
        interval=found.interval,
        control=control,
        slas=sla_records(found),
        _proposal=proposal,
    )


def _upgraded(problem: Problem, design: Design, built: Network) -> list[Upgraded]:
    records = []
    for number, place in zip(
        sorted({each.link for each in design.upgrades}), upgraded_links(design), strict=True
    ):
        link, index = built.links[place], number if number < len(problem.network.links) else None
        bought = (each for each in design.upgrades if each.link == number)
        cost = math.fsum(link.modules[each.module].cost * each.count for each in bought)
        records.append(Upgraded(*ends_of(built, link), link.capacity, link.id, index, cost))
    return records


def controls_in_time(outcome: Outcome) -> tuple[dict[Design, Control | None], list[str]]:
    """These admit the flows again, which is worth ending late for only in the best design."""
    controls: dict[Design, Control | None] = {}

    def explain(proposals: Sequence[Proposal]) -> bool:
        for each in proposals:
            if each.scored.design not in controls:
                watch.check_time()
                controls[each.scored.design] = control_of(each.evaluation)
        return True

    managed = [each for each in (*outcome.designs, *outcome.curve) if has_control(each.evaluation)]
    with watch.off_the_clock():
        watch.attempt(lambda: explain(managed[:1]))
    watch.attempt(lambda: explain(managed))
    if missing := len({each.scored.design for each in managed}) - len(controls):
        cause = watch.cause_of_stop()
        return controls, [
            f"Because of {cause}, control traffic is not explained for {counted(missing, 'design')}."
        ]
    return controls, []


def _changed_links(problem: Problem, design: Design, before: Design) -> tuple[list[Added], list[Removed]]:
    network, links = problem.network, problem.new_links
    new = [index for index in design.added if index not in before.added]
    added = [
        Added(*ends_of(network, links[index]), links[index].id, place, problem.candidates[index].cost)
        for index, place in zip(new, added_indices(network, links, new), strict=True)
    ]
    gone = [(index, network.links[index]) for index in design.removed if index not in before.removed]
    return added, [Removed(*ends_of(network, link), link.id, index) for index, link in gone]


def _stations(network: Network) -> Stations | None:
    if network.placement is None:
        return None
    from synth_evaluators.flows import complete_placement

    placement = complete_placement(network)
    assignment = {network.nodes[node].id: network.nodes[host].id for node, host in placement.assignment}
    return Stations(network.nodes[placement.central].id, ids_of(network, placement.stations), assignment)


def stage_records(problem: Problem, outcome: Outcome) -> list[Stage]:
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


def design_table(title: str, problem: Problem, outcome: Outcome, proposals: list[Proposal]) -> Table:
    name, designs = problem.objective, [each.scored.design for each in proposals]

    def cells(proposal: Proposal) -> tuple[Cell, ...]:
        """The baseline is routed as the best design is, and compares with no other kind of routing."""
        *own, change = _score_cells(
            name,
            proposal.scored.cost,
            proposal.evaluation.losses[name],
            outcome.baseline.losses[name],
            proposal.evaluation.blocked_share(name),
        )
        alike = (proposal.scored.design.pinning is None) == (outcome.designs[0].scored.design.pinning is None)
        return *own, change if alike else "routed otherwise"

    rows = tuple(
        (
            rank,
            _changes(problem, each.scored.design, Design(), designs[: rank - 1]),
            *cells(each),
        )
        for rank, each in enumerate(proposals, 1)
    )
    return Table(title, ("#", "Changes", *_SCORE_COLUMNS), rows)


def stage_table(problem: Problem, outcome: Outcome) -> Table:
    rows = []
    design, loss = Design(), outcome.baseline.losses[problem.objective]
    for number, stage in enumerate(_stages_to_show(outcome), 1):
        *cells, downtime, change = _score_cells(problem.objective, stage.cost, stage.loss, loss)
        shown = None if _may_block(problem, outcome) else downtime
        rows.append((number, _changes(problem, stage.design, design), *cells, shown, change))
        design, loss = stage.design, stage.loss
    beaten = bool(rows) and design != outcome.designs[0].scored.design
    notes = ("Each stage takes the best next step. The best design above is another, found later.",) * beaten
    columns, shown_rows = ("Stage", "Changes", *_SCORE_COLUMNS), 0 if problem.curve else None
    return Table("What each greedy stage gained", columns, tuple(rows), notes, shown_rows)


def _stages_to_show(outcome: Outcome) -> Sequence[Scored]:
    """A single stage is just one more design."""
    return outcome.findings.stages if len(outcome.findings.stages) > 1 else ()


def _may_block(problem: Problem, outcome: Outcome) -> bool:
    """Whether part of a loss may be traffic that is blocked with nothing down, which is no downtime."""
    if outcome.baseline.losses[problem.objective].low == 1:  # a design from nothing
        return bool(outcome.designs[0].evaluation.blocked_share(problem.objective))
    return bool(outcome.baseline.blocked_share(problem.objective))


def _score_cells(name: str, cost: float, loss: Loss, before: Loss, blocked: float = 0.0) -> tuple[Cell, ...]:
    return figures.amount(cost), *scores.cells(name, loss, blocked), scores.change(before, loss)


def _changes(problem: Problem, design: Design, before: Design, above: Sequence[Design] = ()) -> str:
    network = problem.network
    removed = removed_names(
        problem.network, (index for index in design.removed if index not in before.removed)
    )
    added = added_names(
        problem.network, problem.new_links, (index for index in design.added if index not in before.added)
    )
    few = len(removed) + len(added) <= _CHANGES_NAMED
    parts = [
        f"{verb} {', '.join(links) if few else counted(len(links), 'link')}"
        for verb, links in (("remove", removed), ("add", added))
        if links
    ]
    had = _capacity_bought(problem, before)
    if more := {
        name: bought - had[name]
        for name, bought in _capacity_bought(problem, design).items()
        if bought > had[name]
    }:
        each = ", ".join(f"+{figures.amount(capacity).text} on {name}" for name, capacity in more.items())
        parts.append(f"capacity {each}" if len(more) <= _UPGRADES_NAMED else f"capacity on {len(more)} links")
    if design.placement is not None and design.placement != before.placement:
        same_links = [each for each in above if (each.added, each.removed) == (design.added, design.removed)]
        parts.append(placement_in_words(network, design.placement, [each.placement for each in same_links]))
    return "; ".join(parts) or ("routes only" if design.pinning else "none")


def _capacity_bought(problem: Problem, design: Design) -> dict[str, float]:
    """By the name of the link."""
    network, bought = problem.network, defaultdict[str, float](float)
    if design.upgrades:
        links = [*network.links, *(problem.new_links[index] for index in design.added)]
        names = [*network.link_names(network.links), *added_names(network, problem.new_links, design.added)]
        for each in design.upgrades:
            bought[names[each.link]] += links[each.link].modules[each.module].capacity * each.count
    return bought


def design_scene(label: str, problem: Problem, proposal: Proposal) -> Scene:
    design, links = proposal.scored.design, len(proposal.evaluation.network.links)
    return replace(
        scene_of(f"{label}: {_changes(problem, design, Design())}", proposal.evaluation),
        added=tuple(range(links - len(design.added), links)),
        removed=tuple(problem.network.links[index] for index in design.removed),
        upgraded=tuple(upgraded_links(design)),
    )


def costs_are_lengths(problem: Problem, proposals: Sequence[Proposal]) -> bool:
    """Whether these designs cost just their new links' kilometres, as they do when no price is stated."""
    return all(
        math.isclose(
            each.scored.cost,
            math.fsum(problem.new_links[index].length_km or 0 for index in each.scored.design.added),
        )
        for each in proposals
    )


def loss_curves(problem: Problem, outcome: Outcome) -> tuple[Curve, ...]:
    """Loss against cost where that was asked for, and otherwise against greedy's stages."""
    name = problem.objective
    if len(outcome.curve) > 1:
        title = "The best design at each cost"
        across = "Cost, in km of new link" if costs_are_lengths(problem, outcome.curve) else "Cost"
        losses = [(each.scored.cost, each.scored.loss) for each in outcome.curve]
    else:
        title, across = "After each greedy stage", "Stage"
        by_stage = [outcome.baseline.losses[name], *(stage.loss for stage in _stages_to_show(outcome))]
        losses = [(float(stage), loss) for stage, loss in enumerate(by_stage)]
    # A network that is still in parts is down all year, which would flatten the rest.
    working = [(place, loss.value) for place, loss in losses if loss.value < 1]
    if len(working) < 2:
        return ()
    unit, scale = figures.downtime_unit(working[0][1])
    is_downtime = SCORES[name].is_share_of_time and not _may_block(problem, outcome)
    axis, scale = (f"Downtime, {unit} a year", scale) if is_downtime else (f"Loss, 1 − {name}", 1.0)
    points = tuple((place, loss * scale) for place, loss in working)
    return (Curve(title, across, axis, points, log_y=True, steps=len(outcome.curve) > 1),)


def placement_in_words(network: Network, placement: Placement, earlier: list[Placement | None]) -> str:
    """The hosts. Where an earlier placement has the same ones, also the nodes that are assigned otherwise."""
    central, *others = (network.nodes[host].id for host in (placement.central, *placement.stations))
    hosts = ", ".join([f"{central} (central)", *others])
    for other in earlier:
        if other is not None and (other.central, other.stations) == (placement.central, placement.stations):
            moves = [
                f"{network.nodes[node].id} under {network.nodes[manager].id}"
                for node, manager in sorted(set(placement.assignment).difference(other.assignment))
            ]
            if len(moves) > _NODES_NAMED:
                moves = [f"{len(moves)} nodes under other stations"]
            return f"{hosts}; {', '.join(moves)}" if moves else hosts
    return hosts
