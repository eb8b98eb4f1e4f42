"""What a network carries, and the rules by which it is routed."""

from dataclasses import dataclass
from typing import NamedTuple


class Route(NamedTuple):
    """A path: `links[i]` joins `nodes[i]` to `nodes[i + 1]`."""

    nodes: tuple[int, ...]
    links: tuple[int, ...]

    @property
    def ends(self) -> tuple[int, int]:
        return self.nodes[0], self.nodes[-1]

    def reversed(self) -> "Route":
        return Route(self.nodes[::-1], self.links[::-1])

    def between(self, first: int, last: int) -> "Route":
        """The stretch from the node at one position to the node at a later one."""
        return Route(self.nodes[first : last + 1], self.links[first:last])

    def then(self, onward: "Route") -> "Route":
        """This route followed by one that starts where it ends."""
        return Route(self.nodes + onward.nodes[1:], self.links + onward.links)


@dataclass(frozen=True, slots=True)
class Pin:
    """A pinned route. Without `links`, it stands for every choice of parallel links along its nodes."""

    nodes: tuple[int, ...]
    links: tuple[int, ...] | None = None

    def reversed(self) -> "Pin":
        return Pin(self.nodes[::-1], None if self.links is None else self.links[::-1])


@dataclass(frozen=True, slots=True)
class Demand:
    source: int
    target: int
    rate: float = 1.0
    priority: int = 1
    two_way: bool = False  # the way back has the same rate, and the same pins reversed
    max_hops: int | None = None
    paths: tuple[Pin, ...] | None = None  # None leaves the routing free; () blocks the demand
    id: str | None = None
    sla: float | None = None  # the availability promised, each way
    max_latency_ms: float | None = None  # one way, on each of its routes
    criticality: float = 1.0

    @property
    def weight(self) -> float:
        """What it counts for in an averaged score. It reserves only its rate."""
        return self.rate * self.criticality


@dataclass(frozen=True, slots=True)
class PinnedRoutes:
    """The routes of every flow of an ordered pair, except demands with pins of their own."""

    source: int
    target: int
    paths: tuple[Pin, ...]


@dataclass(frozen=True, slots=True)
class Placement:
    """Where the stations are. A node missing from `assignment` goes to the nearest one."""

    central: int
    stations: tuple[int, ...] = ()  # the intermediate ones
    assignment: tuple[tuple[int, int], ...] = ()  # (node, its station), by node


@dataclass(frozen=True, slots=True)
class Management:
    placement: Placement | None = None  # None when the file gives only the rates, for a station search
    rate: float = 1.0
    station_rate: float | None = None
    failover: bool = False  # a node that loses its station goes to the nearest one that it can reach


@dataclass(frozen=True, slots=True)
class Routing:
    reservation: str = "primary"
    max_routes: int | None = 4  # None is `all`
    disjoint: str = "link"
    max_hops: int | None = None
    max_weight: float | None = None


RESERVATIONS = ("primary", "all")
DISJOINTNESS = ("none", "link", "node", "risk")
