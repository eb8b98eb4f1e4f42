"""One numbering of all that can fail: links, then nodes, then risks. A set is the bits of an integer."""

import math
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from .network import Network


class Element(NamedTuple):
    kind: str  # "link", "node" or "risk"
    number: int  # its index among the network's elements of that kind


def bits(members: int) -> Iterator[int]:
    """The positions of a set's members, rising."""
    while members:
        lowest = members & -members
        yield lowest.bit_length() - 1
        members ^= lowest


def union(sets: Iterable[int]) -> int:
    members = 0
    for one in sets:
        members |= one
    return members


def any_happens(chances: Iterable[float]) -> float:
    """1 − Π(1 − chance), keeping every digit of a small result."""
    total = 0.0
    for chance in chances:
        total += (1 - total) * chance
    return total


class Numbering:
    """Each element's position. Link i has position i."""

    def __init__(self, network: Network) -> None:
        self.first_node = len(network.links)
        self.first_risk = self.first_node + len(network.nodes)

    def element(self, position: int) -> Element:
        if position < self.first_node:
            return Element("link", position)
        if position < self.first_risk:
            return Element("node", position - self.first_node)
        return Element("risk", position - self.first_risk)


class Elements(Numbering):
    """Sets of elements: their probabilities, and what stays joined without them. A struck risk is down."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        self.network = network
        own = [link.span_availability for link in network.links]
        own += [node.availability for node in network.nodes]
        self.up = own + [1 - risk.probability for risk in network.risks]
        self.down = [1 - up for up in own] + [risk.probability for risk in network.risks]
        self.fallible = union(1 << position for position, down in enumerate(self.down) if down > 0)
        self.link_needs = [self._needs(index, link.risks) for index, link in enumerate(network.links)]
        self.node_needs = [
            self._needs(self.first_node + index, node.risks) for index, node in enumerate(network.nodes)
        ]
        # For each node: its neighbours, each with what must be up to step there.
        self.steps: list[list[tuple[int, int]]] = [[] for _ in network.nodes]
        for link, needs in zip(network.links, self.link_needs, strict=True):
            self.steps[link.source].append((link.target, needs | self.node_needs[link.target]))
            self.steps[link.target].append((link.source, needs | self.node_needs[link.source]))

    def members(self, chosen: int) -> tuple[Element, ...]:
        return tuple(self.element(position) for position in bits(chosen))

    def bit(self, element: Element) -> int:
        first = {"link": 0, "node": self.first_node, "risk": self.first_risk}[element.kind]
        return 1 << (first + element.number)

    def needs(self, nodes: Iterable[int] = (), links: Iterable[int] = ()) -> int:
        """These nodes and links, with the risks that they name."""
        return union(self.node_needs[node] for node in nodes) | union(self.link_needs[i] for i in links)

    def all_down(self, chosen: int) -> float:
        return math.prod(self.down[position] for position in bits(chosen))

    def any_down(self, chosen: int) -> float:
        return any_happens(self.down[position] for position in bits(chosen))

    def reach(self, start: int, failed: int, avoid: int = 0, until: Collection[int] = ()) -> dict[int, int]:
        """Each node that `start` still reaches, with the elements on one way there.

        The way takes few steps that use `avoid`. The search may stop once it has all of `until`.
        """
        ways: dict[int, int] = {}
        wanted = set(until)
        queue = deque([] if self.node_needs[start] & failed else [(start, self.node_needs[start])])
        while queue:
            node, way = queue.popleft()
            if node in ways:
                continue
            ways[node] = way
            if node in wanted:
                wanted.remove(node)
                if not wanted:
                    break
            for neighbour, needs in self.steps[node]:
                if neighbour not in ways and not needs & failed:
                    (queue.append if needs & avoid else queue.appendleft)((neighbour, way | needs))
        return ways

    def parts(self, nodes: Sequence[int], failed: int = 0) -> list[list[int]]:
        """Those of the nodes that are up, grouped by what stays joined, the largest group first."""
        groups = []
        left = [node for node in nodes if not self.node_needs[node] & failed]
        while left:
            reached = self.reach(left[0], failed)
            groups.append([node for node in left if node in reached])
            left = [node for node in left if node not in reached]
        return sorted(groups, key=len, reverse=True)

    def _needs(self, position: int, risks: Sequence[int]) -> int:
        return union([1 << position, *(1 << (self.first_risk + risk) for risk in risks)])
