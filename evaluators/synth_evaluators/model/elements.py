"""The things that can fail: nodes, links and shared risks. They name each other by index."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, make_dataclass
from operator import attrgetter
from typing import cast

from .availability import FALLBACK_LINK_AVAILABILITY, AvailabilitySource, Radio
from .geometry import Position, distance_to_line_km

UNLIMITED = math.inf
FIBRE_MS_A_KM, RADIO_MS_A_KM = 0.005, 1 / 300


@dataclass(frozen=True, slots=True)
class Risk:
    id: str
    probability: float
    lat: float | None = None  # the centre of its area, if it has one
    lon: float | None = None
    radius_km: float | None = None

    def touches(self, line: Sequence[Position]) -> bool:
        """Whether a link's line, or a node's one position, enters its area."""
        if self.lat is None or self.lon is None or self.radius_km is None:
            return False
        return distance_to_line_km((self.lon, self.lat), line) <= self.radius_km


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
    max_links: int | None = None
    area_risks: tuple[int, ...] = field(default=(), compare=False)  # those of `risks` that it does not name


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
    """A link that exists, or a candidate that could be built at its `price`."""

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
    cost: float = 1.0  # the fixed part of the price
    cost_per_km: float | None = None
    opex: float = 0.0  # a year
    latency_ms: float | None = None  # as stated: see `delay_ms`
    shape: tuple[Position, ...] = ()
    replaces: str | None = None  # the id of the link that building this candidate takes out
    one_of: str | None = None  # at most one candidate with this name is built
    cost_stated: bool = field(default=False, compare=False)  # tells a stated cost from an equal default
    area_risks: tuple[int, ...] = field(default=(), compare=False)  # those of `risks` that it does not name
    was_radio: bool = field(default=False, compare=False)  # until an option overrode its availability

    @property
    def is_radio(self) -> bool:
        return self.was_radio or isinstance(self.stated, Radio)

    @property
    def delay_ms(self) -> float | None:
        """The one-way latency: as stated, or else from the length. None when it has neither."""
        if self.latency_ms is not None or self.length_km is None:
            return self.latency_ms
        return self.length_km * (RADIO_MS_A_KM if self.is_radio else FIBRE_MS_A_KM)

    def excludes(self, other: "Link") -> bool:
        """Whether two candidates cannot both be built."""
        same_choice = self.one_of is not None and self.one_of == other.one_of
        return same_choice or (self.replaces is not None and self.replaces == other.replaces)

    @property
    def stated_cost(self) -> float | None:
        """`cost`, unless that is only its default."""
        default = 1 if self.cost_per_km is None else 0
        return self.cost if self.cost_stated or self.cost != default else None

    def price(self, years: float = 0) -> float:
        """What it costs to build, and to run for some years."""
        return self._price_with(self.cost, years)

    def stated_price(self, years: float = 0) -> float | None:
        """The price with 0 for each part that is not stated, or None when no part is."""
        if self.stated_cost is None and self.cost_per_km is None and not self.opex:
            return None
        return self._price_with(self.stated_cost or 0.0, years)

    def _price_with(self, cost: float, years: float) -> float:
        return cost + (self.cost_per_km or 0) * (self.length_km or 0) + years * self.opex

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


# A frozen dataclass takes ten times as long to make, and a network can offer a million candidates.
_UnfrozenLink = make_dataclass("_UnfrozenLink", [each.name for each in fields(Link)], slots=True)
_link_fields = attrgetter(*(each.name for each in fields(Link)))
_UnfrozenNode = make_dataclass("_UnfrozenNode", [each.name for each in fields(Node)], slots=True)
_node_fields = attrgetter(*(each.name for each in fields(Node)))


def link_with_availability(original: Link, up: float) -> Link:
    link = _UnfrozenLink(*_link_fields(original))
    link.availability, link.__class__ = up, Link
    return cast(Link, link)


def node_with_availability(original: Node, up: float) -> Node:
    node = _UnfrozenNode(*_node_fields(original))
    node.availability, node.__class__ = up, Node
    return cast(Node, node)


def new_link_like(
    defaults: Link, source: int, target: int, up: float, length_km: float | None, cost: float
) -> Link:
    """A two-way link with no risk, and the other fields of `defaults`."""
    link = _UnfrozenLink(*_link_fields(defaults))
    link.source, link.target, link.availability, link.length_km, link.cost = (
        source,
        target,
        up,
        length_km,
        cost,
    )
    link.one_way, link.risks, link.__class__ = False, (), Link
    return cast(Link, link)
