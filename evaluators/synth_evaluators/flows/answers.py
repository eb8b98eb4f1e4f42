"""What each flow gets in one network, kept for the designs that differ from it by a few links."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import watch
from ..memory import memory_limit
from ..model import Link
from ..model.structure import Flags, Floats, Ints
from .changes import Original, Stages, mark_changed, measure_stages
from .graph import Records
from .ranking import STEPS_IN_A_SLICE
from .router import Router
from .screening import for_first_route
from .unions import FEW_ROUTES
from .workspace import OUTCOME, Rules

_STAGE_BYTES = 1 << 27  # flows whose stages do not fit in this are routed again for every new link
_WORST_FLOWS = 64  # by which candidates are put in order


class _Part(NamedTuple):
    """What some of the flows get under some rules."""

    rules: Rules
    rows: Ints
    outcomes: Records

    def stage_counts(self) -> Ints:
        counts: Ints = np.minimum(
            self.outcomes["routes"] + 1, self.rules.max_routes if self.rules.disjoint else 1
        )
        return counts


class Answers:
    """The first rows of `original` are the flows' own outcomes.

    Where capacity binds, `measure` adds other answers for `choices` to name: each flow's first route alone,
    and what a flow that found something full would get with room everywhere.
    """

    def __init__(self, router: Router, flows: Records) -> None:
        self._router = router
        self.original = Original(router.graph.arcs.copy(), flows, router.admit_all(flows), self._stages(0))
        self.stored = router.stored
        self.choices: Ints | None = None
        self.is_measured = False
        self._unmeasured = np.ones(len(flows), np.bool_)

    def measure(self) -> None:
        """Get ready for added links, as far as memory allows. The router's graph must be the network's."""
        router, flows = self._router, self.original.flows
        parts, choices = self._parts()
        flows = flows.take(np.concatenate([part.rows for part in parts]))
        outcomes = np.concatenate([part.outcomes for part in parts], dtype=OUTCOME)
        counts = np.concatenate([part.stage_counts() for part in parts])
        counts[flows["pins"] >= 0] = 0
        room = min(_STAGE_BYTES, memory_limit(router.settings) // 4) // (16 * len(router.graph.nodes))
        counts[np.cumsum(counts) > room] = 0
        original = Original(self.original.arcs, flows, outcomes, self._stages(int(counts.sum())))
        original.stages.flow[:] = np.repeat(np.arange(len(counts)), counts)
        in_a_slice, stop = max(1, STEPS_IN_A_SLICE // len(router.graph.arcs)), 0
        for part in parts:
            done, stop = stop, stop + len(part.rows)
            for start in range(done, stop, in_a_slice):
                watch.check_time()
                first, end = np.searchsorted(original.stages.flow, (start, min(start + in_a_slice, stop)))
                measure_stages(router.graph, router.work, part.rules, original, first, end)
        self.original, self.choices, self.stored = original, choices, router.stored
        self._unmeasured, self.is_measured = counts == 0, True

    def changed(self, removed_arcs: Sequence[int], new_arcs: range) -> Flags:
        """The answers that may not hold in the router's graph, which differs by these arcs."""
        router, changed = self._router, self._unmeasured & bool(new_arcs)
        moved = np.array([*removed_arcs, *new_arcs], np.int64)
        mark_changed(
            router.graph, router.work, router.rules, self.original, moved, len(removed_arcs), changed
        )
        return changed

    def promise(self, candidates: Sequence[Link], losses: Floats) -> Floats:
        """A guess at each link's gain: the worst flows' losses, times how far it shortens their routes."""
        stages, promise = self.original.stages, np.zeros(len(candidates))
        ends = np.array([(link.source, link.target) for link in candidates]).T
        weights = np.array([self._router.network.weights(link) for link in candidates]).T
        for flow in np.argsort(-losses, kind="stable")[:_WORST_FLOWS]:
            watch.check_time()
            left = np.ones(len(candidates))
            for stage in range(*np.searchsorted(stages.flow, (flow, flow + 1))):
                if (limit := stages.limit[stage]) > 0:
                    through = stages.from_source[ends, stage] + weights + stages.to_target[ends[::-1], stage]
                    left = np.minimum(left, np.minimum(through.min(axis=0), limit) / limit)
            promise += losses[flow] * (1 - left)
        return promise

    def _stages(self, count: int) -> Stages:
        from_source, to_target = np.empty((2, len(self._router.graph.nodes), count))
        return Stages(np.empty(count, np.int64), np.empty(count), from_source, to_target)

    def _parts(self) -> tuple[list[_Part], Ints | None]:
        router, flows = self._router, self.original.flows
        rules, every = router.rules, np.arange(len(flows))
        parts = [_Part(rules, every, self.original.outcomes)]
        # With room everywhere, a flow could have more overlapping routes than can be scored.
        if not rules.capacitated or not (rules.disjoint or rules.max_routes <= FEW_ROUTES):
            return parts, None
        if reserves_less(rules):
            first = for_first_route(rules)
            parts.append(_Part(first, every, router.admit_all(flows, rules=first)))
        choices = np.full((len(flows), 2, 2), -1)
        for kind, part in enumerate(parts.copy()):
            known = part.outcomes["known"]
            choices[known, kind, 0] = kind * len(flows) + every[known]
            rows = np.flatnonzero((part.outcomes["refused_end"] > part.outcomes["end"]) | ~known)
            choices[rows, kind, 1] = sum(len(each.rows) for each in parts) + np.arange(len(rows))
            roomy = part.rules._replace(capacitated=False)
            parts.append(_Part(roomy, rows, router.admit_all(flows.take(rows), rules=roomy)))
        return parts, choices


def reserves_less(rules: Rules) -> bool:
    """Whether flows can have routes on which they reserve nothing."""
    return rules.max_routes > 1 and not rules.reserve_all
