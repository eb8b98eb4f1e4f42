"""The file's `one_of`, `replaces` and `max_links` as linear rows, for every search that has a model."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags, Ints

from .problem import Problem, kept


class Quota(NamedTuple):
    """Σ `uses` over the candidates built ≤ `most`, plus one for each of `freed_by` that --remove takes."""

    candidates: Ints
    uses: Ints  # −1 where a replacement takes a link away from a node
    most: int
    freed_by: frozenset[int] = frozenset()

    def room(self, design: Design, built: Flags) -> int:
        used = int(self.uses[built[self.candidates]].sum())
        return self.most + len(self.freed_by.intersection(design.removed)) - used


@kept()
def quotas(problem: Problem) -> list[Quota]:
    """The choices as linear rows. Besides these, a link that is removed cannot be replaced."""
    network = problem.network
    rivals: dict[str | int, list[int]] = defaultdict(list)
    limits = {index: node.max_links for index, node in enumerate(network.nodes) if node.max_links is not None}
    uses: dict[int, dict[int, int]] = {node: defaultdict(int) for node in limits}
    for index, link in enumerate(problem.new_links):
        replaced = problem.candidates[index].replaces
        for group in (link.one_of, replaced):
            if group is not None:
                rivals[group].append(index)
        for each, change in [(link, 1)] + ([] if replaced is None else [(network.links[replaced], -1)]):
            for end in {each.source, each.target} & limits.keys():
                uses[end][index] += change
    found = [Quota(np.array(group), np.ones(len(group), np.int64), 1) for group in rivals.values()]
    for node, limit in limits.items():
        links = frozenset(at for at, link in enumerate(network.links) if node in (link.source, link.target))
        candidates, changes = np.array(list(uses[node].items()), np.int64).reshape(-1, 2).T
        found.append(Quota(candidates, changes, max(0, limit - len(links)), links))
    return [quota for quota in found if quota.uses.clip(0).sum() > quota.most]
