"""What a reader must know beside a score."""

from synth_evaluators.connectivity import terminal_floor
from synth_evaluators.stack import Evaluation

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
        admission = found.admission
        flows = figures.counted(len(admission.flows), "flow")
        notes.append(f"Of {flows}, {len(admission.hanging):,} hang on one element between their ends.")
        if admission.blocked:
            notes.append(
                f"Of {flows}, {len(admission.blocked):,} are blocked. Flows are admitted in order of "
                "priority, and that order decided which: `synth route` looks for a better routing."
            )
    if "w_str" in found.losses:
        notes.append(
            "w_str rewards route variety, and is no probability: read it beside traffic_connectivity."
        )
    return notes
