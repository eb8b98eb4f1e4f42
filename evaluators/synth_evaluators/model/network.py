"""The frozen network that every score and search starts from."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ..lazy import cached_property
from .availability import OpticalModel, great_circle_km, link_availability
from .elements import UNLIMITED, Link, Node, Risk
from .errors import InputError, suggestion
from .traffic import Demand, Management, PinnedRoutes, Placement, Routing

if TYPE_CHECKING:
    from .structure import Structure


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
    rate_unit: str = field(default="", compare=False)  # of every capacity and rate, where it is known
    source: str = field(default="", compare=False)  # the file or name that it was read from
    assumptions: tuple[str, ...] = field(default=(), compare=False)
    default_cost_stated: bool = field(default=False, compare=False)  # tells a cost of 1 from none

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

    def distance_km(self, source: int, target: int) -> float | None:
        """The great-circle distance of two nodes, when both have geographic coordinates."""
        a, b = self.nodes[source], self.nodes[target]
        if self.drawing or a.lat is None or a.lon is None or b.lat is None or b.lon is None:
            return None
        return great_circle_km(a.lat, a.lon, b.lat, b.lon)

    @property
    def default_cost(self) -> float | None:
        """The cost that `defaults.link` gives, if it gives one."""
        cost = self.link_defaults.cost
        return cost if self.default_cost_stated or cost != 1 else None

    def new_link(self, source: int, target: int, length_km: float | None, cost: float) -> Link:
        """A two-way link that takes `defaults.link` and shares no risk."""
        availability = link_availability(self.link_defaults.stated, length_km, self.optical)
        return replace(
            self.link_defaults,
            source=source,
            target=target,
            availability=availability,
            length_km=length_km,
            cost=cost,
            one_way=False,
            risks=(),
        )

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
