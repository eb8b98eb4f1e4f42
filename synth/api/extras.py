"""The sections of `analyze` that `--include` asks for."""

from dataclasses import dataclass, field

from synth_evaluators import scores
from synth_evaluators.analysis.polynomial import connected_states, invulnerability
from synth_evaluators.analysis.structure import log10_tree_share, node_ranks, spanning_trees
from synth_evaluators.connectivity.classical import Expansion
from synth_evaluators.model import Loss, Network, Settings
from synth_evaluators.model.numbering import Elements, bits

from ..overrides import overridden
from ..results import Record
from .element_records import ElementRecord, element_records

_CURVE_AVAILABILITIES = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, 0.99999)


@dataclass(frozen=True)
class PolynomialRecord(Record):
    coefficients: list[int]  # entry i counts the joined states with i links up
    invulnerability: list[float]  # entry k is the chance of being joined after k random link losses
    mean_losses: float  # that disconnect


@dataclass(frozen=True)
class CurvePoint(Record):
    link_availability: float
    connectivity: float
    unavailability: float
    _loss: Loss = field(repr=False)


@dataclass(frozen=True)
class NodeRank(Record):
    id: str
    rank: int
    valence: float


@dataclass(frozen=True)
class StructureRecord(Record):
    spanning_trees: int
    log10_tree_share: float | None  # of the complete graph's trees
    redundant_links: int
    nodes: list[NodeRank]


@dataclass(frozen=True)
class TermRecord(Record):
    all: list[ElementRecord]  # are up, for paths; are down, for cuts
    not_all: list[list[ElementRecord]]
    probability: float


@dataclass(frozen=True)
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
        loss = scores.loss(overridden(network, {"link_availability": up}), "connectivity", settings)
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
