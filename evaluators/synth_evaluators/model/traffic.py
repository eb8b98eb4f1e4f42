"""What a network carries, and the rules by which it is routed."""

from dataclasses import dataclass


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


@dataclass(frozen=True, slots=True)
class Routing:
    reservation: str = "primary"
    max_routes: int | None = 4  # None is `all`
    disjoint: str = "link"
    max_hops: int | None = None
    max_weight: float | None = None


RESERVATIONS = ("primary", "all")
DISJOINTNESS = ("none", "link", "node", "risk")
