"""The cuts that new links must cross for terminals to be joined, or to survive any one failure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.graph.cut_kernel import OUTSIDE, Cuts
from synth_evaluators.graph.cuts import Spans, crossings, likeliest_cuts
from synth_evaluators.model import Link, Network
from synth_evaluators.model.structure import Floats


class Needs(NamedTuple):
    """Meeting them all is necessary. A design that has none meets a monotone requirement."""

    crosses: NDArray[np.bool_]  # [candidate, cut]
    links: Floats  # how many must cross each cut
    cuts: Cuts | None = None  # where they are cuts of the network

    @property
    def apart(self) -> bool:
        """Whether the terminals are apart with nothing down, or may be."""
        return self.cuts is None or bool(self.cuts.elements[0, 0] < 0)


class CutRow(NamedTuple):
    """Links of which a design must have some."""

    links: tuple[int, ...]
    needed: int


def needs_of(network: Network, spans: Spans, terminals: Sequence[int], kind: str | None) -> Needs | None:
    """What the network lacks to survive that kind of failure, or just to be joined when the kind is None."""
    cuts = fatal_cuts(network, terminals, kind, len(spans.source))
    if not len(cuts.chance):
        return None
    apart = cuts.elements[:, 0] < 0
    return Needs(crossings(network, cuts, spans), np.where(apart, links_across(terminals, kind), 1.0), cuts)


def links_across(terminals: Sequence[int], kind: str | None) -> int:
    """How many links must cross every cut between the terminals."""
    # One link out of a part could fail. So could one of its ends, leaving two of three terminals apart.
    return 2 if kind == "link" or (kind == "node" and len(set(terminals)) > 2) else 1


def with_partitions(needs: Needs, terminals: Sequence[int]) -> tuple[NDArray[np.bool_], Floats]:
    """The crossings and the needs, with one more for each failure that leaves k > 2 parts: k − 1 links."""
    if needs.cuts is None:
        return needs.crosses, needs.links
    failures = needs.cuts.elements[:, 0]
    crosses, links = [needs.crosses], [needs.links]
    for failure in np.flatnonzero(np.bincount(failures + 1) > 1) - 1:
        sides = failures == failure
        unlisted_part = (needs.cuts.sides[sides][:, list(terminals)] == OUTSIDE).all(axis=0).any()
        if (parts := sides.sum() + unlisted_part) > 2:
            crosses.append(needs.crosses[:, sides].sum(axis=1, keepdims=True) > 0)
            links.append(np.array([parts - 1.0]))
    return np.hstack(crosses), np.concatenate(links)


def is_ever_up(network: Network, link: Link, availability: float | None = None) -> bool:
    """Whether a link can join its ends at all: both ways, or in the direction that has this availability."""
    availability = link.span_availability if availability is None else availability
    source, target = network.nodes[link.source], network.nodes[link.target]
    return min(availability, source.availability, target.availability) > 0 and all(
        network.risks[risk].probability < 1 for risk in (*link.risks, *source.risks, *target.risks)
    )


def fatal_cuts(network: Network, terminals: Sequence[int], kind: str | None, candidates: int = 0) -> Cuts:
    """The ways in which the terminals are apart with nothing down, and then with one failure of this kind."""
    if not all(is_ever_up(network, link) for link in network.links):
        # As loops they join nothing, and the other elements keep their numbers.
        links = (
            link if is_ever_up(network, link) else replace(link, target=link.source) for link in network.links
        )
        network = replace(network, links=tuple(links))
    counts = {"link": len(network.links), "node": len(network.nodes), "risk": len(network.risks)}
    # At a chance of a half each, the cuts of one element or none are those of at least a half.
    chance = np.repeat([0.5 * (each == kind) for each in counts], list(counts.values()))
    return likeliest_cuts(network, terminals, down=chance, least=0.5, candidates=candidates)
