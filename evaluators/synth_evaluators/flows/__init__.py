"""Flows: their routes, their admission by priority and capacity, and the scores that follow."""

from .admission import Admission, Admitter, admit, complete_placement, list_flows
from .control import estimate_losses, exact_loss, management_failures
from .flow_list import Flow
from .rescoring import Rescorer
from .route_map import Direction, RouteCapacity, RouteGroup, route_capacity
from .router import distances_to

__all__ = [
    "Admission",
    "Admitter",
    "Direction",
    "Flow",
    "Rescorer",
    "RouteCapacity",
    "RouteGroup",
    "admit",
    "complete_placement",
    "distances_to",
    "estimate_losses",
    "exact_loss",
    "list_flows",
    "management_failures",
    "route_capacity",
]
