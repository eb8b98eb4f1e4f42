"""Route unions of any size: the choice of a decision diagram's size and of its order of elements."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from .. import watch
from ..memory import memory_limit
from ..model import LimitError, Settings
from ..model.structure import Floats, Ints
from .conditions import any_route
from .diagram import BYTES_FOR_A_NODE, Diagram, new_diagram
from .graph import Records, RouteGraph
from .unions import PENDING, UnionScratch, new_scratch, score_unions
from .workspace import OUTCOME

MAX_DIAGRAM_NODES = 1 << 22
_FIRST_DIAGRAM_NODES = 1 << 12
_SIZE_THAT_ALWAYS_FITS = 1 << 16


def routes_failure(
    graph: RouteGraph, source: int, routes: Sequence[Sequence[int]], settings: Settings
) -> float:
    """The probability that none of some routes from the source, given by their arcs, is wholly up."""
    store = np.fromiter(chain.from_iterable((*arcs, -1) for arcs in routes), np.int64)
    outcome = np.array([(0, len(store), len(store), len(routes), PENDING, True, False)], OUTCOME)
    return float(union_failures(graph, np.array([source], np.int64), store, outcome, settings)[0])


def union_failures(
    graph: RouteGraph, sources: Ints, store: Ints, outcomes: Records, settings: Settings
) -> Floats:
    """For each outcome, the probability that none of its routes is up."""
    failure, scratch = np.empty(len(outcomes)), new_scratch(graph)
    score_unions(graph, scratch, sources, store, outcomes, failure)
    for index in np.flatnonzero(failure == PENDING):
        routes = store[outcomes[index]["start"] : outcomes[index]["end"]]
        failure[index] = large_union_failure(graph, scratch, int(sources[index]), routes, settings)
    return failure


def large_union_failure(
    graph: RouteGraph, scratch: UnionScratch, source: int, routes: Ints, settings: Settings
) -> float:
    """The probability that none of the stored routes is up, or LimitError.

    Routes that overlap stay small when swept outwards from the source, and disjoint ones when taken one by
    one. So both orders are tried at each size.
    """
    orders = (outward_arcs(graph, source, routes), routes[:0])
    for size in diagram_sizes(settings):
        for order in orders:
            diagram = ordered_diagram(graph, scratch, size, source, order)
            condition = any_route(diagram, graph, scratch, source, routes)
            if not diagram.tally[0]["full"]:
                return min(1.0, float(diagram.nodes[condition]["failure"]))
            watch.check_time()
    raise LimitError(
        f"the union of one flow's {np.count_nonzero(routes < 0):,} routes needs a decision diagram "
        f"of more than {size:,} nodes",
        "Lower --max-routes, or limit the routes with --max-hops",
    )


def diagram_sizes(settings: Settings) -> Iterator[int]:
    """The sizes to try, rising to the largest that the limits allow."""
    size = _FIRST_DIAGRAM_NODES
    while size < MAX_DIAGRAM_NODES:
        larger = 4 * size
        ample = larger <= _SIZE_THAT_ALWAYS_FITS and settings.memory_limit is None
        if not ample and larger * BYTES_FOR_A_NODE > memory_limit(settings):
            break
        yield size
        size = larger
    yield size


def outward_arcs(graph: RouteGraph, origin: int, routes: Ints) -> Ints:
    """The arcs of the routes' links, as a breadth-first search from the origin meets them, closed by −1."""
    used = np.unique(routes[routes >= 0])
    arcs_at: dict[int, list[tuple[int, int]]] = {origin: []}
    for arc, (tail, head) in zip(used.tolist(), graph.arcs[["tail", "head"]][used].tolist(), strict=True):
        arcs_at.setdefault(tail, []).append((arc, head))
        arcs_at.setdefault(head, []).append((arc, tail))
    queue, order = [origin], list[int]()
    for node in queue:
        for arc, neighbour in arcs_at.pop(node, ()):
            order.append(arc)
            if neighbour in arcs_at:
                queue.append(neighbour)
    return np.array([*dict.fromkeys(order), -1], np.int64)


def ordered_diagram(graph: RouteGraph, scratch: UnionScratch, size: int, origin: int, arcs: Ints) -> Diagram:
    """An empty diagram whose first levels are the elements of these arcs, in order."""
    diagram = new_diagram(graph, size)
    any_route(diagram, graph, scratch, origin, arcs)
    return diagram
