"""What `evaluate` returns, and how it reads."""

from dataclasses import replace
from typing import TYPE_CHECKING

from synth_evaluators.lazy import cached_property
from synth_evaluators.scores import SCORES, Evaluation, Scores, default_objective, usual_scores
from synth_evaluators.wording import counted

from ... import figures
from ...assumptions import assumptions_of, unused_terminals
from ...presentation import Presentation
from ...results import Result
from ..shared import scores
from ..shared.caveats import capacity_caveats, downtime_caveats, score_caveats, shortfall_note, unmet_needs
from ..shared.flows import FlowRecord, flow_records, flow_tables, scene_of
from ..shared.records import Counts, Ends, ends_of
from ..shared.slas import Sla, sla_records, sla_tables, sla_verdict
from ..shared.stations import Control, control_of, station_tables
from .route_map import RouteMap, route_map_of, route_map_table

if TYPE_CHECKING:  # it loads the flow kernels
    from .outage import Failure, OutageRecord


class WorstDemand(Ends):
    id: str | None


class EvaluateResult(Result):
    """The long parts are built on first use, so that a score alone costs only the score."""

    network: Counts
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    _evaluation: Evaluation
    _asked: tuple[str, ...]
    _failure: "Failure | None"

    @cached_property
    def outage(self) -> "OutageRecord | None":
        """What `fail` does. The scores are then those of the network that is left."""
        if self._failure is None:
            return None
        from .outage import outage_record

        return outage_record(self._failure.network, self._failure.found)

    @cached_property
    def worst_demand(self) -> WorstDemand | None:
        """The demand whose connectivity is `worst_connectivity`."""
        if self.scores.worst_connectivity is None:
            return None
        network, pair = self._evaluation.network, set(self._evaluation.pair_losses.worst_pair)
        demand = next(demand for demand in network.demands if {demand.source, demand.target} == pair)
        return WorstDemand(*ends_of(network, demand), demand.id)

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
    def slas(self) -> list[Sla]:
        return sla_records(self._evaluation)

    @cached_property
    def control(self) -> Control | None:
        return control_of(self._evaluation)

    @cached_property
    def route_map(self) -> RouteMap | None:
        return route_map_of(self._evaluation)

    def _present(self) -> Presentation:
        found, counts = self._evaluation, self.network
        name = found.network.name or found.network.source or "The network"
        sizes = [(counts.nodes, "node"), (counts.links, "link"), (counts.demands, "demand")]
        size = ", ".join(counted(count, noun) for count, noun in sizes if count)
        if self._failure is not None:
            return self._present_failure(name, self._failure)
        route_map = () if self.route_map is None else (route_map_table(self.route_map),)
        return Presentation(
            title=f"Scores of {name}",
            headline=_verdict(found) + sla_verdict(self.slas),
            tables=(
                scores.score_table(found, score_caveats(found)),
                *sla_tables(found),
                *station_tables(self.control),
                *flow_tables(found),
                *route_map,
            ),
            scenes=(scene_of(name, found),),
            notes=(
                *capacity_caveats(found),
                f"{name}: {size}.",
                *unmet_needs(self._asked, found),
                *downtime_caveats(found),
            ),
            inexact=scores.inexact_lines([found]),
            assumptions=tuple(self.assumptions),
        )

    def _present_failure(self, name: str, failure: "Failure") -> Presentation:
        from . import outage

        network, failed, found = failure
        left = self._evaluation
        notes = (
            "The failed nodes are no longer terminals, and the demands that are lost count as blocked.",
            *unmet_needs(self._asked, left),
            *shortfall_note(left, "further failure"),
        )
        return Presentation(
            title=f"A failure in {name}",
            headline=outage.outage_headline(network, failed, found),
            tables=(
                *outage.outage_tables(network, found),
                replace(scores.score_table(left, notes), title="Scores of what is left"),
                *flow_tables(left, in_terminal=False),
            ),
            scenes=(outage.outage_scene(network, failed, found), outage.normal_scene(network, found)),
            notes=tuple(outage.outage_notes(network, found)),
            inexact=scores.inexact_lines([left]),
            assumptions=tuple(self.assumptions),
        )


def _verdict(found: Evaluation) -> str:
    parts = []
    if (loss := found.losses.get("connectivity")) is not None:
        terminals = found.settings.terminals
        who = (
            "all nodes"
            if terminals is None
            else "nodes " + ", ".join(found.network.nodes[node].id for node in terminals)
        )
        if loss.value == 1:
            parts.append(f"{'the terminals' if terminals is None else who} are never all joined")
        else:
            state = scores.state_in_words("connectivity", loss)
            parts.append(f"{who} are joined with probability {scores.value(loss).text}, which is {state}")
    elif limits := found.interval.get("connectivity"):
        parts.append(f"connectivity is not exact, but is proved to be from {figures.limits(*limits)}")
    leading = (default_objective(found.network).name, *(() if parts else found.losses))
    if name := next(
        (name for name in leading if name in found.losses and not SCORES[name].uses_terminals), None
    ):
        parts.append(_standing(found, name))
    parts += [_standing(found, each.name) for each in found.standing if each.screen and each.name != name]
    sentences = parts or ["no score that was asked for could be given"]
    return " ".join(f"{sentence[0].upper()}{sentence[1:]}." for sentence in sentences)


def _standing(found: Evaluation, name: str) -> str:
    state = scores.state_in_words(name, found.losses[name], found.blocked_share(name))
    subject = f"the average demand ({name})" if name == "traffic_connectivity" else scores.label(name)
    return f"{subject} has {state}"
