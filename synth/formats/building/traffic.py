"""Demands, pinned routes, routing rules and the management system."""

from synth_evaluators import watch
from synth_evaluators.model import UNLIMITED, Demand, Management, Node, PinnedRoutes, Placement, Routing
from synth_evaluators.wording import counted

from ..document import Data, Document, KeyPath, shown
from .ids import Index
from .pins import PinBuilder


def build_demands(document: Document, data: Data, nodes: Index, pins: PinBuilder) -> tuple[Demand, ...]:
    def demand(fields: Data, path: KeyPath) -> Demand:
        watch.check_time()
        ends = nodes.ends(fields, path)
        return Demand(
            *ends,
            rate=fields.get("rate", 1.0),
            priority=fields.get("priority", 1),
            two_way=fields.get("two_way", False),
            max_hops=fields.get("max_hops"),
            paths=pins.pins(fields, ends, path) if "paths" in fields else None,
            id=fields.get("id"),
        )

    entries = data.get("demands", ())
    demands = [demand(fields, ("demands", index)) for index, fields in enumerate(entries)]
    carried = tuple([each for each in demands if each.rate > 0])
    if len(carried) < len(demands):
        document.notes.append(f"Left out {counted(len(demands) - len(carried), 'demand')} of rate 0.")
    if unrated := sum("rate" not in fields for fields in entries):
        document.notes.append(f"The rate is 1 for {counted(unrated, 'demand')} without one.")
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
    return Management(placement, fields.get("rate", 1.0), fields.get("station_rate"))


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
