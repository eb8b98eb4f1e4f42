"""`route`: a routing within the capacities, by ILP."""

from typing import TYPE_CHECKING, Annotated, Unpack

from synth_evaluators import watch
from synth_evaluators.model import InputError

from ...checks import network_file, positive_number
from ...options import Backup, ExportModel, Gap, MaxUtilization, NetworkArgument, Options, SolverName, Split
from ...results import Path
from ...signatures import Option, Usage, checked

if TYPE_CHECKING:
    from .result import RouteResult


USAGE = Usage(
    "Route the most traffic that fits, and say what is short. Ctrl-C returns the best so far.",
    ["mine.yaml --output routed.yaml", "mine.yaml --backup link --max-utilization 0.8 --time-limit 60"],
)


@checked
def route(
    network: NetworkArgument,
    *,
    split: Split = False,
    backup: Backup = None,
    max_utilization: MaxUtilization = None,
    solver: SolverName = None,
    export_model: ExportModel = None,
    time_limit: Annotated[
        float | None, Option("SECONDS", "Then give the best so far, and its gap.", positive_number)
    ] = None,
    gap: Gap = None,
    output: Annotated[
        Path | None, Option("FILE", "Save the network with its routes as pins.", network_file)
    ] = None,
    **options: Unpack[Options],
) -> "RouteResult":
    """Carry the most traffic at each priority in turn, and prefer the more available routes.

    The traffic is the most possible only when the result says `optimal`. At the time limit, or on Ctrl-C,
    the best routing found so far is returned, with its gap.
    """
    with watch.command(time_limit):  # loading the engine counts too
        from synth_search.problem import RoutingModel

        from ..shared.request import ModelWriter, prepare
        from .result import result_of, scored

        rules = RoutingModel(split, backup, max_utilization or 1.0, solver)
        with watch.essential("Reading the network"):
            request = prepare(network, options)
        write_model = None if export_model is None else ModelWriter(export_model, request)
        if request.network.placement is None and not request.network.demands:
            remedy = "Add demands or management stations to the file, or give --demands"
            raise InputError("there is no traffic to route", remedy, file=request.network.source or None)

        from synth_search.ilp.routing import route_flows

        routing = route_flows(request.network, rules, request.settings, write_model, gap or 0.0)
        with watch.finishing():
            watch.progress("Scoring the routing")
            found, notes = scored(routing, request)
            notes += request.save_network(routing.network, output)
            return request.deliver(result_of(routing, found, notes))
