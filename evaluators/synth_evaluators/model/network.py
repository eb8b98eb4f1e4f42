"""The frozen network that every score and search starts from."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypeVar

from ..lazy import cached_property
from .availability import OpticalModel, great_circle_km, link_availability
from .elements import UNLIMITED, Link, Node, Risk, new_link_like
from .errors import InputError, suggestion
from .geometry import Position
from .traffic import Demand, Management, PinnedRoutes, Placement, Routing

if TYPE_CHECKING:
    from .structure import Structure

NodeOrLink = TypeVar("NodeOrLink", Node, Link)


@dataclass(frozen=True, repr=False)
class Network:
    """Nodes, links and traffic, already checked by whoever built it. Get one from `synth.load`."""

    nodes: tuple[Node, ...]
    links: tuple[Link, ...] = ()
    risks: tuple[Risk, ...] = ()
    candidates: tuple[Link, ...] = ()
    demands: tuple[Demand, ...] = ()
    management: Management | None = None
    routing: Routing | None = None  # None when neither the file nor an option set any rule
    routes: tuple[PinnedRoutes, ...] = ()
    name: str = ""
    drawing: bool = False  # the coordinates are not geography, and give no lengths
    weight_by_length: bool = False  # chosen once, so that it holds for every design
    link_defaults: Link = field(default=Link(-1, -1))  # what a generated candidate takes
    optical: OpticalModel = field(default=OpticalModel())
    route_factor: float = 1.0
    rate_unit: str = field(default="", compare=False)  # of every capacity and rate, where it is known
    source: str = field(default="", compare=False)  # the file or name that it was read from
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)  # where reading it probably went wrong

    def __repr__(self) -> str:
        counts = f"{len(self.nodes)} nodes, {len(self.links)} links, {len(self.demands)} demands"
        return f"<Network {self.name!r}: {counts}>"

    @cached_property
    def structure(self) -> "Structure":
        from .structure import structure_of  # reading and writing files needs no numpy

        return structure_of(self.nodes, self.links, self.risks)

    @cached_property
    def _index_by_id(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    def has_node(self, node_id: str) -> bool:
        return node_id in self._index_by_id

    def node_index(self, node_id: str | int, place: str) -> int:
        """The index of a node that the user named at `place`."""
        index = self._index_by_id.get(str(node_id))
        if index is None:
            hint = suggestion(str(node_id), self._index_by_id)
            raise InputError(
                f"there is no node {str(node_id)!r}",
                f"{hint}Use one of the network's node ids",
                file=self.source or None,
                place=place,
            )
        return index

    @property
    def rules(self) -> Routing:
        return self.routing or Routing()

    @property
    def placement(self) -> Placement | None:
        return None if self.management is None else self.management.placement

    @cached_property
    def has_capacities(self) -> bool:
        return any(node.capacity < UNLIMITED for node in self.nodes) or any(
            link.has_capacity for link in self.links
        )

    @property
    def has_traffic(self) -> bool:
        return any(demand.rate > 0 for demand in self.demands)

    @property
    def limits_new_links(self) -> bool:
        """Whether a link that could be built has a capacity."""
        return any(link.has_capacity for link in self.candidates or (self.link_defaults,))

    def weights(self, link: Link) -> tuple[float, float]:
        """A link's routing weight, out and back."""
        out = link.weight
        if out is None:
            out = link.length_km if self.weight_by_length and link.length_km is not None else 1.0
        return out, out if link.reverse is None or link.reverse.weight is None else link.reverse.weight

    @cached_property
    def limits_latency(self) -> bool:
        return any(demand.max_latency_ms is not None for demand in self.demands)

    def distance_km(self, source: int, target: int) -> float | None:
        """What stands in for a link's length: the great circle between its ends, times `route_factor`."""
        a, b = self.nodes[source], self.nodes[target]
        if self.drawing or a.lat is None or a.lon is None or b.lat is None or b.lon is None:
            return None
        return self.route_factor * great_circle_km(a.lat, a.lon, b.lat, b.lon)

    def line(self, element: Node | Link) -> tuple[Position, ...]:
        """Where it is on the globe: a link's shape, or else its ends, as far as they have coordinates."""
        if isinstance(element, Link):
            return element.shape or self.line(self.nodes[element.source]) + self.line(
                self.nodes[element.target]
            )
        return (
            ()
            if self.drawing or element.lon is None or element.lat is None
            else ((element.lon, element.lat),)
        )

    @cached_property
    def areas(self) -> tuple[int, ...]:
        """The risks that have an area."""
        return tuple([index for index, risk in enumerate(self.risks) if risk.radius_km is not None])

    def with_area_risks(self, element: NodeOrLink) -> NodeOrLink:
        """The node or link, which now also has each risk whose area it enters."""
        unnamed = (risk for risk in self.areas if risk not in element.risks)
        touching = tuple([risk for risk in unnamed if self.risks[risk].touches(self.line(element))])
        return replace(element, risks=element.risks + touching, area_risks=touching) if touching else element

    @property
    def default_cost(self) -> float | None:
        """The fixed cost of a generated candidate, if `defaults.link` gives `cost` or `cost_per_km`."""
        defaults = self.link_defaults
        return defaults.stated_cost if defaults.cost_per_km is None else defaults.cost

    def stated_price(self, years: float = 0) -> float | None:
        """The stated prices of the links, with the stations' costs. None when no link states one."""
        prices = [price for link in self.links if (price := link.stated_price(years)) is not None]
        hosts = (self.placement.central, *self.placement.stations) if self.placement else ()
        return math.fsum([*prices, *(self.nodes[host].station_cost for host in hosts)]) if prices else None

    def new_link(self, source: int, target: int, length_km: float | None, cost: float) -> Link:
        """A two-way link that takes `defaults.link`, and no risk but the areas that it enters."""
        up = link_availability(self.link_defaults.stated, length_km, self.optical)
        link = new_link_like(self.link_defaults, source, target, up, length_km, cost)
        if length_km is None and (link.cost_per_km or (self.limits_latency and link.latency_ms is None)):
            key = "cost_per_km" if link.cost_per_km else "max_latency_ms"
            remedy = "Give the nodes coordinates, or list `candidates` with their length_km"
            raise InputError(f"a new link has no length, which {key} needs", remedy, file=self.source or None)
        return self.with_area_risks(link) if self.areas else link

    def link_name(self, link: Link) -> str:
        ends = f"{self.nodes[link.source].id}{'→' if link.one_way else '–'}{self.nodes[link.target].id}"
        return ends if link.id is None else f"{ends} ({link.id})"

    def link_names(self, links: tuple[Link, ...]) -> list[str]:
        """Of the links, or of the candidates. Parallel ones with no id are told apart by their place."""
        pairs = [frozenset((link.source, link.target)) for link in links]
        counts = Counter(pairs)
        return [
            self.link_name(link) + (f" #{place}" if link.id is None and counts[pair] > 1 else "")
            for place, (link, pair) in enumerate(zip(links, pairs, strict=True), 1)
        ]

    def with_placement(self, placement: Placement) -> "Network":
        return replace(self, management=replace(self.management or Management(), placement=placement))


def non_junctions(network: Network) -> tuple[int, ...]:
    """The nodes that can be terminals, be managed, or end a new link."""
    return tuple([index for index, node in enumerate(network.nodes) if not node.junction])


def without_capacities(network: Network) -> Network:
    nodes = (replace(node, capacity=UNLIMITED) for node in network.nodes)
    links = (
        replace(link, capacity=UNLIMITED, reverse=link.reverse and replace(link.reverse, capacity=None))
        for link in network.links
    )
    return replace(network, nodes=tuple(nodes), links=tuple(links))
