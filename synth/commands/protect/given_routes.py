"""Routes and cycles that the user gives as lists of node ids."""

from collections.abc import Iterable
from itertools import pairwise

from synth_evaluators.model import InputError, Link, Network, Route
from synth_evaluators.protection import Connection

from ...checks import rejoined
from ..shared.records import ids_of

Nodes = str | Iterable[str | int]
Routes = str | Iterable[Nodes]


def given_connection(
    network: Network,
    ends: tuple[int, int],
    disjoint: str,
    routes: Routes | None,
    backups: Routes | None,
    cycle: Nodes | None,
) -> Connection:
    taken: set[int] = set()
    working = [_route(network, "--route", nodes, taken) for nodes in _each(routes)]
    for route in working:
        if (route.nodes[0], route.nodes[-1]) != ends:
            raise InputError(
                "it does not run between the two ends",
                "Start it at --from, and end it at --to",
                place="--route",
            )
    spare = [_route(network, "--backup-route", nodes, taken) for nodes in _each(backups)]
    sections = {ends}
    for route in working[:1]:
        sections |= {*pairwise(route.nodes), *zip(route.nodes, route.nodes[2:], strict=False)}
    for backup in spare:
        if (backup.nodes[0], backup.nodes[-1]) not in sections:
            start, *_, end = ids_of(network, backup.nodes)
            raise InputError(
                f"no section runs from {start!r} to {end!r}",
                "Give it the ends of the connection, or of one or two successive links of the first --route",
                place="--backup-route",
            )
    closed = None if cycle is None else _cycle(network, cycle, ends)
    return Connection(*ends, disjoint, tuple(working), tuple(spare), closed)


def _each(routes: Routes | None) -> list[Nodes]:
    """One route may stand by itself, as text with commas or as a list of ids."""
    if routes is None:
        return []
    if isinstance(routes, str):
        return [routes]
    items = list(routes)
    ids = [item for item in items if isinstance(item, int) or (isinstance(item, str) and "," not in item)]
    return [ids] if len(ids) == len(items) > 1 else items


def _nodes(network: Network, option: str, given: Nodes) -> list[int]:
    ids = given
    if isinstance(given, str):
        ids = rejoined([part.strip() for part in given.split(",")], network.has_node)
    return [network.node_index(node_id, option) for node_id in ids]


def _route(network: Network, option: str, given: Nodes, taken: set[int]) -> Route:
    nodes = _nodes(network, option, given)
    _require_distinct(nodes, option)
    return Route(tuple(nodes), tuple(_link(network, option, hop, taken) for hop in pairwise(nodes)))


def _cycle(network: Network, given: Nodes, ends: tuple[int, int]) -> Route:
    nodes = _nodes(network, "--cycle", given)
    if len(nodes) > 1 and nodes[0] == nodes[-1]:
        nodes.pop()
    _require_distinct(nodes, "--cycle")
    if not set(ends) <= set(nodes):
        raise InputError("it does not pass through both ends", "Include --from and --to", place="--cycle")
    closed, taken = (*nodes, nodes[0]), set[int]()
    links = tuple(_link(network, "--cycle", hop, taken) for hop in pairwise(closed))
    if len(taken) < len(links):
        raise InputError("it goes out and back over one link", "Name more nodes", place="--cycle")
    return Route(closed, links)


def _require_distinct(nodes: list[int], option: str) -> None:
    if len(nodes) < 2 or len(set(nodes)) < len(nodes):
        raise InputError("it needs two or more nodes, and none twice", "List them as A,B,C", place=option)


def _link(network: Network, option: str, hop: tuple[int, int], taken: set[int]) -> int:
    """Of parallel links, the most available that no earlier route has taken."""
    both_ways = option == "--cycle"

    def serves(link: Link) -> bool:
        if link.one_way:
            return not both_ways and (link.source, link.target) == hop
        return {link.source, link.target} == set(hop)

    choices = [index for index, link in enumerate(network.links) if serves(link)]
    if not choices:
        start, end = (network.nodes[node].id for node in hop)
        problem = f"no {'two-way ' * both_ways}link leads from {start!r} to {end!r}"
        raise InputError(problem, "List every node along the way", place=option)
    chosen = max(choices, key=lambda index: (index not in taken, network.links[index].span_availability))
    taken.add(chosen)
    return chosen
