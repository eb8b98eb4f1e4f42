"""What the network file itself rules out: `one_of`, `replaces` and `max_links`."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags, Ints

from ..problem import Constraint, Problem, kept


class Quota(NamedTuple):
    """Σ `uses` over the candidates built ≤ `most`, plus one for each of `freed_by` that --remove takes."""

    candidates: Ints
    uses: Ints  # −1 where a replacement takes a link away from a node
    most: int
    freed_by: frozenset[int] = frozenset()

    def room(self, design: Design, built: Flags) -> int:
        used = int(self.uses[built[self.candidates]].sum())
        return self.most + len(self.freed_by.intersection(design.removed)) - used


@dataclass(frozen=True)
class Choices(Constraint):
    option = "choices"
    is_limit = has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        built = _built(problem, design)
        replaced = (problem.candidates[index].replaces for index in design.added)
        return set(design.removed).isdisjoint(replaced) and all(
            quota.room(design, built) >= 0 for quota in quotas(problem)
        )

    def clause(self, problem: Problem) -> str:
        keys = {
            "one_of": any(link.one_of is not None for link in problem.new_links),
            "replaces": any(each.replaces is not None for each in problem.candidates),
            "max_links": any(node.max_links is not None for node in problem.network.nodes),
        }
        return f"keeps to the file's choices ({', '.join(key for key, used in keys.items() if used)})"

    def still_open(self, problem: Problem, design: Design) -> Flags:
        built = _built(problem, design)
        allowed = np.ones(len(built), np.bool_)
        if design.removed:
            allowed[:] = [each.replaces not in design.removed for each in problem.candidates]
        removals_left = problem.removals - len(design.removed)
        for quota in quotas(problem):
            relief = np.count_nonzero((quota.uses < 0) & ~built[quota.candidates])
            room = quota.room(design, built) + relief + min(removals_left, len(quota.freed_by))
            allowed[quota.candidates[quota.uses > room]] = False
        return allowed


def with_choices(problem: Problem) -> Problem:
    """The problem, bound by the file's choices if any of them bears on its candidates."""
    binds = quotas(problem) or (problem.removals and not problem.only_adds_link[problem.builds_link].all())
    if not binds or problem.constraint(Choices):
        return problem
    return replace(problem, constraints=(Choices(), *problem.constraints))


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


def _built(problem: Problem, design: Design) -> Flags:
    built = np.zeros(len(problem.candidates), np.bool_)
    built[list(design.added)] = True
    return built
