"""The frozen network, the designs that change it, and the errors that users see."""

from .design import Design, Pinning, Upgrade, build, without_links
from .elements import UNLIMITED, Link, Module, Node, Reverse, Risk
from .errors import InputError, LimitError, SynthError, UnreachableError
from .network import Network, non_junctions, without_capacities
from .settings import DEFAULT_SETTINGS, Loss, Settings
from .traffic import Demand, Management, Pin, PinnedRoutes, Placement, Route, Routing

__all__ = [
    "DEFAULT_SETTINGS",
    "UNLIMITED",
    "Demand",
    "Design",
    "InputError",
    "LimitError",
    "Link",
    "Loss",
    "Management",
    "Module",
    "Network",
    "Node",
    "Pin",
    "PinnedRoutes",
    "Pinning",
    "Placement",
    "Reverse",
    "Risk",
    "Route",
    "Routing",
    "Settings",
    "SynthError",
    "UnreachableError",
    "Upgrade",
    "build",
    "non_junctions",
    "without_capacities",
    "without_links",
]
