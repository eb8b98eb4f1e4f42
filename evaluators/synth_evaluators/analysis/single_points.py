"""Single points of failure: the links, nodes and risks that cut terminals off by themselves."""

from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx

from .. import watch
from ..model.numbering import Element, Elements


class SinglePoint(NamedTuple):
    element: Element
    probability: float  # that it is down
    cut_off: list[int]  # the terminals that are then down, or outside the largest group


def single_points(elements: Elements, terminals: Sequence[int]) -> list[SinglePoint]:
    """The likeliest first, among terminals that are joined while nothing has failed.

    Those taken never to fail are listed too. A terminal is not, when it takes only itself.
    """
    found = []
    for element in _suspects(elements):
        watch.check_time()
        failed = elements.bit(element)
        joined = set(next(iter(elements.parts(terminals, failed)), ()))
        cut_off = [terminal for terminal in terminals if terminal not in joined]
        if cut_off and (element.kind != "node" or cut_off != [element.number]):
            found.append(SinglePoint(element, elements.all_down(failed), cut_off))
    return sorted(found, key=lambda point: (-point.probability, -len(point.cut_off), point.element))


def _suspects(elements: Elements) -> list[Element]:
    """Each link is drawn as a vertex between its ends, so that parallel links make a cycle."""
    graph = nx.Graph()
    for index, link in enumerate(elements.network.links):
        nx.add_path(
            graph, [Element("node", link.source), Element("link", index), Element("node", link.target)]
        )
    risks = [Element("risk", index) for index in range(len(elements.network.risks))]
    return [*nx.articulation_points(graph), *risks]
