"""What `analyze` returns, and how it reads: the weak points first."""

from collections import defaultdict
from collections.abc import Sequence

from synth_evaluators.model import Link, Node
from synth_evaluators.model.availability import HOURS_A_YEAR
from synth_evaluators.scores import Evaluation, Scores
from synth_evaluators.wording import counted, listed

from ... import figures
from ...presentation import Curve, Presentation, Scene, Table
from ...results import Result
from ..shared import scores
from ..shared.caveats import capacity_caveats, downtime_caveats
from ..shared.records import Counts, ElementRecord, Names
from .direction import DirectionRecord, direction_scene, direction_table, direction_verdict
from .extras import (
    CurvePoint,
    PolynomialRecord,
    SetsRecord,
    StructureRecord,
    curve_table,
    polynomial_table,
    set_tables,
    structure_tables,
)
from .traffic import (
    DemandRecord,
    LoadRecord,
    demand_table,
    load_scenes,
    load_tables,
    load_verdict,
    worst_failure,
)
from .weak_points import CutRecord, ImportanceRecord, SinglePointRecord

_SETS_SHOWN = 50


class AnalyzeResult(Result):
    """A section is None when it does not apply, was not asked for, or is named in `inexact`."""

    network: Counts
    scores: Scores
    parts: list[list[str]]  # the terminals joined with nothing failed; the weak points are the first's
    importance: list[ImportanceRecord] | None
    single_points: list[SinglePointRecord]
    likeliest_cuts: list[CutRecord]
    other_cuts_at_most: float
    demands: list[DemandRecord] | None
    load: LoadRecord | None
    direction: DirectionRecord | None
    polynomial: PolynomialRecord | None
    curve: list[CurvePoint] | None
    structure: StructureRecord | None
    paths: SetsRecord | None
    cuts: SetsRecord | None
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    assumptions: list[str]
    _evaluation: Evaluation
    _first_part: Evaluation
    _top: int

    def _present(self) -> Presentation:
        network = self._evaluation.network
        name, names = network.name or network.source or "The network", Names(network)
        tables = [_importance_table(self, names), _single_point_table(self, names), _cut_table(self, names)]
        scenes = [_weak_scene(self)]
        notes = [
            *_parts_notes(self),
            *(load_verdict(self.load, network) if self.load else ()),
            *capacity_caveats(self._evaluation),
            *downtime_caveats(self._first_part),
        ]
        if self.demands:
            tables.append(demand_table(self.demands, network, self._top))
        if self.load:
            tables += load_tables(self.load, names, self._top)
            scenes += load_scenes(self.load, network)
        if self.direction:
            tables.insert(0, direction_table(self.direction))
            scenes.append(direction_scene(self.direction, network))
            notes.insert(0, direction_verdict(self.direction))
        if not all(score.uses_terminals for score in self._evaluation.standing):
            tables.append(scores.score_table(self._evaluation))
        own = [
            f"{key}: {reason}" for key, reason in self.inexact.items() if key not in self._evaluation.inexact
        ]
        return Presentation(
            title=f"Weak points of {name}",
            headline=_verdict(self, names),
            tables=(*tables, *_extra_tables(self, names)),
            scenes=tuple(scenes),
            curves=_extra_curves(self),
            notes=tuple(notes),
            inexact=(*scores.inexact_lines([self._evaluation, self._first_part]), *own),
            assumptions=tuple(self.assumptions),
        )


def _verdict(result: AnalyzeResult, names: Names) -> str:
    sentences = []
    loss = result._first_part.losses.get("connectivity")
    state = scores.state_in_words("connectivity", loss) if loss else "a downtime that is not known exactly"
    if len(result.parts) > 1:
        sentences.append(
            f"The terminals are in {len(result.parts):,} separate parts. The largest has {state}."
        )
    else:
        chosen = result._evaluation.settings.terminals
        sentences.append(
            f"The connection of {listed(result.parts[0]) if chosen else 'all nodes'} has {state}."
        )
    if result.importance and (worst := result.importance[0]).downtime_hours:
        hours = figures.downtime(worst.downtime_hours / HOURS_A_YEAR).text
        name = names.full(worst.element)
        if others := len(_tied_with(worst, result.importance)) - 1:
            tied = f"{name} and {counted(others, 'other')}"
            sentences.append(f"The weakest points are {tied}, which cause {hours} each.")
        else:
            sentences.append(f"The weakest point is {name}, which causes {hours}.")
    points = len(result.single_points)
    count = counted(points, "single point") if points else "no single point"
    return " ".join([*sentences, f"There {'are' if points > 1 else 'is'} {count} of failure."])


def _tied_with(record: ImportanceRecord, records: Sequence[ImportanceRecord]) -> list[ImportanceRecord]:
    """Those that the reader sees causing the same downtime."""

    def shown(each: ImportanceRecord) -> str:
        return figures.downtime(each.downtime_hours / HOURS_A_YEAR).text

    return [each for each in records if shown(each) == shown(record)]


def _worst_causes(records: Sequence[ImportanceRecord], count: int) -> Sequence[ImportanceRecord]:
    """About that many, with all of a tie or none of it."""
    if not 0 < count < len(records):
        return records[:count]
    tied = _tied_with(records[count - 1], records)
    start = records.index(tied[0])
    return records[: start + len(tied)] if not start or start + len(tied) <= 2 * count else records[:start]


def _parts_notes(result: AnalyzeResult) -> list[str]:
    if len(result.parts) == 1:
        return []
    apart = listed([terminal for part in result.parts[1:] for terminal in part])
    largest = counted(len(result.parts[0]), "terminal")
    extras = result.polynomial or result.curve or result.paths or result.cuts
    what = "weak points, polynomial, curve, paths and cuts" if extras else "weak points"
    return [
        f"Connectivity is 0, so the {what} are those of the largest part, with {largest}.",
        f"Outside it: {apart}.",
    ]


def _importance_table(result: AnalyzeResult, names: Names) -> Table:
    loss = result._first_part.losses.get("connectivity")
    rows = []
    for record in result.importance or ():
        if caused := record.downtime_hours / HOURS_A_YEAR:
            share = figures.percent(caused / loss.value) if loss and loss.value else None
            down = figures.downtime(record.probability)
            rows.append(
                (
                    names.full(record.element),
                    figures.downtime(caused),
                    share,
                    down,
                    figures.amount(record.importance),
                )
            )
    return Table(
        "What causes the downtime",
        ("Element", "Causes a year", "Share", "Itself down a year", "Importance"),
        tuple(rows),
        (
            "An element causes the downtime that would go if it never failed. Shares overlap where several "
            "fail together.",
            "Importance is the chance that the terminals are joined with it up, less that with it down.",
        ),
        result._top,
    )


def _single_point_table(result: AnalyzeResult, names: Names) -> Table:
    rows = tuple(
        (
            names.full(point.element),
            figures.downtime(point.probability),
            len(point.cut_off),
            listed(point.cut_off),
        )
        for point in result.single_points
    )
    columns = ("Element", "Down a year", "Terminals cut off", "Which")
    return Table("Single points of failure", columns, rows, terminal_rows=result._top)


def _cut_table(result: AnalyzeResult, names: Names) -> Table:
    rows = tuple(
        (names.listed(cut.elements), figures.amount(cut.probability), figures.downtime(cut.probability))
        for cut in result.likeliest_cuts
    )
    covered = "Minimal cuts of two or more links, nodes and risks that can fail"
    rest = result.other_cuts_at_most
    others = f"None left out is likelier than {rest:.3g}." if rest else "There are no others."
    note = f"{covered}. {others}"
    return Table("Likeliest cuts", ("Fail together", "Probability", "Time a year"), rows, (note,))


def _weak_scene(result: AnalyzeResult) -> Scene:
    reasons: dict[ElementRecord, list[str]] = defaultdict(list)
    for point in result.single_points:
        reasons[point.element].append(f"Single point of failure: cuts off {listed(point.cut_off)}.")
    network = result._evaluation.network
    # Marking most of a small network would single out nothing.
    worst = _worst_causes(result.importance or (), min(result._top, max(3, len(network.links) // 3)))
    for record in worst:
        if caused := record.downtime_hours / HOURS_A_YEAR:
            reasons[record.element].append(f"Causes {figures.downtime(caused).text} of downtime a year.")
    if result.load and (cut := worst_failure(result.load, ("link", "risk"))):
        lost = figures.percent((cut.traffic_lost - result.load.blocked) / result.load.traffic).text
        reasons[cut.element].append(f"The worst cut: loses {lost} of the traffic.")
    texts = {(element.kind, element.index): " ".join(lines) for element, lines in reasons.items()}

    def weak(kind: str, items: Sequence[Link | Node]) -> dict[int, str]:
        """A risk has no place on the map, so it shows on whatever names it."""
        found = {}
        for index, item in enumerate(items):
            lines = [texts[kind, index]] if (kind, index) in texts else []
            shared = [risk for risk in item.risks if ("risk", risk) in texts]
            lines += [f"Shares risk {network.risks[risk].id}. {texts['risk', risk]}" for risk in shared]
            if lines:
                found[index] = " ".join(lines)
        return found

    links, nodes = weak("link", network.links), weak("node", network.nodes)
    causes = [record.element for record in worst if record.downtime_hours]
    weakest = tuple(element.index for element in causes if element.kind == "link")
    return Scene("Weak points", network, weak_links=links, weak_nodes=nodes, weakest_links=weakest)


def _extra_tables(result: AnalyzeResult, names: Names) -> list[Table]:
    tables = []
    shown = max(result._top, _SETS_SHOWN)
    if result.polynomial:
        tables.append(polynomial_table(result.polynomial, shown))
    if result.curve:
        tables.append(curve_table(result.curve))
    if result.structure:
        tables += structure_tables(result.structure, result._top)
    if result.paths:
        tables += set_tables(result.paths, "paths", names, shown)
    if result.cuts:
        tables += set_tables(result.cuts, "cuts", names, shown)
    return tables


def _extra_curves(result: AnalyzeResult) -> tuple[Curve, ...]:
    curves = []
    if result.curve:
        points = tuple((point.link_availability, point.connectivity) for point in result.curve)
        curves.append(
            Curve("Connectivity against link availability", "Link availability", "Connectivity", points)
        )
        nines = tuple(
            (figures.nines(1 - point.link_availability).value, figures.downtime(point.unavailability).value)
            for point in result.curve
            if point.unavailability > 0
        )
        title = "Downtime against link availability"
        curves.append(Curve(title, "Link availability, in nines", "Hours a year", nines, log_y=True))
    if result.polynomial:
        points = tuple(enumerate(result.polynomial.invulnerability))
        curves.append(Curve("Invulnerability", "Random link losses", "Chance of still being joined", points))
    return tuple(curve for curve in curves if curve.points)
