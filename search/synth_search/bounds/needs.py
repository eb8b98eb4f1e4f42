"""The cuts that new links must cross for terminals to be joined, or to survive any one failure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.graph.cut_kernel import OUTSIDE, Cuts
from synth_evaluators.graph.cuts import crossings
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from ..objective import Objective
from ..survival import fatal_cuts, is_ever_up
from .cut_bound import spans_of


class Needs(NamedTuple):
    """Meeting them all is necessary. A design meets the requirement when it has none."""

    crosses: NDArray[np.bool_]  # [candidate, cut]
    links: Floats  # how many must cross each cut
    cuts: Cuts

    @property
    def apart(self) -> bool:
        """Whether the terminals are apart with nothing down."""
        return bool(self.cuts.elements[0, 0] < 0)


def needs_of(
    objective: Objective, design: Design, terminals: Sequence[int], kind: str | None
) -> Needs | None:
    """What the design lacks to survive that kind of failure, or just to be joined when the kind is None."""
    problem = objective.problem
    network = problem.build(design)
    cuts = fatal_cuts(network, terminals, kind, len(problem.candidates))
    if not len(cuts.chance):
        return None
    apart = cuts.elements[:, 0] < 0
    # One link out of a part could fail. So could one of its ends, leaving two of three terminals apart.
    twice = kind == "link" or (kind == "node" and len(set(terminals)) > 2)
    crosses = crossings(network, cuts, spans_of(objective))
    never_up = objective.kept(
        "never up",
        lambda: [at for at, link in enumerate(problem.candidates) if not is_ever_up(network, link)],
    )
    crosses[never_up] = False
    return Needs(crosses, np.where(apart & twice, 2.0, 1.0), cuts)


def with_partitions(needs: Needs, terminals: Sequence[int]) -> tuple[NDArray[np.bool_], Floats]:
    """The crossings and the needs, with one more for each failure that leaves k > 2 parts: k − 1 links."""
    failures = needs.cuts.elements[:, 0]
    crosses, links = [needs.crosses], [needs.links]
    for failure in np.flatnonzero(np.bincount(failures + 1) > 1) - 1:
        sides = failures == failure
        unlisted_part = (needs.cuts.sides[sides][:, list(terminals)] == OUTSIDE).all(axis=0).any()
        if (parts := sides.sum() + unlisted_part) > 2:
            crosses.append(needs.crosses[:, sides].sum(axis=1, keepdims=True) > 0)
            links.append(np.array([parts - 1.0]))
    return np.hstack(crosses), np.concatenate(links)
