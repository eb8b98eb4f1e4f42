"""Schemes that protect a route with one cycle: the ring and p-cycle scopes."""

from contextlib import suppress

from ..model import Route
from ..model.numbering import Elements
from .condition import all_of, any_of
from .connection import Connection
from .routes import NotPossible, RouteFinder
from .sections import Plan


def plan_ring(elements: Elements, finder: RouteFinder, connection: Connection) -> Plan:
    """One of the two ways round is up. The given route works, or else the more available one."""
    ends, given = connection.ends, list(connection.routes[:1])
    if connection.cycle:
        ways = _ways_round(connection.cycle, *ends)
    else:
        ways = given + finder.best(*ends, 2 - len(given), given)
    working, backup = sorted(
        ways, key=lambda way: (way not in given, elements.any_down(elements.needs(*way)))
    )
    condition = any_of(elements.needs(*working), elements.needs(*backup))
    note = "The given route is not a way round the cycle." if given and working not in given else None
    return Plan([working], [backup], len(backup.links), condition, note)


def plan_p_cycle(elements: Elements, finder: RouteFinder, connection: Connection) -> Plan:
    """A link on the cycle is backed by the rest of it, and one that straddles it by either arc."""
    cycle = connection.cycle or _choose_cycle(elements, finder, connection)
    if connection.routes:
        route = connection.routes[0]
        if not set(route.nodes) <= set(cycle.nodes):
            raise NotPossible("The route has a node that is not on the cycle")
    else:
        off_cycle = set(range(len(elements.node_needs))) - set(cycle.nodes)
        avoid = sum(1 << (elements.first_node + node) for node in off_cycle)
        (route,) = finder.best(connection.source, connection.target, 1, avoid=avoid)

    conditions, backups = [], []
    for position, link in enumerate(route.links):
        ways = _ways_round(cycle, *route.nodes[position : position + 2])
        arcs = [way for way in ways if way.links != (link,)]
        backups += arcs
        conditions.append(any_of(elements.link_needs[link], *(elements.needs(*arc) for arc in arcs)))
    return Plan([route], backups, len(cycle.links), all_of(elements.needs(route.nodes), *conditions))


def _choose_cycle(elements: Elements, finder: RouteFinder, connection: Connection) -> Route:
    """A cycle of two-way links: the given route with the best way back, or else the best pair of routes."""
    ends = connection.ends
    one_way = sum(1 << index for index, link in enumerate(elements.network.links) if link.one_way)
    if connection.routes:
        route = connection.routes[0]
        if not elements.needs(links=route.links) & one_way:
            with suppress(NotPossible):
                return _closed(route, *finder.best(*ends, 1, [route], one_way))
    try:
        return _closed(*finder.best(*ends, 2, avoid=one_way))
    except NotPossible as refusal:
        if refusal.cut is not None:
            raise
        raise NotPossible("No cycle of two-way links passes through both ends") from None


def _closed(out: Route, other: Route) -> Route:
    return out.then(other.reversed())


def _ways_round(cycle: Route, source: int, target: int) -> list[Route]:
    twice = cycle.then(cycle)
    start = twice.nodes.index(source)
    middle = twice.nodes.index(target, start)
    return [twice.between(start, middle), twice.between(middle, start + len(cycle.links)).reversed()]
