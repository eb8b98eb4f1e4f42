"""What a reader must know beside a score."""

from collections.abc import Iterable

from synth_evaluators.connectivity import terminal_floor
from synth_evaluators.scores import missing_for
from synth_evaluators.stack import Evaluation
from synth_evaluators.wording import counted

from .. import figures
from ..assumptions import perfect_nodes_note


def downtime_caveats(found: Evaluation) -> tuple[str, ...]:
    network = found.network
    notes = [note] if (note := perfect_nodes_note(network)) else []
    if "connectivity" in found.losses and (
        floor := terminal_floor(network, found.settings.terminals_of(network))
    ):
        notes.append(
            f"Some terminal is itself down for {figures.downtime(floor).text} a year, so no new link "
            f"can raise connectivity above {figures.availability(floor).text}."
        )
    return tuple(notes)


def score_caveats(found: Evaluation) -> list[str]:
    notes = []
    if "worst_connectivity" in found.losses:
        a, b = (found.network.nodes[end].id for end in found.pair_losses.worst_pair)
        notes.append(f"The worst demand is between {a} and {b}.")
    if found.has_flows:
        notes += _flow_caveats(found)
    if "w_str" in found.losses:
        notes.append(
            "w_str rewards route variety, and is no probability: read it beside traffic_connectivity."
        )
    return notes


def unmet_needs(asked: Iterable[str], found: Evaluation) -> list[str]:
    """Why the scores that were named and do not apply are missing."""
    needs = {name: missing_for(name, found.network) for name in asked}
    return [f"{name} is not given: it needs {missing}." for name, missing in needs.items() if missing]


def _flow_caveats(found: Evaluation) -> list[str]:
    admission = found.admission
    flows = counted(len(admission.flows), "flow")
    hanging, blocked = len(admission.hanging), len(admission.blocked)
    hang = "hangs on one element between its" if hanging == 1 else "hang on one element between their"
    notes = [f"Of {flows}, {hanging:,} {hang} ends."]
    if blocked:
        if all(admission.flows[index].pins == () for index in admission.blocked):
            why = "An empty list of paths does that, which is how the ILP leaves a flow out."
        elif found.network.has_capacities:
            why = "Where room ran out, their order decided which: `synth route` looks for a better routing."
        else:
            why = "No capacity is at fault: the links, pins and routing limits leave no route."
        notes.append(f"Of {flows}, {blocked:,} {'is' if blocked == 1 else 'are'} blocked. {why}")
    return notes
