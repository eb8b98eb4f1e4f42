"""Flows: their routes, their admission by priority and capacity, and the scores that follow."""

from .admission import Admission, Admitter, admit, complete_placement, list_flows
from .control import estimate_losses, exact_loss, management_failures
from .flow_list import Flow
from .large_unions import any_route_failure
from .rescoring import Rescorer
from .route_map import Direction, RouteCapacity, RouteGroup, route_capacity

__all__ = [
    "Admission",
    "Admitter",
    "Direction",
    "Flow",
    "Rescorer",
    "RouteCapacity",
    "RouteGroup",
    "admit",
    "any_route_failure",
    "complete_placement",
    "estimate_losses",
    "exact_loss",
    "list_flows",
    "management_failures",
    "route_capacity",
]
