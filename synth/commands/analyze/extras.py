"""The sections that `--include` asks for."""

import math

from synth_evaluators.analysis.polynomial import connected_states, invulnerability
from synth_evaluators.analysis.structure import log10_tree_share, node_ranks, spanning_trees
from synth_evaluators.connectivity.classical import Expansion
from synth_evaluators.model import Loss, Network, Settings
from synth_evaluators.model.numbering import Elements, bits
from synth_evaluators.scores import loss as loss_of

from ... import figures
from ...loading import overridden
from ...presentation import Number, Table
from ...results import Record
from ..shared import scores
from ..shared.records import ElementRecord, Names, element_records

_CURVE_AVAILABILITIES = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 0.99999)


class PolynomialRecord(Record):
    coefficients: list[int]  # entry i counts the joined states with i links up
    invulnerability: list[float]  # entry k is the chance of being joined after k random link losses
    mean_losses: float  # that disconnect


class CurvePoint(Record):
    link_availability: float
    connectivity: float
    unavailability: float
    _loss: Loss


class NodeRank(Record):
    id: str
    rank: int
    valence: float


class StructureRecord(Record):
    spanning_trees: int
    log10_tree_share: float | None  # of the complete graph's trees
    redundant_links: int
    nodes: list[NodeRank]


class TermRecord(Record):
    all: list[ElementRecord]  # are up, for paths; are down, for cuts
    not_all: list[list[ElementRecord]]
    probability: float


class SetsRecord(Record):
    sets: list[list[ElementRecord]]
    terms: list[TermRecord]  # they add up to the unavailability, for paths; to the connectivity, for cuts


def polynomial_record(network: Network, settings: Settings) -> PolynomialRecord:
    coefficients = connected_states(network, settings.terminals_of(network), settings)
    curve = invulnerability(coefficients)
    return PolynomialRecord(coefficients, curve, sum(curve))


def curve_points(network: Network, settings: Settings, inexact: dict[str, str]) -> list[CurvePoint]:
    points = []
    for up in _CURVE_AVAILABILITIES:
        loss = loss_of(overridden(network, {"link_availability": up}), "connectivity", settings)
        points.append(CurvePoint(up, 1 - loss.value, loss.value, loss))
        if not loss.exact:
            inexact["curve"] = "Some points are the middles of proved intervals that --tolerance accepts."
    return points


def structure_record(elements: Elements) -> StructureRecord:
    network = elements.network
    trees, ranks, count = spanning_trees(network), node_ranks(network), len(network.nodes)
    largest = max(1, *ranks)
    return StructureRecord(
        trees,
        log10_tree_share(trees, count),
        len(network.links) - count + len(elements.parts(range(count))),
        [NodeRank(node.id, rank, rank / largest) for node, rank in zip(network.nodes, ranks, strict=True)],
    )


def sets_record(elements: Elements, expansion: Expansion) -> SetsRecord:
    every = element_records(elements.network, map(elements.element, range(len(elements.up))))

    def named(members: int) -> list[ElementRecord]:
        return [every[position] for position in bits(members)]

    terms = zip(expansion.products.terms, expansion.products.probabilities, strict=True)
    return SetsRecord(
        [named(members) for members in expansion.sets],
        [
            TermRecord(named(held), list(map(named, groups)), probability)
            for (held, groups), probability in terms
        ],
    )


def polynomial_table(polynomial: PolynomialRecord, shown: int) -> Table:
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


def curve_table(points: list[CurvePoint]) -> Table:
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


def structure_tables(structure: StructureRecord, top: int) -> list[Table]:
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


def set_tables(record: SetsRecord, kind: str, names: Names, shown: int) -> list[Table]:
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
