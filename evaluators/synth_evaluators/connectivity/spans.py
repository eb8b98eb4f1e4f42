"""Links in the engine's order, with series chains merged, for sweeps that carry more than a probability."""

from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from ..model import Network, Route
from .beam import beam_order

# These sweeps cost far more than the engine's, so a better order pays sooner.
_BEAMS = (32, 256, 2048)
_STATES_WORTH_A_BEAM = 1000
_HOPELESS_STATES = 1e9


def spans_in_order(network: Network, links: Iterable[int], kept: Collection[int]) -> list[Route]:
    """The links as spans: routes whose inner nodes have no other link.

    No `kept` node becomes an inner one, and a link between two of them keeps its direction.
    """
    spans = _merged(network, links, kept)
    ends = np.array([end for span in spans for end in span.ends], np.int64)
    for beam in _BEAMS:
        order, states = beam_order(ends, np.zeros(len(network.nodes), np.bool_), beam)
        if not beam * _STATES_WORTH_A_BEAM < states < _HOPELESS_STATES:
            break
    place = {node: position for position, node in enumerate(order.tolist())}
    return sorted(spans, key=lambda span: sorted((place[end] for end in span.ends), reverse=True))


def _merged(network: Network, links: Iterable[int], kept: Collection[int]) -> list[Route]:
    meeting: dict[int, set[Route]] = defaultdict(set)
    for index in links:
        span = Route((network.links[index].source, network.links[index].target), (index,))
        for end in span.ends:
            meeting[end].add(span)
    for node, spans in meeting.items():
        if len(spans) != 2 or node in kept:
            continue
        back, onward = (span if span.nodes[0] == node else span.reversed() for span in sorted(spans))
        if back.ends == onward.ends:  # merging would make a loop
            continue
        whole = back.reversed().then(onward)
        for end in whole.ends:
            meeting[end] = meeting[end] - spans | {whole}
        meeting[node] = set()
    return sorted({span for spans in meeting.values() for span in spans})
