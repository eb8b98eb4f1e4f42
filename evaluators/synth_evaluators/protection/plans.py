"""The routes that each scheme takes: section by section, or on one cycle for a ring or p-cycle."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import cycle, islice
from typing import NamedTuple

from ..model import Route
from ..model.numbering import Elements
from .condition import Condition, all_of, any_of, at_least
from .connection import Connection, Scheme
from .routes import NotPossible, RouteFinder


class ProtectionPlan(NamedTuple):
    """The routes of one scheme, and the condition under which the connection is up."""

    routes: list[Route]
    backups: list[Route]
    spare_capacity: int  # in links, for one unit on each working route
    condition: Condition
    note: str | None = None


class _Group(NamedTuple):
    """The working and the backup sections between the same two nodes."""

    working: list[Route]
    backups: list[Route]


def plan_scheme(
    elements: Elements, finder: RouteFinder, connection: Connection, scheme: Scheme
) -> ProtectionPlan:
    if scheme.scope == "ring":
        return _plan_ring(elements, finder, connection)
    if scheme.scope == "p-cycle":
        return _plan_p_cycle(elements, finder, connection)
    return (_plan_routes if scheme.scope == "route" else _plan_sections)(elements, finder, connection, scheme)


def _plan_routes(
    elements: Elements, finder: RouteFinder, connection: Connection, scheme: Scheme
) -> ProtectionPlan:
    """At route scope, a section is a whole route."""
    ends = connection.ends
    group = _fill(finder, scheme, ends, _Group(list(connection.routes), _given_backups(connection, ends)))
    condition = _condition(scheme, _needs(elements, group.working), _needs(elements, group.backups))
    return ProtectionPlan(
        group.working, group.backups, _length(group.backups), condition, _overlap_note([group])
    )


def _plan_sections(
    elements: Elements, finder: RouteFinder, connection: Connection, scheme: Scheme
) -> ProtectionPlan:
    """At the other scopes, the sections are the links of one route, or its pieces of two links."""
    route = (connection.routes or finder.best(*connection.ends, 1))[0]
    span = 1 if scheme.scope == "link" else min(2, len(route.links))
    sections = [route.between(first, first + span) for first in range(len(route.links) - span + 1)]
    fixed = route.nodes if scheme.scope == "link" else connection.ends
    groups = [_protect_section(elements, finder, connection, scheme, section, fixed) for section in sections]

    if scheme.scope == "node":
        conditions = _each_failure_bypassed(elements, groups)
    else:
        conditions = [
            _condition(
                scheme,
                [elements.needs(section.nodes[1:-1], section.links), *_needs(elements, group.working[1:])],
                _needs(elements, group.backups),
            )
            for section, group in zip(sections, groups, strict=True)
        ]
    routes = [route, *(extra for group in groups for extra in group.working[1:])]
    backups = [backup for group in groups for backup in group.backups]
    crossing = any(not set(fixed).isdisjoint(backup.nodes[1:-1]) for backup in backups)
    note = "A backup passes through a node of the fixed part." if crossing else _overlap_note(groups)
    return ProtectionPlan(routes, backups, _length(backups), all_of(elements.needs(fixed), *conditions), note)


def _protect_section(
    elements: Elements,
    finder: RouteFinder,
    connection: Connection,
    scheme: Scheme,
    section: Route,
    fixed: Sequence[int],
) -> _Group:
    """Keep clear of the fixed part where that can be done. On a ring it cannot, and nothing is lost by it."""
    ends = section.ends
    given = _Group([section], _given_backups(connection, ends))
    clear_of = sum(1 << (elements.first_node + node) for node in {*fixed, *section.nodes})
    with suppress(NotPossible):
        return _fill(finder, scheme, ends, given, clear_of)
    return _fill(finder, scheme, ends, given)


def _fill(
    finder: RouteFinder, scheme: Scheme, ends: tuple[int, int], given: _Group, avoid: int = 0
) -> _Group:
    """Choose together all the sections that were not given. The most available ones work."""
    working, backups = given.working[: scheme.working], given.backups[: scheme.backups]
    to_work, to_back_up = scheme.working - len(working), scheme.backups - len(backups)
    if scheme.name != "(1:1)^n":
        found = finder.best(*ends, to_work + to_back_up, working + backups, avoid)
        return _Group(working + found[:to_work], backups + found[to_work:])

    # These backups need avoid only their own section. They share routes, and failing that cross over.
    for separate in range(to_back_up, 0, -1):
        try:
            found = finder.best(*ends, to_work + separate, working + backups, avoid)
        except NotPossible:
            if scheme.working == 1:
                raise
        else:
            return _Group(working + found[:to_work], [*backups, *islice(cycle(found[to_work:]), to_back_up)])
    working += finder.best(*ends, to_work, working + backups, avoid)
    return _Group(working, backups + (working[1:] + working[:1])[len(backups) :])


def _condition(scheme: Scheme, working: Sequence[int], backups: Sequence[int]) -> Condition:
    if scheme.name == "(1:1)^n":
        return all_of(*(any_of(*pair) for pair in zip(working, backups, strict=True)))
    return at_least(scheme.working, [*working, *backups])


def _each_failure_bypassed(elements: Elements, groups: Sequence[_Group]) -> list[Condition]:
    """Each link and inner node is up, or lies in a piece whose backup is."""
    bypasses: dict[int, list[int]] = {}
    for (piece,), backups in groups:
        for needs in (
            *(elements.link_needs[link] for link in piece.links),
            *(elements.node_needs[node] for node in piece.nodes[1:-1]),
        ):
            bypasses.setdefault(needs, []).extend(_needs(elements, backups))
    return [any_of(needs, *around) for needs, around in bypasses.items()]


def _given_backups(connection: Connection, ends: tuple[int, int]) -> list[Route]:
    return [backup for backup in connection.backups if backup.ends == ends]


def _needs(elements: Elements, routes: Sequence[Route]) -> list[int]:
    return [elements.needs(route.nodes, route.links) for route in routes]


def _length(routes: Sequence[Route]) -> int:
    return sum(len(route.links) for route in routes)


def _overlap_note(groups: Sequence[_Group]) -> str | None:
    for working, backups in groups:
        links = [link for section in working + backups for link in section.links]
        if len(set(links)) < len(links):
            return "Some sections share links, and so fail together. Each has its own capacity."
    return None


def _plan_ring(elements: Elements, finder: RouteFinder, connection: Connection) -> ProtectionPlan:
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
    return ProtectionPlan([working], [backup], len(backup.links), condition, note)


def _plan_p_cycle(elements: Elements, finder: RouteFinder, connection: Connection) -> ProtectionPlan:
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
    return ProtectionPlan(
        [route], backups, len(cycle.links), all_of(elements.needs(route.nodes), *conditions)
    )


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
