"""The sections of `analyze` that `--include` asks for, as tables and curves."""

import math

from .. import figures
from ..api.analyze import AnalyzeResult
from ..api.extras import CurvePoint, PolynomialRecord, SetsRecord, StructureRecord, TermRecord
from ..presentation import Curve, Number, Table
from . import scores
from .elements import Names

_SETS_SHOWN = 50


def extra_tables(result: AnalyzeResult, names: Names) -> list[Table]:
    tables = []
    shown = max(result._top, _SETS_SHOWN)
    if result.polynomial:
        tables.append(_polynomial_table(result.polynomial, shown))
    if result.curve:
        tables.append(_curve_table(result.curve))
    if result.structure:
        tables += _structure_tables(result.structure, result._top)
    if result.paths:
        tables += _set_tables(result.paths, "paths", names, shown)
    if result.cuts:
        tables += _set_tables(result.cuts, "cuts", names, shown)
    return tables


def extra_curves(result: AnalyzeResult) -> tuple[Curve, ...]:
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


def _polynomial_table(polynomial: PolynomialRecord, shown: int) -> Table:
    links = len(polynomial.coefficients) - 1
    # The counts are text, because a float would round them.
    rows = tuple(
        (lost, links - lost, str(polynomial.coefficients[links - lost]), Number(chance, f"{chance:.6g}"))
        for lost, chance in enumerate(polynomial.invulnerability)
    )
    notes = (
        f"With every link at p = 1 − q and nothing else failing, connectivity is Σ bᵢ pⁱ q^({links} − i).",
        "No loss of links parts a single terminal."
        if polynomial.coefficients[0]
        else f"On average, {polynomial.mean_losses:.6g} random link losses part the terminals.",
    )
    columns = ("Links lost", "Links up (i)", "Joined states (bᵢ)", "Still joined")
    return Table("Reliability polynomial and invulnerability", columns, rows, notes, shown)


def _curve_table(points: list[CurvePoint]) -> Table:
    rows = tuple(
        (
            Number(point.link_availability, str(point.link_availability)),
            scores.value(point._loss),
            scores.downtime("connectivity", point._loss),
        )
        for point in points
    )
    columns = ("Link availability", "Connectivity", "Downtime a year")
    return Table(
        "Connectivity against link availability", columns, rows, ("Nodes and risks keep their values.",)
    )


def _structure_tables(structure: StructureRecord, top: int) -> list[Table]:
    totals = (
        ("Spanning trees", str(structure.spanning_trees)),
        ("Their share of the complete graph's", _from_log10(structure.log10_tree_share)),
        ("Redundant links", str(structure.redundant_links)),
    )
    nodes = sorted(structure.nodes, key=lambda node: -node.rank)
    rows = tuple((node.id, node.rank, figures.amount(node.valence)) for node in nodes)
    return [
        Table("Structure", ("Figure", "Value"), totals),
        Table("Node rank and valence", ("Node", "Rank", "Valence"), rows, terminal_rows=top),
    ]


def _from_log10(power: float | None) -> str:
    if power is None:
        return "0"
    return f"{10**power:.4g}" if power > -300 else f"{10 ** (power % 1):.4g}e{math.floor(power)}"


def _set_tables(record: SetsRecord, kind: str, names: Names, shown: int) -> list[Table]:
    state, total = ("up", "unavailability") if kind == "paths" else ("down", "connectivity")
    sets = tuple((place, len(members), names.listed(members)) for place, members in enumerate(record.sets, 1))

    def formula(term: TermRecord) -> str:
        factors = [names.listed(term.all, " · ")] if term.all else []
        return " · ".join(factors + [f"¬({names.listed(group, ' · ')})" for group in term.not_all]) or "1"

    terms = tuple(
        (formula(term), Number(term.probability, f"{term.probability:.6g}")) for term in record.terms
    )
    summed = math.fsum(term.probability for term in record.terms)
    note = f"A name means that it is {state}, and ¬(…) that not all are. Sum: the {total}, {summed:.10g}."
    return [
        Table(f"Minimal {kind}: {len(sets):,}", ("Set", "Size", "Elements"), sets, terminal_rows=shown),
        Table(
            f"Disjoint products from the {kind}: {len(terms):,}",
            ("Term", "Probability"),
            terms,
            (note,),
            shown,
        ),
    ]
