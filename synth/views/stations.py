"""Management stations as tables."""

from synth_evaluators.flows import complete_placement
from synth_evaluators.stack import Evaluation

from ..presentation import Table


def station_tables(found: Evaluation) -> tuple[Table, ...]:
    network = found.network
    placement = complete_placement(network)
    rows = tuple(
        (
            network.nodes[host].id,
            "central" if host == placement.central else "intermediate",
            ", ".join(network.nodes[node].id for node, manager in placement.assignment if manager == host),
        )
        for host in (placement.central, *placement.stations)
    )
    return (Table("Stations", ("Station", "Role", "Manages"), rows),)
