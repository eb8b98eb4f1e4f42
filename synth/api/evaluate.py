"""`evaluate`: every score of one network."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Unpack

from synth_evaluators import scores
from synth_evaluators.lazy import cached_property
from synth_evaluators.scores import Evaluation, Scores, usual_scores

from ..assumptions import assumptions_of, unused_terminals
from ..options import Options, Source
from ..results import Result
from .control_records import Control, control_of
from .flow_records import FlowRecord, RouteMap, flow_records, route_map_of
from .records import Counts, Ends, counts_of, ids_of
from .request import prepare

if TYPE_CHECKING:
    from ..presentation import Presentation


@dataclass(frozen=True)
class EvaluateResult(Result):
    """The long parts are built on first use, so that a score alone costs only the score."""

    network: Counts
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    _evaluation: Evaluation = field(repr=False, compare=False)
    _asked: tuple[str, ...] = field(repr=False, compare=False)

    @cached_property
    def worst_demand(self) -> Ends | None:
        """The demand whose connectivity is `worst_connectivity`."""
        if self.scores.worst_connectivity is None:
            return None
        network, pair = self._evaluation.network, set(self._evaluation.pair_losses.worst_pair)
        demand = next(demand for demand in network.demands if {demand.source, demand.target} == pair)
        return Ends(*ids_of(network, (demand.source, demand.target)))

    @cached_property
    def assumptions(self) -> list[str]:
        found = self._evaluation
        unused = unused_terminals(
            found.settings, self._asked or usual_scores(), "add connectivity to --scores"
        )
        return [*assumptions_of(found.network, found.losses), *unused]

    @cached_property
    def flows(self) -> list[FlowRecord]:
        return flow_records(self._evaluation)

    @cached_property
    def control(self) -> Control | None:
        return control_of(self._evaluation)

    @cached_property
    def route_map(self) -> RouteMap | None:
        return route_map_of(self._evaluation)

    def _present(self) -> "Presentation":
        from ..views.evaluate import present

        return present(self)


def evaluate(network: Source, **options: Unpack[Options]) -> EvaluateResult:
    """Score a network. Every score is exact, unless `inexact` names it."""
    request = prepare(network, options)
    asked = request.scores or ()
    found = scores.evaluate(request.network, request.settings, asked or usual_scores(), asked)
    result = EvaluateResult(
        counts_of(request.network), found.scores, found.inexact, found.interval, found, asked
    )
    return request.deliver(result, "evaluate")
