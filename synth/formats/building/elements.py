"""Nodes and links, with their defaults filled in."""

from synth_evaluators import watch
from synth_evaluators.model import UNLIMITED, Link, Module, Network, Node, Reverse
from synth_evaluators.model.availability import AvailabilitySource, link_availability

from ..document import Data, Document, KeyPath, shown
from .ids import Index
from .sources import own_source

_PLAIN_NODE_KEYS = ("capacity", "weight", "junction", "can_host", "station_cost", "management_rate")


def build_nodes(document: Document, data: Data, risks: Index) -> tuple[Node, ...]:
    defaults, defaults_path = data.get("defaults", {}).get("node", {}), ("defaults", "node")
    default_source = own_source(document, defaults, defaults_path, {}, may_be_half=True)
    _risks(defaults, defaults_path, risks)

    def node(own: Data, path: KeyPath) -> Node:
        if ("lat" in own) != ("lon" in own):
            problem = f"node {shown(own['id'])} has only one coordinate"
            raise document.error(path, problem, "Give both lat and lon, or neither")
        fields = defaults | own
        stated = own_source(document, own, path, defaults) or default_source
        return Node(
            own["id"],
            1.0 if stated is None else stated.availability,
            stated,
            lat=own.get("lat"),
            lon=own.get("lon"),
            risks=_risks(fields, path, risks),
            **{key: fields[key] for key in _PLAIN_NODE_KEYS if key in fields},
        )

    return tuple([node(own, ("nodes", index)) for index, own in enumerate(data["nodes"])])


class LinkBuilder:
    """Builds links and candidates between the nodes of `sites`, which also gives distances."""

    def __init__(self, document: Document, data: Data, sites: Network, nodes: Index, risks: Index) -> None:
        self.document, self.data, self.sites, self.nodes, self.risks = document, data, sites, nodes, risks
        self.defaults: Data = data.get("defaults", {}).get("link", {})
        path = ("defaults", "link")
        stated = own_source(document, self.defaults, path, {}, may_be_half=True)
        self.template = self._link((-1, -1), self.defaults, path, stated, self.defaults.get("length_km"))

    def section(self, name: str) -> tuple[Link, ...]:
        return tuple([self._entry(own, (name, index)) for index, own in enumerate(self.data.get(name, ()))])

    def _entry(self, own: Data, path: KeyPath) -> Link:
        watch.check_time()
        ends = self.nodes.ends(own, path)
        fields = self.defaults | own
        if fields.get("one_way"):
            if own.get("reverse"):
                raise self.document.error(path, "a one-way link has no reverse", "Remove one of the two")
            fields.pop("reverse", None)
        if path[0] == "links":
            fields.pop("cost", None)
        stated = own_source(self.document, own, path, self.defaults) or self.template.stated
        length_km = fields["length_km"] if "length_km" in fields else self.sites.distance_km(*ends)
        return self._link(ends, fields, path, stated, length_km)

    def _link(
        self,
        ends: tuple[int, int],
        fields: Data,
        path: KeyPath,
        stated: AvailabilitySource | None,
        length_km: float | None,
    ) -> Link:
        return Link(
            *ends,
            availability=link_availability(stated, length_km, self.sites.optical),
            stated=stated,
            id=fields.get("id"),
            capacity=fields.get("capacity", UNLIMITED),
            weight=fields.get("weight"),
            length_km=length_km,
            reverse=self._reverse(fields, (*path, "reverse")) if fields.get("reverse") else None,
            one_way=fields.get("one_way", False),
            shared_capacity=fields.get("shared_capacity", False),
            independent_directions=fields.get("independent_directions", False),
            risks=_risks(fields, path, self.risks),
            modules=tuple([Module(**module) for module in fields.get("modules", ())]),
            cost=fields.get("cost", 1.0),
        )

    def _reverse(self, link: Data, path: KeyPath) -> Reverse:
        fields, out = link["reverse"], link.get("capacity", UNLIMITED)
        if link.get("shared_capacity") and fields.get("capacity", out) != out:
            problem = "a link with shared_capacity has one capacity, but its reverse gives another"
            raise self.document.error(path, problem, "Remove one of the two")
        stated = own_source(self.document, fields, path, link)
        return Reverse(fields.get("capacity"), fields.get("weight"), stated)


def _risks(fields: Data, path: KeyPath, risks: Index) -> tuple[int, ...]:
    names = fields.get("risks")
    return tuple(dict.fromkeys(risks.find_all(names, (*path, "risks")))) if names else ()
