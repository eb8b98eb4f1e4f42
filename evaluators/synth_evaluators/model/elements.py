"""The things that can fail: nodes, links and shared risks. They name each other by index."""

import math
from dataclasses import dataclass

from .availability import FALLBACK_LINK_AVAILABILITY, AvailabilitySource

UNLIMITED = math.inf


@dataclass(frozen=True, slots=True)
class Risk:
    id: str
    probability: float


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    availability: float = 1.0
    stated: AvailabilitySource | None = None  # where the availability came from; None when assumed
    capacity: float = UNLIMITED
    weight: float = 0.0
    lat: float | None = None  # y, when the network's coordinates are a drawing
    lon: float | None = None  # x, likewise
    risks: tuple[int, ...] = ()
    junction: bool = False
    can_host: bool = True
    station_cost: float = 0.0
    management_rate: float | None = None


@dataclass(frozen=True, slots=True)
class Module:
    """Capacity for sale on a link, in any whole number."""

    capacity: float
    cost: float


@dataclass(frozen=True, slots=True)
class Reverse:
    """Where a link's way back differs from its way out; None inherits."""

    capacity: float | None = None
    weight: float | None = None
    stated: AvailabilitySource | None = None


@dataclass(frozen=True, slots=True)
class Link:
    """A link that exists, or a candidate that could be built at `cost`."""

    source: int
    target: int
    availability: float = FALLBACK_LINK_AVAILABILITY  # of the way out
    stated: AvailabilitySource | None = None  # where the availability came from; None when assumed
    id: str | None = None
    capacity: float = UNLIMITED
    weight: float | None = None  # None takes the network's default: see `Network.weights`
    length_km: float | None = None
    reverse: Reverse | None = None
    one_way: bool = False
    shared_capacity: bool = False
    independent_directions: bool = False
    risks: tuple[int, ...] = ()
    modules: tuple[Module, ...] = ()
    cost: float = 1.0

    @property
    def reverse_availability(self) -> float:
        if self.reverse is None or self.reverse.stated is None:
            return self.availability
        return self.reverse.stated.availability

    @property
    def reverse_capacity(self) -> float:
        if self.reverse is None or self.reverse.capacity is None:
            return self.capacity
        return self.reverse.capacity

    @property
    def capacities(self) -> tuple[float, float, float]:
        """The limits on the load out, on the load back, and on their sum."""
        back = UNLIMITED if self.one_way else self.reverse_capacity
        return self.capacity, back, self.capacity if self.shared_capacity else UNLIMITED

    def loads_and_capacities(self, out: float, back: float) -> tuple[tuple[float, float], ...]:
        """For the way out and the way back: the load that counts against its capacity, and that capacity."""
        return (out + back if self.shared_capacity else out, self.capacity), (back, self.reverse_capacity)

    @property
    def has_capacity(self) -> bool:
        return min(self.capacity, self.reverse_capacity) < UNLIMITED

    @property
    def span_availability(self) -> float:
        """The probability that every direction the link has is up."""
        if self.one_way or (self.reverse is None and not self.independent_directions):
            return self.availability
        if self.independent_directions:
            return self.availability * self.reverse_availability
        return min(self.availability, self.reverse_availability)
