"""The sites to be joined, the links on offer, and what the score loses when a cut parts the sites."""

from typing import NamedTuple

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import Link
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..constraints import Survival
from ..links.plateaus import parts_of
from ..needs import links_across
from ..problem import Problem, kept

LEAST_PARTS = 5  # fewer are joined by a few links, which the search for links finds sooner


@kept()
def applies(problem: Problem) -> bool:
    """Whether the nodes that the score needs joined lie in many parts, most of them alone."""
    if not (problem.groups and problem.most_links) or problem.removals or problem.stations is not None:
        return False
    wanted, part_of = np.unique(problem.groups[0].members).tolist(), parts_of(problem.network)
    parts = len({part_of[node] for node in wanted})
    return parts >= LEAST_PARTS and 2 * parts > len(wanted)


class Links(NamedTuple):
    """Every candidate, and then the existing links. What joins nothing stands as a loop."""

    source: Ints
    target: Ints
    failure: Floats
    cost: Floats


@kept()
def links_of(problem: Problem) -> Links:
    offered = [*(each.link for each in problem.candidates), *problem.network.links]
    failure = np.array([problem.score.link_failure(link) if link else 1.0 for link in offered], np.float64)
    links = [link if link and down < 1 else Link(0, 0) for link, down in zip(offered, failure, strict=True)]
    return Links(
        np.array([link.source for link in links], np.int64),
        np.array([link.target for link in links], np.int64),
        failure,
        np.append(problem.candidate_costs, np.zeros(len(problem.network.links))),
    )


class Stakes:
    """The loss is at least `floor`, plus each group's share times the chance that links' failures part it."""

    def __init__(self, members: Ints, shares: Floats, floor: float, node_count: int) -> None:
        self.members, self.shares, self.floor = members, shares, floor
        self._pairs: Floats | None = None
        if members.shape[1] == 2:
            self._pairs = np.zeros((node_count, node_count))
            np.add.at(self._pairs, (members, members[:, ::-1]), shares[:, None])

    def parted(self, sides: Flags) -> Floats:
        """For each set of nodes, the shares of the groups that it splits."""
        if self._pairs is not None:
            shares: Floats = ((sides @ self._pairs) * ~sides).sum(axis=1)
            return shares
        inside = sides[:, self.members]
        return np.asarray((inside.any(axis=2) & ~inside.all(axis=2)) @ self.shares)


@kept()
def stakes_of(problem: Problem) -> Stakes:
    """Of the score's first factor. The worst group loses at least the mean."""
    network, (members, shares) = problem.network, problem.groups[0]
    floors = np.array([connectivity.terminal_floor(network, group) for group in members.tolist()])
    return Stakes(members, shares * (1 - floors), float(floors @ shares), len(network.nodes))


def links_to_survive(problem: Problem) -> int:
    """How many links `--survive` needs across every cut between terminals."""
    survival = problem.constraint(Survival)
    return 0 if survival is None else links_across(problem.terminals, survival.kind)
