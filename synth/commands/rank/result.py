"""What `rank` returns, and how it reads."""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Link, Network
from synth_evaluators.scores import SCORES, Evaluation, Scores
from synth_evaluators.wording import counted
from synth_search.ranking import compare_losses

from ... import figures
from ...assumptions import merged_notes
from ...presentation import Cell, Presentation, Scene, Table
from ...results import Record, Result
from ..shared import scores
from ..shared.caveats import ADVICE, capacity_caveats, downtime_caveats, unmet_needs
from ..shared.flows import scene_of
from ..shared.records import ends_of
from ..shared.slas import Sla, sla_comparison, sla_records, sla_verdict
from .prices import Offer, price_chart, price_verdict
from .sampling import Sampled, Uncertainty, sampling_note, sampling_tables

_COLUMNS_IN_TERMINAL = 6


class RankedDesign(Record):
    source: str
    name: str
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    cost: float | None  # None when no link states a price
    cost_per_hour_saved: float | None  # the cost beyond the baseline's, for each hour a year less downtime
    dominated: bool
    wins: float | None  # its share of the samples
    loss_range: list[float] | None  # the 5th and 95th percentile of the samples' losses
    _evaluation: Evaluation
    _offer: Offer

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
    uncertainty: Uncertainty | None
    assumptions: list[str]
    inexact: dict[str, str]
    _asked: tuple[str, ...]

    @property
    def _is_priced(self) -> bool:
        return any(design and design.cost is not None for design in (*self.designs, self.baseline))

    def _present(self) -> Presentation:
        designs = [*self.designs, *([self.baseline] if self.baseline else [])]
        labels = [design.name for design in self.designs]
        # A saved design keeps the name of the network that it was made from, such as the baseline.
        if len({design.name for design in designs}) < len(designs) or not all(labels):
            labels = [design._label for design in self.designs]
        headings = [f"#{rank}" for rank in range(1, len(labels) + 1)] + ["Baseline"] * bool(self.baseline)
        columns = [(heading, design._evaluation) for heading, design in zip(headings, designs, strict=False)]
        scenes = [
            _scene(f"{heading} {label}".strip(), design, self.baseline)
            for heading, label, design in zip(headings, [*labels, ""], designs, strict=False)
        ]
        names = [scene.label for scene in scenes]
        notes = _caveats(self, [(name, found) for name, (_, found) in zip(names, columns, strict=True)])
        sampled: list[Table] = []
        if self.uncertainty is not None:
            wins = [design.wins or 0.0 for design in self.designs]
            notes = (sampling_note(self.uncertainty, labels, wins), *notes)
            rows = [
                (name, Sampled(design.wins, design.loss_range or []), design._offer.blocked)
                for name, design in zip(names, designs, strict=True)
            ]
            sampled += sampling_tables(self.uncertainty, self.objective, rows)
        offers = [design._offer for design in designs]
        return Presentation(
            title=f"{counted(len(labels), 'design')} compared",
            headline=_headline(self, labels)
            + (price_verdict(self.objective, labels, offers[: len(labels)]) if self._is_priced else ""),
            tables=(
                _ranking(self, labels),
                _price_table(self, names, designs),
                *sampled,
                *sla_comparison(columns),
                scores.side_by_side(columns, in_terminal=len(columns) <= _COLUMNS_IN_TERMINAL),
            ),
            scenes=tuple(scenes),
            curves=(price_chart(self.objective, names, offers),) if self._is_priced and designs[1:] else (),
            notes=notes,
            inexact=scores.inexact_lines_by_design(columns),
            assumptions=tuple(self.assumptions),
        )


def _caveats(result: RankResult, columns: list[tuple[str, Evaluation]]) -> tuple[str, ...]:
    """A line for each design on its SLAs and capacity, and then what concerns them all."""
    verdicts, others, lack_room = [], [], []
    for name, found in columns:
        notes = [sla_verdict(sla_records(found)), *capacity_caveats(found)]
        lack_room.append(ADVICE in notes)
        verdict = " ".join(note for note in notes if note != ADVICE).strip()
        verdicts.append((name, [verdict] if verdict else []))
        others.append(
            (name, [*unmet_needs(result._asked, found), *downtime_caveats(found, result.objective)])
        )
    advice = [ADVICE] if lack_room[0] else []  # it is the best design that will be built
    return (*merged_notes(verdicts), *advice, *merged_notes(others))


def _headline(result: RankResult, labels: list[str]) -> str:
    name = result.objective
    losses = [design._evaluation.losses[name] for design in result.designs]
    tied = len(losses) > 1 and compare_losses(losses[0], losses[1]) == 0
    standing = f"ties with {labels[1]} as the best" if tied else "is the best"
    if tied and SCORES[name].screen and losses[0].low < losses[1].low and not losses[0].exact:
        standing = f"overlaps {labels[1]} in its proved interval, and has the least known loss"
    opening = f"{labels[0]} {standing} of {counted(len(labels), 'design')} for {scores.label(name)}"
    blocked = result.designs[0]._offer.blocked
    if result.baseline is None:
        return f"{opening}, with {scores.state_in_words(name, losses[0], blocked)}."
    before = result.baseline._offer
    return f"{opening}: it {scores.change_in_words(name, before.loss, losses[0], (before.blocked, blocked))}."


def _ranking(result: RankResult, labels: list[str]) -> Table:
    name, baseline = result.objective, result.baseline
    rows = []
    for rank, (label, design) in enumerate(zip(labels, result.designs, strict=True), 1):
        network, loss = design._evaluation.network, design._evaluation.losses[name]
        row: tuple[Cell, ...] = (
            rank,
            label,
            len(network.links),
            *scores.cells(name, loss, design._offer.blocked),
        )
        if baseline is not None:
            changes = _changes(network, baseline._evaluation.network)
            row += (
                scores.change(baseline._evaluation.losses[name], loss),
                "; ".join(changes) or "same links",
            )
        rows.append(row)
    columns = ("#", "Design", "Links", "Value", "Nines", "Downtime a year")
    return Table(
        f"Ranked by {scores.label(name)}",
        columns + ((scores.LOSS_CHANGE, "Changes") if baseline else ()),
        tuple(rows),
    )


def _price_table(result: RankResult, names: list[str], designs: list[RankedDesign]) -> Table:
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (
            name,
            figures.amount(design._offer.cost),
            scores.downtime(result.objective, design._offer.loss, design._offer.blocked),
            None if design.cost_per_hour_saved is None else figures.amount(design.cost_per_hour_saved),
            "yes" if design.dominated else "no",
        )
        for name, design in zip(names, designs, strict=True)
    )
    columns: tuple[str, ...] = ("Design", "Cost", "Downtime a year", "Cost for each hour saved", "Dominated")
    notes = ["A design is dominated when another is no worse in cost and in loss, and better in one."]
    if result.baseline is None:
        columns, rows = (*columns[:3], columns[4]), tuple((*row[:3], row[4]) for row in rows)
    else:
        notes.append(
            "The cost for each hour is the cost above the baseline's, divided by the hours saved a year."
        )
    return Table("What the money buys", columns, rows if result._is_priced else (), tuple(notes))


def _changes(network: Network, old: Network) -> list[str]:
    added = _links_beyond(network, old)
    changes = [f"+ {network.link_name(network.links[index])}" for index in added]
    changes += [f"− {old.link_name(old.links[index])}" for index in _links_beyond(old, network)]
    gone = {_ends(old, old.links[index]): old.links[index] for index in _links_beyond(old, network, _make)}
    for link in (network.links[index] for index in _links_beyond(network, old, _make) if index not in added):
        if was := gone.get(_ends(network, link)):
            changes.append(f"{network.link_name(link)}: {_difference(network, link, old, was)}")
    if (hosts := _hosts(network)) != _hosts(old):
        changes.append(f"stations at {' and '.join(hosts)}" if hosts else "no stations")
    return changes


def _difference(network: Network, link: Link, old: Network, was: Link) -> str:
    """What differs between two links with the same ends."""

    def traits(owner: Network, each: Link) -> dict[str, str]:
        ways = [each.capacity] if each.one_way else [each.capacity, each.reverse_capacity]
        ends = ends_of(owner, each)
        in_order = dict.fromkeys(ways if ends[0] < ends[1] else ways[::-1])
        return {
            "capacity": "/".join(figures.amount(capacity).text for capacity in in_order),
            "availability": figures.availability(1 - each.span_availability).text,
            "direction": "→".join(ends) if each.one_way else "two-way",
            "risks": " and ".join(sorted(owner.risks[risk].id for risk in each.risks)) or "none",
        }

    before, after = traits(old, was), traits(network, link)
    changed = [f"{what} {before[what]} to {now}" for what, now in after.items() if now != before[what]]
    return " and ".join(changed) or "availability altered"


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
    return replace(scene, added=_links_beyond(network, old), removed=removed, upgraded=_widened(network, old))


def _widened(network: Network, old: Network) -> tuple[int, ...]:
    """The links that have more capacity than any had between their ends."""
    had = {_ends(old, link): link.capacity for link in sorted(old.links, key=lambda link: link.capacity)}
    added = _links_beyond(network, old)
    return tuple(
        index
        for index, link in enumerate(network.links)
        if index not in added and link.capacity > had[_ends(network, link)]
    )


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
