"""`--survive`: the terminals that are left stay joined after any one failure."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from synth_evaluators.model import Design, Link, Network, SynthError, UnreachableError
from synth_evaluators.model.numbering import Numbering
from synth_evaluators.wording import listed

from ..candidates import element_name
from ..findings import Findings
from ..links.repair import repaired
from ..needs import CutRow, Needs, fatal_cuts, is_ever_up, needs_of
from ..problem import Aside, Constraint, Problem
from .infeasibility import affordable_links, at_best, more_links, more_room, no_design, price_without_limits
from .target import Target


@dataclass(frozen=True)
class Survival(Constraint):
    kind: str

    option = "--survive"
    monotone = has_rows = True

    def holds(self, problem: Problem, design: Design) -> bool:
        return not len(fatal_cuts(problem.build(design), problem.terminals, self.kind).chance)

    def clause(self, problem: Problem) -> str:
        return f"survives every {self.kind} failure"

    def breach(self, problem: Problem, design: Design) -> str | None:
        return self._fatal_failure(problem, problem.build(design))

    def needs(self, problem: Problem, design: Design) -> Needs | None:
        return needs_of(problem.build(design), problem.spans, problem.terminals, self.kind)

    def repaired(self, problem: Problem, design: Design, barred: Collection[int]) -> Design | None:
        return repaired(problem, design, problem.terminals, self.kind, barred)

    def rows(self, problem: Problem, network: Network, absent: frozenset[int]) -> list[CutRow]:
        """For each single failure that parts the terminals, the links that could still join the two sides."""
        present = tuple(link for index, link in enumerate(network.links) if index not in absent)
        built = replace(network, links=present)
        found = fatal_cuts(built, problem.terminals, self.kind)
        rows: dict[CutRow, None] = {}
        for sides, elements in zip(found.sides.tolist(), found.elements.tolist(), strict=True):
            failed = Numbering(built).element(elements[0]).number  # −1 when nothing has failed
            crossing = (
                index
                for index, link in enumerate(network.links)
                if sides[link.source] != sides[link.target]
                and is_ever_up(network, link)
                and not self._falls_with(network, link, failed)
            )
            # No one link may be all that crosses a cut, so two are needed, whichever failed.
            rows[CutRow(tuple(crossing), 2 if self.kind == "link" else 1)] = None
        return list(rows)

    def refusal(self, problem: Problem, aside: Aside) -> SynthError | None:
        affordable, every = affordable_links(problem), tuple(range(len(problem.new_links)))
        if (failure := self._fatal_failure(problem, problem.beside_old_links(affordable))) is None:
            return None
        if not problem.most_links:
            text, remedy = f"{at_best(problem, affordable)}, {failure}", more_links(problem)
        elif (
            lasting := failure
            if affordable == every
            else self._fatal_failure(problem, problem.beside_old_links(every))
        ):
            text, remedy = f"{at_best(problem, every)}, {lasting}", more_links(problem)
        else:
            price = price_without_limits(problem, aside, "survives")
            text, remedy = f"{at_best(problem, affordable)}, {failure}{price}", "Raise --budget"
        remedy += ", or leave those nodes out of --terminals"
        return UnreachableError(text, remedy, file=problem.network.source or None, place=self.option)

    def explanation(self, problem: Problem, findings: Findings, aside: Aside) -> SynthError | None:
        last = [each for each in problem.requirements if not isinstance(each, Target)][-1]
        if last != self:
            return None
        text = no_design(problem, self, proved=findings.proved) + price_without_limits(
            problem, aside, "survives"
        )
        return UnreachableError(text, more_room(problem, findings), place=self.option)

    def _falls_with(self, network: Network, link: Link, failed: int) -> bool:
        if self.kind == "node":
            return failed in (link.source, link.target)
        ends = network.nodes[link.source], network.nodes[link.target]
        return self.kind == "risk" and any(failed in element.risks for element in (link, *ends))

    def _fatal_failure(self, problem: Problem, network: Network) -> str | None:
        """What cuts some terminals off, if anything does."""
        cuts = fatal_cuts(network, problem.terminals, self.kind)
        if not len(cuts.chance):
            return None
        sides = ([node for node in problem.terminals if cuts.sides[0, node] == side] for side in (1, 0))
        cut_off = listed([network.nodes[node].id for node in min(sides, key=len)])
        element = int(cuts.elements[0, 0])
        if element < 0:
            return f"nothing joins {cut_off} to the other terminals"
        return f"the failure of {element_name(network, element)} cuts off {cut_off}"
