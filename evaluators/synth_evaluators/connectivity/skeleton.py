"""A network without its chains and trees, which mislead the beam search, and their place in an order."""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from ..model.structure import Flags, Ints
from .graph import NONE


class Skeleton:
    """What is left once nodes with at most two neighbours have been folded away, one after another."""

    def __init__(self, ends: Ints, wanted: Flags) -> None:
        # For each node and neighbour, the nodes folded into the span between them. A folded node keeps
        # the spans that it had then. Both ends of a span share one list.
        self._spans: dict[int, dict[int, list[int]]] = {node: {} for node in np.flatnonzero(wanted).tolist()}
        self._leaves: dict[int, list[int]] = defaultdict(list)
        for near, far in ends[ends != NONE].reshape(-1, 2).tolist():
            self._span(near, far)
        left, waiting = set(self._spans), deque(self._spans)
        while waiting:
            node = waiting.popleft()
            if node in left and 1 <= len(self._spans[node]) <= 2:
                left.remove(node)
                waiting.extend(self._fold(node))
        self.nodes = np.zeros(len(wanted), np.bool_)
        self.nodes[list(left)] = True
        pairs = [(near, far) for near in sorted(left) for far in self._spans[near] if near < far]
        self.ends = np.array(pairs, np.int64).ravel()

    def unfolded(self, order: Ints) -> Ints:
        """An order of all the nodes, from one of the skeleton's."""
        spans, nodes = self._spans, list[int]()
        unswept: dict[int, int] = {}
        for node in order.tolist():
            earlier = [far for far in spans[node] if far in unswept]
            # A chain that is its far end's last takes that end's place on the frontier. Others wait.
            for far in earlier:
                if unswept[far] == 1:
                    nodes.extend(self._walk(far, spans[node][far]))
            nodes.append(node)
            for far in sorted(earlier, key=lambda far: len(spans[node][far])):
                if unswept[far] > 1:
                    nodes.extend(self._walk(node, spans[node][far]))
                unswept[far] -= 1
            nodes.extend(self._walk(node, self._leaves[node]))
            unswept[node] = len(spans[node]) - len(earlier)
        return np.array(nodes, np.int64)

    def _span(self, near: int, far: int) -> list[int]:
        span = self._spans.setdefault(near, {}).setdefault(far, [])
        return self._spans.setdefault(far, {}).setdefault(near, span)

    def _fold(self, node: int) -> list[int]:
        neighbours = list(self._spans[node])
        for neighbour in neighbours:
            del self._spans[neighbour][node]
        (self._span(*neighbours) if len(neighbours) == 2 else self._leaves[neighbours[0]]).append(node)
        return neighbours

    def _walk(self, start: int, folded: list[int]) -> Iterator[int]:
        """The nodes folded into a span or hung on a node, going out from `start`."""
        pending = [(start, node) for node in reversed(folded)]
        while pending:
            origin, node = pending.pop()
            if origin == node:
                yield node
                continue
            spans = self._spans[node]
            onward = [inner for far, span in spans.items() if far != origin for inner in span]
            walk = [(origin, inner) for inner in spans[origin]]
            walk += [(node, inner) for inner in (node, *self._leaves[node], *onward)]
            pending.extend(reversed(walk))
