"""The probability that terminals are cut off, and how each element or new link changes it."""

from .conditioning import risks_in_the_way
from .gains import addition_losses, traffic_addition_losses
from .methods import METHODS, pair_unavailability, unavailability
from .sensitivity import Conditional, Importance, importance
from .shared_order import node_places
from .terminals import demand_ends, demand_pairs, terminal_floor

__all__ = [
    "METHODS",
    "Conditional",
    "Importance",
    "addition_losses",
    "demand_ends",
    "demand_pairs",
    "importance",
    "node_places",
    "pair_unavailability",
    "risks_in_the_way",
    "terminal_floor",
    "traffic_addition_losses",
    "unavailability",
]
