"""Placements that are one step apart."""

from collections.abc import Iterator
from itertools import combinations

from synth_evaluators.model import Placement

from .assignment import best_placement
from .layout import Layout

Move = tuple[str, int, int]  # its kind, and two nodes


def assignment_moves(layout: Layout, placement: Placement) -> Iterator[Move]:
    """A node goes to another station. Under size limits, two nodes may also trade stations."""
    hosts = (placement.central, *placement.stations)
    for node, manager in placement.assignment:
        yield from (("assign", node, host) for host in hosts if host != manager)
    if layout.rules.limits_sizes:
        for (node, manager), (other, its_manager) in combinations(placement.assignment, 2):
            if manager != its_manager:
                yield "trade", node, other


def host_moves(layout: Layout, placement: Placement) -> Iterator[Move]:
    """A station trades places with another node. Its nodes follow it, or all are assigned afresh."""
    for host in (placement.central, *placement.stations):
        for node in layout.rules.hosts:
            if node != host and node != placement.central:
                yield "relocate", host, node
                if not layout.each_node_alone:
                    yield "trade", host, node


def moved(layout: Layout, placement: Placement, move: Move) -> Placement | None:
    """The placement after a move, or None when that changes nothing or breaks the request."""
    kind, node, other = move
    result = _assigned(placement, node, other) if kind == "assign" else _traded(placement, node, other)
    if result is None or result.central not in layout.rules.centrals:
        return None
    if kind == "relocate":
        result = best_placement(
            layout.guide(result.central), layout.rules, (result.central, *result.stations)
        )
    affordable = layout.problem.cost(layout.design(result)) <= layout.problem.most_cost
    return result if result != placement and affordable and layout.rules.allows(result) else None


def _assigned(placement: Placement, node: int, host: int) -> Placement | None:
    managers = dict(placement.assignment)
    if node not in managers or host not in (placement.central, *placement.stations):
        return None
    return Placement(placement.central, placement.stations, tuple({**managers, node: host}.items()))


def _traded(placement: Placement, first: int, second: int) -> Placement:
    """Each of the two nodes takes the other's part, whatever that is."""

    def new(node: int) -> int:
        return second if node == first else first if node == second else node

    return Placement(
        new(placement.central),
        tuple(sorted(map(new, placement.stations))),
        tuple(sorted((new(node), new(manager)) for node, manager in placement.assignment)),
    )
