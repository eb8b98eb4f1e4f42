"""The tables that the routing kernels read, and the memory that they work in. Kernels allocate nothing."""

from typing import NamedTuple

import numpy as np

from ..model.structure import Floats, Ints
from .graph import Records, RouteGraph, record_type
from .labels import LABEL

# `pins` is an index into `Rules.pin_start`, and `demand` into the network's demands; −1 is none.
# `max_latency` is 0 where there is no limit.
FLOW = record_type(ints="source target priority demand max_hops pins", floats="rate max_latency")

# What a flow got. Its routes are store[start:end], each a run of arcs closed by −1. The arcs that its search
# found full follow, up to `refused_end`. A `known` outcome stands while its routes fit and those arcs do not.
OUTCOME = record_type(ints="start end refused_end routes", floats="failure", flags="known truncated")

# A pin is its steps in order, and ends on reaching the target. Link −1 is any link to that node.
PIN_STEP = record_type(ints="node link")

# Marks hold the stamp of the search or flow that set them, so that nothing has to be cleared.
_NODE_STATE = record_type(ints="reached settled hops label", floats="weight load")
_ARC_STATE = record_type(ints="banned refused reserved", floats="load")

_TALLY = record_type(
    ints="stamp flow_stamp labels stored refused last_route steps position",
    floats="slack",
    flags="paused short_of_labels short_of_store",
)

_DISTANCES_KEPT = 1 << 22


class Rules(NamedTuple):
    max_routes: int
    capped: bool  # `max_routes` stands for `all`, so one more route makes the outcome truncated
    max_weight: float
    disjoint: int  # an index into DISJOINTNESS
    reserve_all: bool
    capacitated: bool
    grouped: bool  # routes with one node sequence count as one, as in route capacity
    pin_start: Ints
    pin_steps: Records


class Workspace(NamedTuple):
    tally: Records  # one record
    nodes: Records
    arcs: Records
    labels: Records
    frontier: Ints  # the heap of one shortest-path search
    waiting: Ints  # the heap of a flow's routes and branches
    trail: Ints  # room for one path's arcs, or a queue of nodes
    refused: Ints
    store: Ints
    distances: Floats  # row t % rows holds each node's distance to t, when that row's `distance_target` is t
    distance_target: Ints


def new_workspace(graph: RouteGraph, *, routing: bool = True) -> Workspace:
    """Without `routing`, it only measures distances, and keeps those to one node."""
    nodes, arcs = len(graph.nodes), len(graph.arcs)
    labels = 4 * (nodes + arcs) + 64 if routing else nodes + arcs
    rows = max(1, min(nodes, _DISTANCES_KEPT // nodes)) if routing else 1
    return Workspace(
        tally=np.zeros(1, _TALLY),
        nodes=np.zeros(nodes, _NODE_STATE),
        arcs=np.zeros(arcs, _ARC_STATE),
        labels=np.empty(labels, LABEL),
        frontier=np.empty(labels + 1, np.int64),
        waiting=np.empty(labels + 1, np.int64),
        trail=np.empty(nodes, np.int64),
        refused=np.empty(arcs, np.int64),
        store=np.empty(1 << 16 if routing else 1, np.int64),
        distances=np.empty((rows, nodes), np.float64),
        distance_target=np.full(rows, -1, np.int64),
    )


def with_more_labels(work: Workspace) -> Workspace:
    size = 2 * len(work.labels)
    heaps = np.empty((2, size + 1), np.int64)
    return work._replace(labels=np.empty(size, LABEL), frontier=heaps[0], waiting=heaps[1])


def with_larger_store(work: Workspace) -> Workspace:
    store = np.empty(2 * len(work.store), np.int64)
    store[: len(work.store)] = work.store
    return work._replace(store=store)
