"""`--meet-slas`: every demand reaches the availability that was promised to it.

A new link can break an SLA, so designs are ruled out only by covers (`misses.py`), which a link never breaks.
The other modules load the flow kernels, so they are imported when needed.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from synth_evaluators.model import Design, Network, SynthError, UnreachableError
from synth_evaluators.wording import listed

from ...findings import Findings
from ...needs import CutRow, Needs
from ...phases import Phase, Phases, SearchedConstraint
from ...problem import Aside, Problem, RoutingModel
from ...runtime.run import Run
from ..carry import Carry
from ..infeasibility import more_room, no_design, price_without_limits


@dataclass(frozen=True)
class Slas(SearchedConstraint):
    option = "--meet-slas"

    def holds(self, problem: Problem, design: Design) -> bool:
        from .misses import covers_of, misses

        return not covers_of(problem).known(design) and not misses(problem, design)

    def clause(self, problem: Problem) -> str:
        return "meets every SLA"

    def breach(self, problem: Problem, design: Design) -> str | None:
        from .misses import misses

        network = problem.network
        missed = [
            network.demands[at] for at in dict.fromkeys(miss.demand for miss in misses(problem, design))
        ]
        names = [
            each.id or f"{network.nodes[each.source].id} → {network.nodes[each.target].id}" for each in missed
        ]
        if not names:
            return None
        return f"{listed(names, 3)} {'misses its SLA' if len(names) == 1 else 'miss their SLAs'}"

    def needs(self, problem: Problem, design: Design) -> Needs | None:
        from .misses import covers_of, misses, useful_modules

        covers = covers_of(problem)
        if not (lacking := covers.lacking(design)):
            # Stations change the demands' routes only by taking room.
            unsettled = problem.stations is not None and problem.build(design).has_capacities
            if unsettled or len(design.removed) < problem.removals or not misses(problem, design):
                return None
            helpful = problem.builds_link.copy()
            helpful[useful_modules(problem, design)] = True
            return Needs(helpful[:, None], np.ones(1))
        crosses = np.zeros((covers.existing + len(problem.candidates), len(lacking)), np.bool_)
        for column, cover in enumerate(lacking):
            crosses[list(cover.links), column] = True
        return Needs(crosses[covers.existing :], np.ones(len(lacking)))

    def repaired(self, problem: Problem, design: Design, barred: Collection[int]) -> Design | None:
        from .repair import nearest

        found = nearest(problem, design, barred)
        return found if self.holds(problem, found) else None

    def rows(self, problem: Problem, network: Network, absent: frozenset[int]) -> list[CutRow]:
        from .misses import covers_of

        existing = len(problem.network.links)
        added = tuple(link - existing for link in range(existing, len(network.links)) if link not in absent)
        design = Design(added, tuple(sorted(link for link in absent if link < existing)))
        # A solver's draft may have both a link and its replacement.
        covers = (cover for cover in covers_of(problem).search(design) if cover.links <= absent)
        return [CutRow(tuple(sorted(cover.links)), 1) for cover in covers if cover.given is None]

    def phases(self, run: Run, usual: Phases) -> Phases:
        from .covering import cover

        problem, covers = run.problem, Phase("covers", partial(cover, slas=self), 0.6)
        placing = int(problem.stations is not None)  # its designs take greedy's stations

        def with_covers(phases: list[Phase]) -> list[Phase]:
            asked = [phase for phase in phases if not (phase.serves_traffic and problem.seeks_cheapest)]
            return [*asked[:placing], covers, *asked[placing:]]

        changed = {name: with_covers(usual[name]) for name in ("auto", "local", "exact")}
        return changed | ({"ilp": with_covers(usual["greedy"])} if covers_are_the_ilp(problem) else {})

    def refusal(self, problem: Problem, aside: Aside) -> SynthError | None:
        from .obstacles import out_of_reach

        return out_of_reach(problem, self.option)

    def explanation(self, problem: Problem, findings: Findings, aside: Aside) -> SynthError | None:
        from .obstacles import nearest_miss

        miss, remedy = nearest_miss(problem)
        if not miss:
            return None
        text = no_design(problem, self, proved=findings.proved) + miss
        text += price_without_limits(problem, aside, "meets them")
        remedies = ", or ".join(filter(None, (more_room(problem, findings), remedy, "lower the SLA")))
        return UnreachableError(text, remedies, file=problem.network.source or None, place=self.option)


def covers_are_the_ilp(problem: Problem) -> bool:
    """A pinned route has no spare, so the ILP routes for SLAs only when asked for a kind of routing."""
    plain = replace(problem.routing_model, solver=None) == RoutingModel()
    return plain and bool(problem.constraint(Slas)) and not (problem.constraint(Carry) or problem.stations)
