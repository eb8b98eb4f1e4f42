"""One set of links, ready for many placements: their losses, a guide to the good ones, and a floor."""

from dataclasses import replace

import numpy as np

from synth_evaluators import watch
from synth_evaluators.flows import Admission, Admitter, admit, management_failures
from synth_evaluators.lazy import cached_property
from synth_evaluators.memory import format_bytes, memory_limit
from synth_evaluators.model import Design, LimitError, Loss, Placement
from synth_evaluators.model.structure import Floats
from synth_evaluators.scores import Evaluation
from synth_evaluators.scores.groups import management_rates
from synth_evaluators.scores.score import StationTerms

from ..problem import Problem, kept
from ..ranking import Scored
from ..runtime.run import Run, Step
from ..scorer import Scorer
from .costs import (
    Costs,
    Demands,
    PairCosts,
    connectivity_floor,
    end_floor,
    estimate_costs,
    has_room,
    managed_route_costs,
    reachability_costs,
    table_bytes,
)
from .rules import StationRules

_LAYOUTS_KEPT = 4
_PLACEMENTS_IN_A_BATCH = 16


class Layout:
    """The network with a design's links built. Each part is computed when it is first needed."""

    def __init__(self, problem: Problem, links: Design) -> None:
        count = len(problem.network.nodes)
        if (needed := table_bytes(count, count)) > memory_limit(problem.settings):
            raise LimitError(
                f"the tables for placing stations take {format_bytes(needed)}", "Raise --memory-limit"
            )
        self.problem = problem
        self.links = links
        self.rules = StationRules(problem)
        self._terms = problem.score.station_terms
        self.network = problem.build(links)
        if problem.score.ignores_demands:
            self.network = replace(self.network, demands=())

    @cached_property
    def independent(self) -> bool:
        """Whether no capacity can bind under any placement, so that no flow affects another's routes."""
        if not self.network.has_capacities:
            return True
        demands = self._demand_admission
        largest = max((flow.rate for flow in demands.flows), default=0.0)
        return has_room(self.network, self._control_traffic + largest, demands.node_load, demands.link_load)

    @property
    def exact(self) -> bool:
        """Whether `guide` and `floor` give the loss itself."""
        return self._terms is StationTerms.FLOWS and self.independent

    @property
    def each_node_alone(self) -> bool:
        """Whether a node's best station in `floor` is its best in truth, whatever the other nodes take."""
        return self._terms not in (None, StationTerms.MANAGED_ROUTES) and self.independent

    @property
    def station_budget(self) -> float:
        """What the links leave. A layout is searched only when that pays for the cheapest stations."""
        return max(self.problem.most_cost - self.problem.cost(self.links), self.rules.cheapest)

    @cached_property
    def guide(self) -> Costs:
        """Near the loss when control traffic displaces nothing. Unless `exact`, it proves nothing."""
        if self._terms in (None, StationTerms.FLOWS):
            return self.flow_costs
        lower = self._terms is StationTerms.LOOP_PRODUCT
        return estimate_costs(self.network, self._failure, self.demands, lower=lower)

    @cached_property
    def flow_costs(self) -> PairCosts:
        """What the flows lose when control traffic displaces nothing."""
        return reachability_costs(self.network, self.rules.count, self._failure, self.demands.loss)

    @cached_property
    def floor(self) -> Costs:
        """No placement has a lower loss than this gives it."""
        if self.independent:
            return self._floor(self._failure, self.demands)
        # A detour can be more reliable than the route that it replaces, but not than the ends' connectivity.
        least = connectivity_floor(self.network, self.problem.settings)
        control_fits = has_room(self.network, self._control_traffic)
        return self._floor(self._failure if control_fits else least, self._at(least))

    @property
    def floor_with_any_links(self) -> Costs:
        """No placement has a lower loss than this gives it, whichever links are added or removed."""
        least = end_floor(self.network)
        return self._floor(least, self._at(least))

    @cached_property
    def demands(self) -> Demands:
        """As they fare with no control traffic."""
        admission = self._demand_admission
        rows, weights = admission.table.rows, admission.table.weights
        return Demands(rows["source"], rows["target"], weights / (weights.sum() or 1.0), admission.failure)

    def design(self, placement: Placement) -> Design:
        return Design(self.links.added, self.links.removed, placement)

    def score(self, scorer: Scorer, placement: Placement) -> Scored:
        watch.check_time()
        scorer.evaluated += 1
        design = self.design(placement)
        return Scored(design, self._loss(placement), self.problem.cost(design))

    def _loss(self, placement: Placement) -> Loss:
        if self.exact:
            return Loss.exactly(min(1.0, self.guide(placement.central).value(placement)))
        found = Evaluation(self.network.with_placement(placement), self.problem.settings)
        found.admission = self._admitter.admit(placement)
        found.record(self.problem.objective, required=True)
        return found.losses[self.problem.objective]

    def _at(self, failure: Floats) -> Demands:
        return self.demands._replace(failure=failure[self.demands.sources, self.demands.targets])

    def _floor(self, failure: Floats, demands: Demands) -> Costs:
        if self._terms is None:
            return reachability_costs(self.network, self.rules.count, np.zeros_like(failure), 0.0)
        if self._terms is StationTerms.MANAGED_ROUTES:
            return managed_route_costs(self.network, failure, demands)
        if self._terms is StationTerms.FLOWS:
            return reachability_costs(self.network, self.rules.count, failure, demands.loss)
        return estimate_costs(self.network, failure, demands, lower=self._terms is StationTerms.LOOP_PRODUCT)

    @cached_property
    def _admitter(self) -> Admitter:
        return Admitter(self.network, self.problem.settings)

    @cached_property
    def _demand_admission(self) -> Admission:
        return admit(replace(self.network, management=None), self.problem.settings)

    @cached_property
    def _control_traffic(self) -> float:
        """The sum of the management flows' rates, which is the same under every placement."""
        rates, station_rate = management_rates(self.network)
        return 2 * float(rates.sum() + self.rules.count * station_rate)

    @cached_property
    def _failure(self) -> Floats:
        """Of a management flow between any node and a host, where capacity is no limit."""
        hosts, count = list(self.rules.hosts), len(self.network.nodes)
        to_host, from_host = management_failures(self.network, hosts, self.problem.settings)
        failure = np.zeros((count, count))
        failure[:, hosts], failure[hosts] = to_host.T, from_host
        return failure


def layout_of(problem: Problem, design: Design) -> Layout:
    """The layout of a design's links. Each worker keeps the last few."""
    return _layout(problem, Design(design.added, design.removed))


@kept(_LAYOUTS_KEPT)
def _layout(problem: Problem, links: Design) -> Layout:
    return Layout(problem, links)


def consider(run: Run, layout: Layout, placement: Placement) -> Scored:
    """Score a placement here and now, and rank it if it meets the request."""
    scored = layout.score(run.scorer, placement)
    run.offer(scored)
    return scored


def consider_all(run: Run, layout: Layout, placements: list[Placement], step: Step) -> list[Scored]:
    if layout.exact:  # a look-up in the table, which each worker would have to build first
        return [consider(run, layout, placement) for placement in placements]
    starts = range(0, len(placements), _PLACEMENTS_IN_A_BATCH)
    batches = [(layout.links, placements[start : start + _PLACEMENTS_IN_A_BATCH]) for start in starts]
    found: list[Scored] = []
    for losses in run.map(step, _losses, batches):
        for loss in losses:
            design = layout.design(placements[len(found)])
            found.append(Scored(design, loss, run.problem.cost(design)))
            run.offer(found[-1])
    return found


def _losses(scorer: Scorer, batch: tuple[Design, list[Placement]]) -> list[Loss]:
    layout = layout_of(scorer.problem, batch[0])
    return [layout.score(scorer, placement).loss for placement in batch[1]]
