"""The flow scores of designs that differ from one network by a few links, routing only what can change."""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import watch
from ..model import DEFAULT_SETTINGS, Design, Link, Network, Settings, build
from ..model.structure import Flags, Floats, Ints
from .admission import Admitter, FlowTable, carried_over
from .answers import Answers, reserves_less
from .control import estimate_loss
from .graph import Records, set_links
from .labels import is_heavier
from .route_map import GroupRouter
from .router import Router
from .screening import Screening, screen_slice
from .sweep import Batch
from .unions import chance_of_either
from .workspace import OUTCOME

_FIRST_SPARE_LINKS = 4
_PLANS_KEPT = 64
_LOADS_KEPT_FOR_A_FLOW = 4  # with more, saving them takes longer, and restoring them less long
_CUTOFF_MARGIN = 1 + 1e-9  # wider than a tie between designs, and than the rounding of the bound


class _Plan(NamedTuple):
    """The flows under one assignment of nodes to stations."""

    table: FlowTable
    original_rows: Ints
    share: Floats  # of each flow in the loss of its own group, or 0 where the score ignores that group
    floor: Floats  # no design gives the flow a lower failure
    order: Ints  # those with the most to gain come first
    least: Floats  # the loss of the management flows, and of the demands, at their floors


class Rescorer:
    """1 − one of `q`, `q_stu`, `q_ikc`, `q_lower`, `q_upper` and `w_str`, which must apply to the network.

    Each value equals that of the built design scored in full. One thread at a time may use a rescorer.
    """

    def __init__(self, network: Network, score: str, settings: Settings = DEFAULT_SETTINGS) -> None:
        self.network = replace(network, demands=()) if score == "q_stu" else network
        self.score = score
        self.settings = settings
        self._spare_links = -1

    def addition_losses(self, candidates: Sequence[Link], keep: int | None = None) -> Floats:
        """The loss with each one candidate added, or inf where it is proved not among the `keep` best."""
        losses = np.full(len(candidates), math.inf)
        negated_best = [-math.inf] * min(keep or 1, len(candidates))
        order = (
            self._likeliest_first(candidates) if keep and keep < len(candidates) else range(len(candidates))
        )
        for done, index in enumerate(order):
            watch.progress("Scoring candidates", done, len(candidates))
            watch.check_time()
            losses[index] = self.loss((candidates[index],), cutoff=-negated_best[0])
            if keep is not None:
                heapq.heappushpop(negated_best, -losses[index])
        return losses

    def loss(self, added: Sequence[Link], removed: Sequence[int] = (), cutoff: float = math.inf) -> float:
        """The loss of a design, or inf as soon as it is proved to be above the cutoff by more than a tie."""
        self._prepare(len(added))
        router = self._router
        # A dropped pin must not live on, by an added link or by the way back over a one-way link.
        if removed and router.pins.sets and (added or any(link.one_way for link in self.network.links)):
            design = Design(tuple(range(len(added))), tuple(removed))
            return Rescorer(build(self.network, added, design), self.score, self.settings).loss(())
        if (
            not router.rules.capacitated
            and self.score != "w_str"
            and any(each.has_capacity for each in added)
        ):
            # The network has no capacities of its own, so its flows were being taken in any order.
            router.rules = router.rules._replace(capacitated=True)
        changed, answers = self._change_links(added, removed), self._answers
        plan = self._plan(added, removed)
        if answers.choices is None:
            outcomes = carried_over(answers.original.outcomes, plan.original_rows)
            outcomes["known"] &= ~changed[plan.original_rows]
        else:
            outcomes = np.empty(len(plan.order), OUTCOME)
            if self._rules_out(plan, answers.choices, changed, outcomes, cutoff):
                return math.inf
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

    def _likeliest_first(self, candidates: Sequence[Link]) -> list[int]:
        """The sooner a good link is found, the sooner the others are dropped."""
        self._prepare(1)
        plan = self._plan((), ())
        losses = plan.share * (self._answers.original.outcomes["failure"][: len(plan.share)] - plan.floor)
        order: list[int] = np.argsort(-self._answers.promise(candidates, losses), kind="stable").tolist()
        return order

    def _prepare(self, added: int) -> None:
        """Get ready for a design that adds so many links."""
        if added > self._spare_links:
            self._score_as_it_is(max(_FIRST_SPARE_LINKS, 2 * added))
        if added and not self._answers.is_measured:
            self._change_links((), ())
            self._answers.measure()

    def _score_as_it_is(self, spare_links: int) -> None:
        self._spare_links = -1  # until this is done: a time limit can stop it
        self._router: Router
        if self.score == "w_str":
            self._router = router = GroupRouter(self.network, self.settings, spare_links)
            self._table = router.directions()
        else:
            self._admitter = Admitter(self.network, self.settings, spare_links)
            self._router, self._table = self._admitter.router, self._admitter.table(self.network.placement)
        self._answers = Answers(self._router, self._table.rows)
        self._to_station: list[float] = []
        if placement := self._table.stations:
            self._to_station = self._router.nearest((placement.central, *placement.stations))[1].tolist()
        self._plans: dict[tuple[int, ...], _Plan] = {}
        self._spare_links = spare_links

    def _change_links(self, added: Sequence[Link], removed: Sequence[int]) -> Flags:
        """Make the router's graph the design's, and mark the answers that it can affect."""
        router, existing = self._router, len(self.network.links)
        removed_arcs = [2 * link + way for link in removed for way in (0, 1)]
        built = router.graph.arcs["built"]
        built[: 2 * existing] = True
        if removed:
            built[removed_arcs] = False
        set_links(router.graph, self.network, existing, added)
        router.work.distance_target.fill(-1)
        router.stored = self._answers.stored
        return self._answers.changed(removed_arcs, range(2 * existing, 2 * (existing + len(added))))

    def _plan(self, added: Sequence[Link], removed: Sequence[int]) -> _Plan:
        """The plan for the design in the router's graph, in which other stations may be the nearest."""
        stations, managers = self._table.stations, tuple(self._table.managers)
        if stations is not None and (removed or any(map(self._leads_to_station, added))):
            managers = tuple(self._router.managers(stations))
        plan = self._plans.pop(managers, None) or self._new_plan(managers)
        self._plans[managers] = plan
        if len(self._plans) > _PLANS_KEPT:
            del self._plans[next(iter(self._plans))]
        return plan

    def _leads_to_station(self, link: Link) -> bool:
        """Whether it may give one of its ends as short a way to a station as that end has."""
        out, back = self.network.weights(link)
        source, target = self._to_station[link.source], self._to_station[link.target]
        return not (is_heavier(out + target, source) and is_heavier(back + source, target))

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
        order = np.argsort(share * (floor - self._answers.original.outcomes["failure"][rows]))
        least = np.array([management @ floor[: len(management)], demands @ floor[len(management) :]])
        return _Plan(table, rows, share, floor, order, least)

    def _rules_out(
        self, plan: _Plan, choices: Ints, changed: Flags, outcomes: Records, cutoff: float
    ) -> bool:
        """Whether the loss is proved to pass the cutoff. If not, the outcomes are filled in."""
        router, count = self._router, len(outcomes)
        width = len(router.graph.nodes) + len(router.graph.arcs)
        stride = width // _LOADS_KEPT_FOR_A_FLOW + 1
        job = Screening(
            flows=plan.table.rows,
            management_count=plan.table.management_count,
            share=plan.share,
            floor=plan.floor,
            order=plan.order,
            original_rows=plan.original_rows,
            choices=choices,
            answers=self._answers.original.outcomes,
            changed=changed,
            first_routes=bool(cutoff < 1.0 and reserves_less(router.rules)),
            outcomes=outcomes,
            reserving=np.empty(count, OUTCOME),
            loads=np.empty((count // stride + 1, width)),
            stride=stride,
            lost=plan.least.copy(),
            ample=np.empty(1),
        )
        cutoff *= _CUTOFF_MARGIN
        tally = router.begin(cutoff)
        while True:
            screen_slice(router.graph, router.work, router.scratch, router.rules, job)
            if chance_of_either(*job.lost.tolist()) > cutoff:
                return True
            if tally["position"] == 2 * count:
                return False
            router.go_on()

    def _route(self, plan: _Plan, outcomes: Records, cutoff: float) -> bool:
        """Bring the outcomes up to date, unless the loss is proved to pass the cutoff first."""
        cutoff *= _CUTOFF_MARGIN
        sequence, stake, floor, slack = np.arange(len(outcomes)), plan.share, plan.floor, math.inf
        if not self._router.rules.capacitated:  # any order will do
            known = outcomes["known"]
            sequence, floor = plan.order[~known[plan.order]], np.where(known, outcomes["failure"], floor)
        if cutoff < 1.0:
            if self.score == "q" and plan.table.management_count:
                # 1 − q = stu + (1 − stu) × ikc, and 1 − stu ≥ 1 − cutoff in any design within the cutoff.
                stake = stake.copy()
                stake[plan.table.management_count :] *= 1.0 - cutoff
            slack = cutoff - float((stake * floor).sum())
        return self._router.run(Batch(plan.table.rows, outcomes, sequence, stake, floor), slack)
