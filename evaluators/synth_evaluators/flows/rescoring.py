"""The flow scores of designs that differ from one network by a few links, routing only what can change."""

import heapq
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import watch
from ..memory import memory_limit
from ..model import DEFAULT_SETTINGS, Design, Link, Network, Settings, build
from ..model.structure import Flags, Floats, Ints
from .admission import Admitter, FlowTable, carried_over
from .changes import Original, Stages, mark_disturbed, mark_reachable, measure_stages
from .control import estimate_loss
from .graph import Records, set_links
from .ranking import STEPS_IN_A_SLICE
from .route_map import GroupRouter
from .router import Router
from .sweep import Batch
from .workspace import Rules

_STAGE_BYTES = 1 << 27  # flows whose stages do not fit in this are routed again for every new link
_FIRST_SPARE_LINKS = 4
_PLANS_KEPT = 64
_DESIGNS_BEFORE_SCREENING = 8  # preparing it takes about as long as scoring so many
_SUSPECTS = 8
_SCREEN_CREDIT, _FAILED_SCREENING_COST = 100, 10  # where it always fails, it is tried on one design in ten
_CUTOFF_MARGIN = 1 + 1e-9  # wider than a tie between designs, and than the rounding of the bound


class _Plan(NamedTuple):
    """The flows under one assignment of nodes to stations."""

    table: FlowTable
    original_rows: Ints
    share: Floats  # of each flow in the loss of its own group, or 0 where the score ignores that group
    floor: Floats  # no design gives the flow a lower failure
    order: Ints  # in which to take the flows


class Rescorer:
    """1 − one of `q`, `q_stu`, `q_ikc`, `q_lower`, `q_upper` and `w_str`, which must apply to the network.

    Each value equals that of the built design scored in full. One thread at a time may use a rescorer.
    """

    def __init__(self, network: Network, score: str, settings: Settings = DEFAULT_SETTINGS) -> None:
        self.network = replace(network, demands=()) if score == "q_stu" else network
        self.score = score
        self.settings = settings
        self._spare_links = -1
        self._made_screen: _Screen | None = None
        self._screenings = 0

    def addition_losses(self, candidates: Sequence[Link], keep: int | None = None) -> Floats:
        """The loss with each one candidate added, or inf where it is proved not among the `keep` best."""
        losses, bounds = np.full(len(candidates), math.inf), np.zeros(len(candidates))
        negated_best = [-math.inf] * min(keep or 1, len(candidates))
        waiting, done = deque(range(len(candidates))), 0
        while waiting:
            watch.progress("Scoring candidates", len(candidates) - len(waiting), len(candidates))
            watch.check_time()
            index, cutoff, done = waiting.popleft(), -negated_best[0], done + 1
            added = (candidates[index],)
            if bounds[index] > cutoff * _CUTOFF_MARGIN:
                continue
            # Until a good link is known, those that mend little wait: it may rule them out with no more work.
            if keep and 1 < done <= len(candidates) and (screen := self._screen()) and screen.hope < cutoff:
                bounds[index] = screen.bound(added, screen.hope)
                if bounds[index] > screen.hope:
                    waiting.append(index)
                    continue
            losses[index] = self.loss(added, cutoff=cutoff)
            if keep is not None:
                heapq.heappushpop(negated_best, -losses[index])
        return losses

    def loss(self, added: Sequence[Link], removed: Sequence[int] = (), cutoff: float = math.inf) -> float:
        """The loss of a design, or inf as soon as it is proved to be above the cutoff by more than a tie."""
        if len(added) > self._spare_links:
            self._prepare(max(_FIRST_SPARE_LINKS, 2 * len(added)))
        router = self._router
        if added and removed and router.pins.sets:  # an added link must not revive a dropped pin
            design = Design(tuple(range(len(added))), tuple(removed))
            return Rescorer(build(self.network, added, design), self.score, self.settings).loss(())
        if (
            not router.rules.capacitated
            and self.score != "w_str"
            and any(each.has_capacity for each in added)
        ):
            # The network has no capacities of its own, so its flows were being taken in any order.
            router.rules = router.rules._replace(capacitated=True)
            self._plans.clear()
        if cutoff < 1.0 and not removed and (screen := self._screen()) and screen.rules_out(added, cutoff):
            return math.inf
        plan, outcomes = self._start(added, removed)
        if not self._route(plan, outcomes, cutoff):
            return math.inf
        router.whole(plan.table.rows, outcomes)
        if self.score in ("q_lower", "q_upper"):
            return estimate_loss(
                self._admitter.admission(plan.table, outcomes), lower=self.score == "q_lower"
            )
        table = plan.table
        loss_of = {"q": table.q_loss, "q_stu": table.stu_loss}.get(self.score, table.ikc_loss)
        return loss_of(outcomes["failure"]) or 0.0

    def _start(self, added: Sequence[Link], removed: Sequence[int]) -> tuple[_Plan, Records]:
        """Change the router's graph. Returns the design's plan, and its outcomes as far as they are known."""
        if added and not self._measured:
            self._measure()
        changed = self._change_links(added, removed)
        plan = self._plan()
        outcomes = carried_over(self._original.outcomes, plan.original_rows)
        outcomes["known"] &= ~changed[plan.original_rows]
        return plan, outcomes

    def _screen(self) -> "_Screen | None":
        """Made once several designs have asked for it, where it applies."""
        self._screenings += 1
        if self._screenings == _DESIGNS_BEFORE_SCREENING and self.network.has_capacities:
            rules = self._router.rules
            if rules.max_routes > 1 and not (rules.reserve_all or rules.capped or rules.grouped):
                plan = self._new_plan(tuple(self._table.managers))
                losses = plan.share * (self._original.outcomes["failure"] - plan.floor)
                self._made_screen = _Screen(self, losses, float(plan.share @ plan.floor))
        return self._made_screen

    def _prepare(self, spare_links: int) -> None:
        """Score the network as it is."""
        self._spare_links = -1  # until this is done: a time limit can stop it
        self._router: Router
        if self.score == "w_str":
            self._router = router = GroupRouter(self.network, self.settings, spare_links)
            self._table = router.directions()
        else:
            self._admitter = Admitter(self.network, self.settings, spare_links)
            self._router, self._table = self._admitter.router, self._admitter.table(self.network.placement)
        outcomes = self._router.admit_all(self._table.rows)
        self._stored = self._router.stored
        self._original = Original(self._router.graph.arcs.copy(), self._table.rows, outcomes, self._stages(0))
        self._unmeasured = np.ones(len(outcomes), np.bool_)
        self._measured = False
        self._plans: dict[tuple[int, ...], _Plan] = {}
        self._spare_links = spare_links

    def _stages(self, count: int) -> Stages:
        from_source, to_target = np.empty((2, len(self.network.nodes), count))
        return Stages(np.empty(count, np.int64), np.empty(count), from_source, to_target)

    def _measure(self) -> None:
        """Measure the stages of the unpinned flows, as far as memory allows."""
        self._change_links((), ())
        router, original = self._router, self._original
        counts = np.ones(len(original.flows), np.int64)
        if router.rules.disjoint:
            counts = np.minimum(original.outcomes["routes"] + 1, router.rules.max_routes)
        counts[original.flows["pins"] >= 0] = 0
        room = min(_STAGE_BYTES, memory_limit(self.settings) // 4) // (16 * len(self.network.nodes))
        counts[np.cumsum(counts) > room] = 0
        original = original._replace(stages=self._stages(int(counts.sum())))
        original.stages.flow[:] = np.repeat(np.arange(len(counts)), counts)
        flows_in_a_slice = max(1, STEPS_IN_A_SLICE // len(router.graph.arcs))
        for start in range(0, len(counts), flows_in_a_slice):
            watch.check_time()
            first, end = np.searchsorted(original.stages.flow, (start, start + flows_in_a_slice))
            measure_stages(router.graph, router.work, router.rules, original, first, end)
        self._original, self._unmeasured, self._measured = original, counts == 0, True

    def _change_links(self, added: Sequence[Link], removed: Sequence[int]) -> Flags:
        """Make the router's graph the design's, and mark the original flows that it can affect."""
        router, existing = self._router, len(self.network.links)
        removed_arcs = [2 * link + way for link in removed for way in (0, 1)]
        built = router.graph.arcs["built"]
        built[: 2 * existing] = True
        if removed:
            built[removed_arcs] = False
        set_links(router.graph, self.network, existing, added)
        router.work.distance_target.fill(-1)
        router.stored = self._stored
        moved = np.array([*removed_arcs, *range(2 * existing, 2 * (existing + len(added)))], np.int64)
        changed = self._unmeasured & bool(added)
        mark_disturbed(router.graph, router.work.store, router.rules, self._original, moved, changed)
        mark_reachable(router.graph, router.work, self._original.stages, moved[len(removed_arcs) :], changed)
        return changed

    def _plan(self) -> _Plan:
        """The plan for the router's graph, in which other stations may be the nearest."""
        stations = self._table.stations
        managers = () if stations is None else tuple(self._router.managers(stations))
        plan = self._plans.pop(managers, None) or self._new_plan(managers)
        self._plans[managers] = plan
        if len(self._plans) > _PLANS_KEPT:
            del self._plans[next(iter(self._plans))]
        return plan

    def _new_plan(self, managers: tuple[int, ...]) -> _Plan:
        table, rows = self._table, np.arange(len(self._table.rows))
        if list(managers) != table.managers:
            table = self._admitter.table(table.stations, list(managers))
            rows = table.rows_in(self._table)
        share = table.weights.copy()
        management, demands = share[: table.management_count], share[table.management_count :]
        management *= (self.score in ("q", "q_stu")) / (management.sum() or 1.0)
        demands /= demands.sum() or 1.0
        floor = np.zeros(len(rows))
        if self.score != "w_str":  # which can exceed the availability of a direction's ends
            source, target, down = table.rows["source"], table.rows["target"], self._router.graph.down
            floor = down[source] + (1.0 - down[source]) * down[target] * (source != target)
        order = np.arange(len(rows))
        if not self._router.rules.capacitated:  # any order will do, so begin where the most could be gained
            order = np.argsort(share * (floor - self._original.outcomes["failure"][rows]))
        return _Plan(table, rows, share, floor, order)

    def _route(self, plan: _Plan, outcomes: Records, cutoff: float) -> bool:
        """Bring the outcomes up to date, unless the loss is proved to pass the cutoff first."""
        cutoff *= _CUTOFF_MARGIN
        sequence, stake, floor, slack = plan.order, plan.share, plan.floor, math.inf
        if not self._router.rules.capacitated:
            known = outcomes["known"]
            sequence, floor = sequence[~known[sequence]], np.where(known, outcomes["failure"], floor)
        if cutoff < 1.0:
            if self.score == "q" and plan.table.management_count:
                # 1 − q = stu + (1 − stu) × ikc, and 1 − stu ≥ 1 − cutoff in any design within the cutoff.
                stake = stake.copy()
                stake[plan.table.management_count :] *= 1.0 - cutoff
            slack = cutoff - float((stake * floor).sum())
        return self._router.run(Batch(plan.table.rows, outcomes, sequence, stake, floor), slack)


class _Screen(Rescorer):
    """Lower bounds on the loss, where capacity binds and only first routes reserve it.

    First routes alone then give every load, and much of the loss is that of a few flows that found their
    way full. So only those *suspects* get all their routes.
    """

    def __init__(self, whole: Rescorer, losses: Floats, floor: float) -> None:
        network = whole.network
        super().__init__(
            replace(network, routing=replace(network.rules, max_routes=1)), whole.score, whole.settings
        )
        self._max_routes = whole._router.rules.max_routes
        worst = np.argsort(-losses, kind="stable")[:_SUSPECTS]
        self._suspects = np.zeros(len(losses) + 1, np.bool_)  # the last stands for a new flow
        self._suspects[worst] = True
        self._bound_unchanged = floor + float(losses[worst].sum())
        self.hope = (floor + self._bound_unchanged) / 2  # a link within it mends half of the suspects' loss
        self._credit = _SCREEN_CREDIT

    def rules_out(self, added: Sequence[Link], cutoff: float) -> bool:
        if cutoff >= self._bound_unchanged:
            return False
        self._credit = min(self._credit + 1, _SCREEN_CREDIT)
        if self._credit < 0:
            return False
        ruled_out = self.bound(added, cutoff) > cutoff * _CUTOFF_MARGIN
        self._credit -= 0 if ruled_out else _FAILED_SCREENING_COST
        return ruled_out

    def bound(self, added: Sequence[Link], enough: float) -> float:
        """It stops once it is above `enough`."""
        if len(added) > self._spare_links:
            self._prepare(max(_FIRST_SPARE_LINKS, 2 * len(added)))
        plan, outcomes = self._start(added, ())
        router, first_routes, done = self._router, self._router.rules, 0
        all_routes = first_routes._replace(max_routes=self._max_routes)
        total = float(plan.share @ plan.floor)

        def admit(stop: int, rules: Rules) -> None:
            router.rules = rules
            batch = Batch(plan.table.rows, outcomes, plan.order[done:stop], plan.share, plan.floor)
            router.run(batch, math.inf, unloaded=done == 0)

        try:
            for suspect in self._suspects[plan.original_rows].nonzero()[0].tolist():
                if done < suspect:
                    admit(suspect, first_routes)
                outcomes["known"][suspect], done = False, suspect
                admit(suspect + 1, all_routes)
                total += plan.share[suspect] * (outcomes["failure"][suspect] - plan.floor[suspect])
                done += 1
                if total * (1 - total / 4) > enough * _CUTOFF_MARGIN:
                    break
        finally:
            router.rules = first_routes
        return total * (1 - total / 4)  # 1 − q = stu + ikc − stu × ikc
