"""The flow engine's union of routes, for routes that a test chose."""

from synth_evaluators.flows.graph import arcs_of, route_graph
from synth_evaluators.flows.large_unions import routes_failure
from synth_evaluators.model import DEFAULT_SETTINGS


def any_route_failure(network, routes):
    if not routes:
        return 1.0
    arcs = [arcs_of(network, route) for route in routes]
    return routes_failure(route_graph(network), routes[0].nodes[0], arcs, DEFAULT_SETTINGS)
