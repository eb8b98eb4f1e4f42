"""What the network file itself rules out: `one_of`, `replaces` and `max_links`."""

from dataclasses import dataclass, replace

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags

from ..problem import Constraint, Problem
from ..quotas import quotas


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


def _built(problem: Problem, design: Design) -> Flags:
    built = np.zeros(len(problem.candidates), np.bool_)
    built[list(design.added)] = True
    return built
