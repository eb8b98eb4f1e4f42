"""What `rank` returns, and how it reads."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Link, Network
from synth_evaluators.scores import Evaluation, Scores
from synth_evaluators.wording import counted
from synth_search.ranking import compare_losses

from ...assumptions import merged_notes
from ...presentation import Cell, Presentation, Scene, Table
from ...results import Record, Result
from ..shared import scores
from ..shared.caveats import downtime_caveats, unmet_needs
from ..shared.flows import scene_of
from ..shared.records import ends_of
from ..shared.slas import Sla, sla_comparison, sla_records

_COLUMNS_IN_TERMINAL = 6


class RankedDesign(Record):
    source: str
    name: str
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    _evaluation: Evaluation

    @cached_property
    def slas(self) -> list[Sla]:
        return sla_records(self._evaluation)

    @property
    def _label(self) -> str:
        return self.source or self.name or "unnamed"


class RankResult(Result):
    objective: str
    designs: list[RankedDesign]
    baseline: RankedDesign | None
    assumptions: list[str]
    inexact: dict[str, str]
    _asked: tuple[str, ...]

    def _present(self) -> Presentation:
        designs = [*self.designs, *([self.baseline] if self.baseline else [])]
        names = [design.name for design in self.designs]
        labels = (
            names if len(set(names)) == len(names) and all(names) else [each._label for each in self.designs]
        )
        headings = [f"#{rank}" for rank in range(1, len(labels) + 1)] + ["Baseline"]
        columns = [(heading, design._evaluation) for heading, design in zip(headings, designs, strict=False)]
        scenes = [
            _scene(f"{heading} {label}".strip(), design, self.baseline)
            for heading, label, design in zip(headings, [*labels, ""], designs, strict=False)
        ]
        return Presentation(
            title=f"{counted(len(labels), 'design')} compared",
            headline=_headline(self, labels),
            tables=(
                _ranking(self, labels),
                *sla_comparison(columns),
                scores.side_by_side(columns, in_terminal=len(columns) <= _COLUMNS_IN_TERMINAL),
            ),
            scenes=tuple(scenes),
            notes=_caveats(self, columns),
            inexact=scores.inexact_lines_by_design(columns),
            assumptions=tuple(self.assumptions),
        )


def _caveats(result: RankResult, columns: list[tuple[str, Evaluation]]) -> tuple[str, ...]:
    notes = [
        (heading, [*unmet_needs(result._asked, found), *downtime_caveats(found)])
        for heading, found in columns
    ]
    return tuple(merged_notes(notes))


def _headline(result: RankResult, labels: list[str]) -> str:
    name = result.objective
    losses = [design._evaluation.losses[name] for design in result.designs]
    tied = len(losses) > 1 and compare_losses(losses[0], losses[1]) == 0
    standing = f"ties with {labels[1]} as the best" if tied else "is the best"
    opening = f"{labels[0]} {standing} of {counted(len(labels), 'design')} for {scores.label(name)}"
    if result.baseline is None:
        return f"{opening}, with {scores.state_in_words(name, losses[0])}."
    before = result.baseline._evaluation.losses[name]
    return f"{opening}: it {scores.change_in_words(name, before, losses[0])}."


def _ranking(result: RankResult, labels: list[str]) -> Table:
    name, baseline = result.objective, result.baseline
    rows = []
    for rank, (label, design) in enumerate(zip(labels, result.designs, strict=True), 1):
        network, loss = design._evaluation.network, design._evaluation.losses[name]
        row: tuple[Cell, ...] = (rank, label, len(network.links), *scores.cells(name, loss))
        if baseline is not None:
            changes = _changes(network, baseline._evaluation.network)
            row += (
                scores.change(baseline._evaluation.losses[name], loss),
                ", ".join(changes) or "same links",
            )
        rows.append(row)
    columns = ("#", "Design", "Links", "Value", "Nines", "Downtime a year")
    return Table(
        f"Ranked by {scores.label(name)}", columns + (("Loss", "Changes") if baseline else ()), tuple(rows)
    )


def _changes(network: Network, old: Network) -> list[str]:
    added = _links_beyond(network, old)
    changes = [f"+ {network.link_name(network.links[index])}" for index in added]
    changes += [f"− {old.link_name(old.links[index])}" for index in _links_beyond(old, network)]
    unlike = Counter(_ends(network, network.links[index]) for index in _links_beyond(network, old, _make))
    altered = unlike - Counter(_ends(network, network.links[index]) for index in added)
    changes += [f"{a}–{b} altered" for a, b in altered]
    if (hosts := _hosts(network)) != _hosts(old):
        changes.append(f"stations at {' and '.join(hosts)}" if hosts else "no stations")
    return changes


def _hosts(network: Network) -> list[str]:
    if (placement := network.placement) is None:
        return []
    central, *others = (network.nodes[host].id for host in (placement.central, *placement.stations))
    return [f"{central} (central)", *sorted(others)]


def _scene(label: str, design: RankedDesign, baseline: RankedDesign | None) -> Scene:
    scene = scene_of(label, design._evaluation)
    if baseline is None:
        return scene
    network, old = scene.network, baseline._evaluation.network
    index_of = {node.id: index for index, node in enumerate(network.nodes)}
    gone = [(old.links[index], _ends(old, old.links[index])) for index in _links_beyond(old, network)]
    removed = tuple(
        replace(link, source=index_of[a], target=index_of[b], risks=())
        for link, (a, b) in gone
        if a in index_of and b in index_of
    )
    return replace(scene, added=_links_beyond(network, old), removed=removed)


def _ends(network: Network, link: Link) -> tuple[str, str]:
    a, b = ends_of(network, link)
    return min(a, b), max(a, b)


def _make(network: Network, link: Link) -> Hashable:
    """What each direction offers, whichever end the file names first."""
    out = (network.nodes[link.source].id, link.availability, link.capacity)
    back = (network.nodes[link.target].id, link.reverse_availability, link.reverse_capacity)
    risks = frozenset(network.risks[risk].id for risk in link.risks)
    return _ends(network, link), frozenset([out] if link.one_way else [out, back]), risks


def _links_beyond(
    network: Network, other: Network, key: Callable[[Network, Link], Hashable] = _ends
) -> tuple[int, ...]:
    """The links that `other` has no counterpart for."""
    unmatched = Counter(key(other, link) for link in other.links)
    beyond = []
    for index, link in enumerate(network.links):
        unmatched[key(network, link)] -= 1
        if unmatched[key(network, link)] < 0:
            beyond.append(index)
    return tuple(beyond)
