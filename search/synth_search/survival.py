"""`--survive`: whether the terminals that are left stay joined after any one failure."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synth_evaluators.model import Design, Network

from .problem import Problem

if TYPE_CHECKING:
    from .bounds.cut_kernel import Cuts

SURVIVABLE = ("link", "node", "risk")


def survives(problem: Problem, design: Design) -> bool:
    if problem.survive is None:
        return True
    network = problem.build(design)
    return not len(fatal_cuts(network, problem.settings.terminals_of(network), problem.survive).chance)


def fatal_cuts(network: Network, terminals: Sequence[int], kind: str | None, candidates: int = 0) -> "Cuts":
    """The ways in which the terminals are apart with nothing down, and then with one failure of this kind."""
    import numpy as np

    from .bounds.cuts import likeliest_cuts

    counts = {"node": len(network.nodes), "link": len(network.links), "risk": len(network.risks)}
    # At a chance of a half each, the cuts of one element or none are those of at least a half.
    chance = np.repeat([0.5 * (each == kind) for each in counts], list(counts.values()))
    return likeliest_cuts(network, terminals, chance, least=0.5, candidates=candidates)
