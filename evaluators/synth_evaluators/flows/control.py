"""Scores in which a demand also needs its nodes to be managed: two estimates, and the exact value."""

from collections.abc import Iterator, Sequence

import numpy as np

from .. import watch
from ..model import DEFAULT_SETTINGS, LimitError, Network, Settings
from ..model.structure import Floats, Ints
from .admission import Admission, FlowTable
from .conditions import any_managed_route, any_route
from .diagram import ALWAYS, NEVER, Diagram, combine
from .flow_list import UNMANAGED, hop_limit
from .large_unions import diagram_sizes, ordered_diagram, outward_arcs, union_failures
from .router import Router, mean_failure
from .unions import UnionScratch, chance_of_either, new_scratch
from .workspace import FLOW


def management_failures(
    network: Network, hosts: Sequence[int], settings: Settings = DEFAULT_SETTINGS
) -> tuple[Floats, Floats]:
    """1 − the partial indicator of each node's flow to each host, and from it, where capacity is no limit.

    Both arrays are hosts × nodes. A host's entry for itself is the flow inside its own node.
    """
    router = Router(network, settings)
    router.rules = router.rules._replace(capacitated=False)
    nodes = np.arange(len(network.nodes))
    others = np.setdiff1d(nodes, hosts)
    to_host, from_host = np.empty((2, len(hosts), len(nodes)))
    for row, host in enumerate(hosts):
        watch.progress("Routing to each host", row, len(hosts))
        watch.check_time()
        flows = np.zeros(len(nodes) + len(others), FLOW)
        flows["source"] = flows["target"] = host
        flows["source"][: len(nodes)], flows["target"][len(nodes) :] = nodes, others
        flows["max_hops"], flows["pins"] = hop_limit(network), router.pins.of_pairs(flows)
        router.stored = 0
        failure = router.whole(flows, router.admit_all(flows))["failure"]
        to_host[row], from_host[row, others] = failure[: len(nodes)], failure[len(nodes) :]
    from_host[:, list(hosts)] = to_host[:, list(hosts)].T
    return to_host, from_host


def estimate_losses(admission: Admission) -> tuple[float, float]:
    """1 − `q_lower` and 1 − `q_upper`, for an admission with both management and demands."""
    return estimate_loss(admission, lower=True), estimate_loss(admission, lower=False)


def estimate_loss(admission: Admission, *, lower: bool) -> float:
    weights = admission.table.weights[admission.management_count :]
    return mean_failure(weights, controlled_failures(admission, lower=lower)) or 0.0


def controlled_failures(admission: Admission, *, lower: bool) -> Floats:
    """Each demand's failure on the same routes, where a node counts as up only with its control loop."""
    table, graph = admission.table, admission.graph
    own, failure = (
        graph.down[: len(table.managers)].tolist(),
        admission.failure[: table.management_count].tolist(),
    )
    down = list(own)
    for node, manager, to_manager, from_manager in _control_loops(table):
        if lower:
            loop = chance_of_either(failure[to_manager], _beyond(failure[from_manager], own[node]))
        else:
            loop = max(failure[to_manager], failure[from_manager])
        down[node] = chance_of_either(_beyond(loop, own[manager]), down[manager])
    controlled = graph._replace(down=np.concatenate((down, graph.down[len(down) :])))
    demands = slice(table.management_count, None)
    sources = table.rows["source"][demands].copy()
    return union_failures(
        controlled, sources, admission.store, admission.outcomes[demands], admission.settings
    )


def exact_loss(network: Network, admission: Admission, settings: Settings = DEFAULT_SETTINGS) -> float:
    """1 − `q_exact`: a demand needs a working route of managed nodes. Past the size cap, LimitError."""
    table, graph = admission.table, admission.graph
    assert table.stations is not None
    scratch = new_scratch(graph)
    order = outward_arcs(graph, table.stations.central, admission.store)
    failure = np.empty(len(table.rows))
    flow = table.management_count
    sizes = diagram_sizes(settings)
    size = next(sizes)
    while flow < len(failure):  # each demand leaves dead nodes behind, so a full diagram is begun again
        diagram = ordered_diagram(graph, scratch, size, table.stations.central, order)
        first, flow = flow, _score_demands(diagram, scratch, admission, flow, failure)
        if flow > first:
            continue
        if (larger := next(sizes, None)) is None:
            raise LimitError(
                f"q_exact needs a decision diagram of more than {size:,} nodes",
                "Use its estimates, q_lower and q_upper, or lower --max-routes",
                file=network.source or None,
            )
        size = larger
    return table.ikc_loss(failure) or 0.0


def _score_demands(
    diagram: Diagram, scratch: UnionScratch, admission: Admission, first: int, failure: Floats
) -> int:
    """Fill in the failures from the first flow on, and return the flow at which the diagram was full."""
    managed = _managed_conditions(diagram, scratch, admission)
    tally, sources = diagram.tally[0], admission.table.rows["source"].tolist()
    for flow in range(first, len(failure)):
        watch.progress("Computing q_exact", flow, len(failure))
        watch.check_time()
        condition = any_managed_route(
            diagram, admission.graph, scratch, sources[flow], admission.stored(flow), managed
        )
        if tally["full"]:
            return flow
        failure[flow] = min(1.0, diagram.nodes[condition]["failure"])
    return len(failure)


def _managed_conditions(diagram: Diagram, scratch: UnionScratch, admission: Admission) -> Ints:
    """For each node, the condition that its control loop and its manager's work."""
    graph = admission.graph
    managed = np.full(len(graph.nodes), ALWAYS)
    for node, manager, to_manager, from_manager in _control_loops(admission.table):
        watch.check_time()
        there = any_route(diagram, graph, scratch, node, admission.stored(to_manager))
        back = any_route(diagram, graph, scratch, manager, admission.stored(from_manager))
        managed[node] = combine(diagram, NEVER, combine(diagram, NEVER, there, back), managed[manager])
    return managed


def _control_loops(table: FlowTable) -> Iterator[tuple[int, int, int, int]]:
    """Each managed node, its manager, and the rows of the flows to it and back. Managers come first."""
    assert table.stations is not None
    loops = [(station, table.stations.central) for station in table.stations.stations]
    loops += [
        (node, manager) for node, manager in enumerate(table.managers) if manager not in (node, UNMANAGED)
    ]
    for node, manager in loops:
        yield node, manager, table.management_row[node, manager], table.management_row[manager, node]


def _beyond(failure: float, part: float) -> float:
    """What is left of a failure when one independent cause of it is ruled out."""
    return 1.0 if part >= 1.0 else max(0.0, failure - part) / (1.0 - part)
