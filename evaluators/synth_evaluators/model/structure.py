"""A network's failing parts as arrays, in the one dtype and layout that the kernels are compiled for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .elements import Link, Node, Risk

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_NO_FLOATS, _NO_INTS = np.empty(0), np.empty(0, np.int64)


class Structure(NamedTuple):
    """Element i names the risks `risks[risk_start[i] : risk_start[i + 1]]`."""

    node_up: Floats
    link_source: Ints
    link_target: Ints
    link_up: Floats
    risk_down: Floats
    node_risk_start: Ints
    node_risks: Ints
    link_risk_start: Ints
    link_risks: Ints


def structure_of(nodes: Sequence[Node], links: Sequence[Link], risks: Sequence[Risk]) -> Structure:
    node_up = np.array([node.availability for node in nodes], np.float64)
    if not risks:
        starts = np.zeros(len(nodes) + 1, np.int64), _NO_INTS, np.zeros(len(links) + 1, np.int64), _NO_INTS
        return Structure(node_up, *link_arrays(links), _NO_FLOATS, *starts)
    risk_down = np.array([risk.probability for risk in risks], np.float64)
    return Structure(node_up, *link_arrays(links), risk_down, *_risk_lists(nodes), *_risk_lists(links))


def link_arrays(links: Sequence[Link]) -> tuple[Ints, Ints, Floats]:
    """Their sources, their targets and their spans' availabilities."""
    sources, targets, up = [], [], []
    for link in links:
        sources.append(link.source)
        targets.append(link.target)
        # Most links are alike both ways, and the property costs more than all the rest.
        up.append(
            link.span_availability if link.reverse or link.independent_directions else link.availability
        )
    return np.array(sources, np.int64), np.array(targets, np.int64), np.array(up, np.float64)


def _risk_lists(elements: Sequence[Node] | Sequence[Link]) -> tuple[Ints, Ints]:
    start = np.zeros(len(elements) + 1, np.int64)
    np.cumsum([len(element.risks) for element in elements], out=start[1:])
    return start, np.array([risk for element in elements for risk in element.risks], np.int64)
