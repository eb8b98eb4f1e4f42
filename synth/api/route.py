"""`route`: a routing within the capacities, by ILP."""

from typing import Unpack

from synth_evaluators import stack, watch
from synth_evaluators.model import InputError
from synth_evaluators.scores import USUAL_SCORES

from .. import checks
from ..assumptions import unused_terminals
from ..options import Options, Source
from ..results import Path
from .model_file import ModelWriter
from .problem import routing_model
from .request import prepare
from .route_result import RouteResult, result_of

_SEARCH_SHARE = 0.93  # of the time limit; the rest is for checking, scoring and saving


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
    started = watch.clock()
    rules = routing_model(split, backup, max_utilization, solver)
    if time_limit is not None:
        time_limit = checks.number("--time-limit", time_limit, positive=True) * _SEARCH_SHARE
    if output is not None:
        from ..formats import require_writable_format

        require_writable_format(output)
    request = prepare(network, options)
    write_model = None if export_model is None else ModelWriter(export_model, request)
    if request.network.placement is None and not request.network.demands:
        remedy = "Add demands or management stations to the file, or give --demands"
        raise InputError("there is no traffic to route", remedy, file=request.network.source or None)

    from synth_search.ilp.routing import route_flows

    seconds = None if time_limit is None else time_limit - (watch.clock() - started)
    routing = route_flows(request.network, rules, request.settings, seconds, write_model)
    watch.progress("Scoring the routing")
    found = stack.evaluate(
        routing.network, request.settings, request.scores or USUAL_SCORES, request.scores or ()
    )
    notes = unused_terminals(request.settings, request.scores or USUAL_SCORES, "add connectivity to --scores")
    notes += request.save_network(routing.network, output)
    return request.deliver(result_of(routing, found, notes), "route", **keywords)
