"""`--survive`: whether the terminals that are left stay joined after any one failure."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from synth_evaluators.model import Design, Link, Network

from .problem import Problem

if TYPE_CHECKING:
    from synth_evaluators.graph.cut_kernel import Cuts

SURVIVABLE = ("link", "node", "risk")


def survives(problem: Problem, design: Design) -> bool:
    if problem.survive is None:
        return True
    network = problem.build(design)
    return not len(fatal_cuts(network, problem.settings.terminals_of(network), problem.survive).chance)


def is_ever_up(network: Network, link: Link) -> bool:
    """Whether a link or candidate can join its ends at all. One that cannot helps nothing to survive."""
    source, target = network.nodes[link.source], network.nodes[link.target]
    return min(link.span_availability, source.availability, target.availability) > 0 and all(
        network.risks[risk].probability < 1 for risk in (*link.risks, *source.risks, *target.risks)
    )


def fatal_cuts(network: Network, terminals: Sequence[int], kind: str | None, candidates: int = 0) -> "Cuts":
    """The ways in which the terminals are apart with nothing down, and then with one failure of this kind."""
    import numpy as np

    from synth_evaluators.graph.cuts import likeliest_cuts

    if not all(is_ever_up(network, link) for link in network.links):
        # As loops they join nothing, and the other elements keep their numbers.
        links = (
            link if is_ever_up(network, link) else replace(link, target=link.source) for link in network.links
        )
        network = replace(network, links=tuple(links))
    counts = {"node": len(network.nodes), "link": len(network.links), "risk": len(network.risks)}
    # At a chance of a half each, the cuts of one element or none are those of at least a half.
    chance = np.repeat([0.5 * (each == kind) for each in counts], list(counts.values()))
    return likeliest_cuts(network, terminals, chance, least=0.5, candidates=candidates)
