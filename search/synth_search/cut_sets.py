"""Cut-set inequalities: the capacity across the edge of a set of nodes must take the traffic that crosses."""

import math

import numpy as np
from numpy.typing import NDArray

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats, Ints

_LEAST_FRACTION = 1e-6  # of a divisor: a smaller remainder may be a rounding error
_LEAST_VIOLATION = 1e-3


def rounded(capacities: Floats, need: float, divisor: float) -> tuple[Floats, float]:
    """The mixed-integer rounding of Σ capacity × x ≥ need, for whole x ≥ 0: coefficients, and their need.

    With f the fraction of need / divisor, a = capacity / divisor becomes ⌊a⌋ + min(1, (a − ⌊a⌋) / f), and
    the need becomes ⌈need / divisor⌉. A capacity may be infinite.
    """
    least = math.ceil(need / divisor - _LEAST_FRACTION)
    fraction = min(1.0, need / divisor - (least - 1))
    sizes = np.minimum(capacities / divisor, least)
    whole = np.floor(sizes)
    return whole + np.minimum(1.0, (sizes - whole) / fraction), float(least)


def most_violated(capacities: Floats, need: float, values: Floats) -> tuple[float, Floats, float] | None:
    """The rounding that these values are furthest from, if they break any: distance, coefficients, need."""
    found = None
    in_use = capacities[(values > 0) & (capacities > 0) & (need > 0)]
    for divisor in np.unique(np.minimum(in_use, need)):
        coefficients, least = rounded(capacities, need, divisor)
        if (short := least - coefficients @ values) > _LEAST_VIOLATION:
            distance = float(short / np.linalg.norm(coefficients))
            if found is None or distance > found[0]:
                found = distance, coefficients, least
    return found


def grown_sets(
    node_count: int, ends: Ints, weights: Floats, most_nodes: int | None = None
) -> NDArray[np.bool_]:
    """[set, node]: each node, and the sets that grow from it by the node most heavily linked to them.

    `ends` is [link, 2]. A set and its complement have the same edge, so only the one without node 0 is given.
    """
    between = np.zeros((node_count, node_count))
    np.add.at(between, (ends[:, 0], ends[:, 1]), weights)
    between += between.T
    inside, pull, seeds = np.eye(node_count, dtype=np.bool_), between.copy(), np.arange(node_count)
    found = [np.zeros((0, node_count), np.bool_)]
    for _ in range(min(node_count - 1, most_nodes or node_count)):
        watch.check_time()
        found.append(inside ^ inside[:, :1])
        following = np.where(inside, -math.inf, pull).argmax(axis=1)
        inside[seeds, following] = True
        pull += between[following]
    packed = np.unique(np.packbits(np.vstack(found), axis=1), axis=0)
    return np.unpackbits(packed, axis=1, count=node_count).astype(np.bool_)
