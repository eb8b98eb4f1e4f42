"""`route`: a routing within the capacities, by ILP."""

from typing import Unpack

from synth_evaluators import watch
from synth_evaluators.model import InputError
from synth_evaluators.scores import SCORES, Evaluation, usual_scores, with_twins
from synth_search.whole_stack import record_in_time

from .. import checks
from ..assumptions import unused_terminals
from ..options import Options, Source
from ..results import Path
from .model_file import ModelWriter
from .problem import routing_model
from .request import prepare
from .route_result import RouteResult, result_of


def route(
    network: Source,
    *,
    split: bool = False,
    backup: str | None = None,
    max_utilization: float | None = None,
    solver: str | None = None,
    export_model: Path | None = None,
    time_limit: float | None = None,
    output: Path | None = None,
    **options: Unpack[Options],
) -> RouteResult:
    """Carry the most traffic at each priority in turn, and prefer the more available routes.

    The traffic is the most possible only when the result says `optimal`. At the time limit, or on Ctrl-C,
    the best routing found so far is returned, with its gap.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("network", "options")}
    rules = routing_model(split, backup, max_utilization, solver)
    if time_limit is not None:
        time_limit = checks.number("--time-limit", time_limit, positive=True)
    if output is not None:
        from ..formats import require_writable_format

        require_writable_format(output)
    with watch.command(time_limit):
        with watch.essential("Reading the network"):
            request = prepare(network, options)
        write_model = None if export_model is None else ModelWriter(export_model, request)
        if request.network.placement is None and not request.network.demands:
            remedy = "Add demands or management stations to the file, or give --demands"
            raise InputError("there is no traffic to route", remedy, file=request.network.source or None)

        from synth_search.ilp.routing import route_flows

        routing = route_flows(request.network, rules, request.settings, write_model)
        with watch.finishing():
            watch.progress("Scoring the routing")
            found = Evaluation(routing.network, request.settings)
            # A sweep may outlast the time limit, so the scores of the routes go first.
            names = sorted(
                with_twins(request.scores or usual_scores()), key=lambda name: SCORES[name].physical
            )
            record_in_time(found, names, request.scores or ())
            notes = unused_terminals(
                request.settings, request.scores or usual_scores(), "add connectivity to --scores"
            )
            notes += request.save_network(routing.network, output)
            return request.deliver(result_of(routing, found, notes), "route", **keywords)
