"""`--add`, `--budget` and `--remove`: how much a design may change."""

from dataclasses import dataclass

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags
from synth_evaluators.wording import counted

from ..problem import Constraint, Problem

ROUNDING = 1e-12  # lets 0.1 + 0.2 fit a budget of 0.3


@dataclass(frozen=True)
class Count(Constraint):
    links: int

    option = "--add"
    is_limit = has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        return problem.links_left(design) >= 0

    def clause(self, problem: Problem) -> str:
        if self.links:
            return f"adds at most {counted(self.links, 'link')}"
        return "adds none" if problem.removals else ""

    def most_links(self) -> float:
        return self.links

    def still_open(self, problem: Problem, design: Design) -> Flags | bool:
        return problem.links_left(design) > 0 or ~problem.builds_link


@dataclass(frozen=True)
class Budget(Constraint):
    money: float

    option = "--budget"
    is_limit = has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        return problem.cost(design) <= self.most_cost()

    def clause(self, problem: Problem) -> str:
        return f"costs at most {self.money:,.10g}"

    def most_cost(self) -> float:
        return self.money * (1 + ROUNDING)

    def still_open(self, problem: Problem, design: Design) -> Flags | bool:
        return problem.cost(design) + problem.candidate_costs <= self.most_cost()


@dataclass(frozen=True)
class Removal(Constraint):
    links: int

    option = "--remove"
    is_limit = has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        return len(design.removed) == self.links

    def clause(self, problem: Problem) -> str:
        return f"removes {counted(self.links, 'link')}"

    def removals(self) -> int:
        return self.links
