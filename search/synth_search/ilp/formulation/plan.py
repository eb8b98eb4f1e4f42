"""What the ILP decides: how each flow is carried, and what is bought."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

SPLIT_TOLERANCE = 1e-6  # solvers' fractions are no more exact than this

Path = tuple[int, ...]  # arcs: 2 × link for its way out, and one more for its way back


class Share(NamedTuple):
    """Some of a flow's rate, or all of it, on one path. With a backup there are two."""

    rate: float
    paths: tuple[Path, ...]


Shares = tuple[Share, ...]


@dataclass(frozen=True)
class Purchase:
    absent: frozenset[int] = frozenset()  # candidates that are not built, and links that are removed
    modules: Mapping[tuple[int, int], int] = field(default_factory=dict)  # a count by (link, module)


@dataclass(frozen=True)
class RoutingPlan:
    shares: tuple[Shares, ...]  # for each flow; none when it is left out
    purchase: Purchase


def missing(rate: float, shares: Shares) -> float:
    """How much of a flow is left out."""
    rest = rate - math.fsum(share.rate for share in shares)
    return rest if rest > rate * SPLIT_TOLERANCE else 0.0
