"""Demands, pinned routes, routing rules and the management system."""

from itertools import pairwise

from synth_evaluators import watch
from synth_evaluators.lazy import cached_property
from synth_evaluators.model import (
    UNLIMITED,
    Demand,
    Link,
    Management,
    Node,
    Pin,
    PinnedRoutes,
    Placement,
    Routing,
)
from synth_evaluators.wording import counted

from ..document import Data, Document, KeyPath, shown
from ..fields import plain_fields
from ..ids import Index


class PinBuilder:
    def __init__(self, document: Document, nodes: Index, links: tuple[Link, ...]) -> None:
        self.document, self.nodes, self.links = document, nodes, links

    def pins(self, fields: Data, ends: tuple[int, int], path: KeyPath) -> tuple[Pin, ...]:
        """The `paths` of a demand or of a `routes` entry."""
        pins = []
        for index, written in enumerate(fields["paths"]):
            place = (*path, "paths", index)
            pins.append(self._pin(written, ends, place))
            if fields.get("two_way") and any(self.links[link].one_way for link in pins[-1].links or ()):
                problem = "a two-way demand is pinned over a one-way link"
                raise self.document.error(place, problem, "Write each direction as a demand of its own")
        return tuple(dict.fromkeys(pins))

    def _pin(self, written: Data, ends: tuple[int, int], path: KeyPath) -> Pin:
        if len(written) != 1:
            raise self.document.error(path, "a path needs nodes or links", "Give just one of the two")
        if "links" in written:
            pin = self._along_links(
                self._link_ids.find_all(written["links"], (*path, "links")), ends[0], path
            )
        else:
            pin = self._along_nodes(self.nodes.find_all(written["nodes"], path), path)
        if pin.nodes[:1] + pin.nodes[-1:] != ends:
            problem = f"the path does not lead from {self._name(ends[0])} to {self._name(ends[1])}"
            raise self.document.error(path, problem, "List it in order, from one end to the other")
        if len(set(pin.nodes)) < len(pin.nodes):
            raise self.document.error(path, "the path visits a node twice", "Remove the loop")
        return pin

    def _along_nodes(self, nodes: tuple[int, ...], path: KeyPath) -> Pin:
        for start, end in pairwise(nodes):
            if (start, end) not in self._hops:
                problem = f"no link leads from {self._name(start)} to {self._name(end)}"
                raise self.document.error(
                    path, problem, "Pin paths over links that exist, in their direction"
                )
        return Pin(nodes)

    def _along_links(self, links: tuple[int, ...], start: int, path: KeyPath) -> Pin:
        nodes = [start]
        for link in (self.links[index] for index in links):
            if link.source != nodes[-1] and (link.target != nodes[-1] or link.one_way):
                problem = f"link {shown(link.id)} does not lead on from {self._name(nodes[-1])}"
                raise self.document.error(path, problem, "List the links in order, each in its direction")
            nodes.append(link.target if link.source == nodes[-1] else link.source)
        return Pin(tuple(nodes), links)

    def _name(self, node: int) -> str:
        return shown(self.nodes.ids[node])

    @cached_property
    def _link_ids(self) -> Index:
        return Index(
            self.document, "link", (link.id for link in self.links), "Use the id of a link that exists"
        )

    @cached_property
    def _hops(self) -> set[tuple[int, int]]:
        out = {(link.source, link.target) for link in self.links}
        return out | {(link.target, link.source) for link in self.links if not link.one_way}


def build_demands(document: Document, data: Data, nodes: Index, pins: PinBuilder) -> tuple[Demand, ...]:
    def demand(fields: Data, path: KeyPath) -> Demand:
        watch.check_time()
        ends = nodes.ends(fields, path)
        paths = pins.pins(fields, ends, path) if "paths" in fields else None
        return Demand(*ends, paths=paths, **plain_fields(Demand, fields))

    entries = data.get("demands", ())
    demands = [demand(fields, ("demands", index)) for index, fields in enumerate(entries)]
    carried = tuple([each for each in demands if each.rate > 0])
    if len(carried) < len(demands):
        document.note(f"Left out {counted(len(demands) - len(carried), 'demand')} of rate 0.")
    if unrated := sum("rate" not in fields for fields in entries):
        document.note(f"The rate is 1 for {counted(unrated, 'demand')} without one.")
    return carried


def build_routes(document: Document, data: Data, nodes: Index, pins: PinBuilder) -> tuple[PinnedRoutes, ...]:
    routes: dict[tuple[int, int], PinnedRoutes] = {}
    for index, fields in enumerate(data.get("routes", ())):
        path = ("routes", index)
        if fields["from"] == fields["to"] and not fields["paths"]:  # blocks a station's flow inside its node
            ends = (nodes.find(fields["from"], (*path, "from")), nodes.find(fields["to"], (*path, "to")))
        else:
            ends = nodes.ends(fields, path)
        if ends in routes:
            problem = f"the routes from {shown(fields['from'])} to {shown(fields['to'])} are pinned twice"
            raise document.error(path, problem, "List all of the pair's paths in one entry")
        routes[ends] = PinnedRoutes(*ends, pins.pins(fields, ends, path))
    return tuple(routes.values())


def build_routing(data: Data) -> Routing | None:
    if "routing" not in data:
        return None
    return Routing(**{key: value for key, value in data["routing"].items() if value != UNLIMITED})


def build_management(
    document: Document, data: Data, index: Index, nodes: tuple[Node, ...]
) -> Management | None:
    if all(node.management_rate == 0 for node in nodes):
        problem = "every node has a management_rate of 0"
        raise document.error(("nodes", 0), problem, "Give some node a rate, or leave the field out")
    if "management" not in data:
        return None
    fields = data["management"]
    if "central" not in fields and (fields.get("stations") or fields.get("assignment")):
        raise document.error(("management",), "management has no central station", "Add central: NODE")
    placement = _placement(document, fields, index, nodes) if "central" in fields else None
    return Management(placement, **plain_fields(Management, fields))


def _placement(document: Document, fields: Data, index: Index, nodes: tuple[Node, ...]) -> Placement:
    named: list[tuple[str, KeyPath]] = [(fields["central"], ("management", "central"))]
    named += [(name, ("management", "stations", at)) for at, name in enumerate(fields.get("stations", ()))]
    hosts: dict[int, None] = {}
    for name, path in named:
        host = index.find(name, path)
        if host in hosts:
            remedy = "List each intermediate station once, and not the central one"
            raise document.error(path, f"{shown(name)} holds two stations", remedy)
        if nodes[host].junction or not nodes[host].can_host:
            reason = "is a junction" if nodes[host].junction else "has can_host: false"
            raise document.error(path, f"{shown(name)} holds a station, but {reason}", "Choose another node")
        hosts[host] = None
    central, *stations = hosts
    return Placement(central, tuple(stations), _assignment(document, fields, index, central, set(hosts)))


def _assignment(
    document: Document, fields: Data, index: Index, central: int, hosts: set[int]
) -> tuple[tuple[int, int], ...]:
    pairs = []
    for name, manager in fields.get("assignment", {}).items():
        path = ("management", "assignment", name)
        node, station = index.find(name, path), index.find(manager, path)
        if station not in hosts:
            problem = f"{shown(name)} is assigned to {shown(manager)}, which holds no station"
            raise document.error(path, problem, "Assign it to the central station or to one under stations")
        if node not in hosts:
            pairs.append((node, station))
        elif station not in (node, central):
            problem = f"{shown(name)} holds a station, so {shown(manager)} cannot manage it"
            raise document.error(path, problem, "Remove it from the assignment")
    return tuple(sorted(pairs))
