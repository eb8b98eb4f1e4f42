"""Designs that are one link apart."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Ints

from ..objective import Objective


def adding(design: Design, *candidates: int) -> Design:
    return replace(design, added=tuple(sorted((*design.added, *map(int, candidates)))))


def dropping(design: Design, *candidates: int) -> Design:
    """The design without some of the links that it adds."""
    return replace(design, added=tuple(index for index in design.added if index not in candidates))


def removing(design: Design, *links: int) -> Design:
    return replace(design, removed=tuple(sorted((*design.removed, *map(int, links)))))


def restoring(design: Design, *links: int) -> Design:
    """The design with some of the links that it removes left in place."""
    return replace(design, removed=tuple(index for index in design.removed if index not in links))


def addable(objective: Objective, design: Design, barred: Collection[int] = ()) -> Ints:
    """The candidates that the count and the budget still allow, in rising order."""
    problem = objective.problem
    allowed = problem.cost(design) + objective.costs <= problem.most_cost
    allowed[[*design.added, *barred]] = False
    return np.flatnonzero(allowed & (len(design.added) < problem.most_links))


def removable(objective: Objective, design: Design, barred: Collection[int] = ()) -> list[int]:
    taken = {*design.removed, *barred}
    return [link for link in range(len(objective.problem.network.links)) if link not in taken]
