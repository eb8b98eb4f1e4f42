"""The cuts that new links must cross for terminals to be joined, or to survive any one failure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats

from ..objective import Objective
from ..survival import fatal_cuts
from .cut_bound import spans_of
from .cuts import crossings


class Needs(NamedTuple):
    """Meeting them all is necessary. A design meets the requirement when it has none."""

    crosses: NDArray[np.bool_]  # [candidate, cut]
    links: Floats  # how many must cross each cut
    parts: int  # that hold terminals with nothing down; 0 when the terminals are joined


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
    return Needs(crossings(network, cuts, spans_of(objective)), 1.0 + apart * twice, int(apart.sum()))
