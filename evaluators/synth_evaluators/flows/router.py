"""Runs the routing kernels on one network, in slices, and gives them more memory when they ask."""

import math
import sys
from collections.abc import Iterator, Sequence

import numpy as np

from .. import watch
from ..memory import format_bytes, memory_limit
from ..model import LimitError, Network, Placement, Settings
from ..model.errors import require_whole_routes
from ..model.structure import Floats, Ints
from ..model.traffic import DISJOINTNESS
from .distances import find_nearest
from .flow_list import UNMANAGED, PinBook
from .graph import Records, route_graph
from .large_unions import large_union_failure
from .sweep import Batch, admit_slice
from .unions import PENDING, new_scratch
from .workspace import OUTCOME, Rules, new_workspace, with_larger_store, with_more_labels

ALL_ROUTES = 10_000  # where `max_routes: all` stops

_TRUNCATED_FLOWS_LISTED = 10  # no score can be exact after the first, so more is not worth the wait
_FINITE = sys.float_info.max / 2  # as a weight limit, it still rules out what cannot reach the target
_BYTES_THAT_ALWAYS_FIT = 1 << 24


class Router:
    """It owns its workspace, so one thread at a time may use it."""

    def __init__(self, network: Network, settings: Settings, spare_links: int = 0) -> None:
        self.network = network
        self.settings = settings
        self.graph = route_graph(network, spare_links)
        self.work = new_workspace(self.graph)
        self.scratch = new_scratch(self.graph)
        self.pins = PinBook(network)
        routing = network.rules
        self.rules = Rules(
            max_routes=ALL_ROUTES if routing.max_routes is None else min(routing.max_routes, sys.maxsize),
            capped=routing.max_routes is None,
            max_weight=_FINITE if routing.max_weight is None else min(float(routing.max_weight), _FINITE),
            disjoint=DISJOINTNESS.index(routing.disjoint),
            reserve_all=routing.reservation == "all",
            capacitated=network.has_capacities,
            grouped=False,
            pin_start=self.pins.start,
            pin_steps=self.pins.steps,
        )
        self._junctions = [index for index, node in enumerate(network.nodes) if node.junction]

    @property
    def stored(self) -> int:
        """How much of the store is in use. Setting it lower frees the routes found since."""
        return int(self.work.tally["stored"][0])

    @stored.setter
    def stored(self, length: int) -> None:
        self.work.tally["stored"] = length

    def managers(self, placement: Placement) -> list[int]:
        """The station of each node. A station's is itself, and a junction's is UNMANAGED."""
        stations = sorted((placement.central, *placement.stations))
        count = len(self.network.nodes)
        managers = stations[:1] * count
        if len(stations) > 1 and len(stations) + len(placement.assignment) + len(self._junctions) != count:
            managers = self.nearest(stations)[0].tolist()
        for node, station in placement.assignment:
            managers[node] = station
        for node in self._junctions:
            managers[node] = UNMANAGED
        for station in stations:
            managers[station] = station
        return managers

    def nearest(self, stations: Sequence[int]) -> tuple[Ints, Floats]:
        """For each node, the first of the nearest stations, and its distance."""
        count = len(self.network.nodes)
        nearest, least = np.full(count, stations[0]), np.full(count, math.inf)
        find_nearest(self.graph, self.work, np.array(stations, np.int64), nearest, least)
        return nearest, least

    def admit_all(
        self, flows: Records, outcomes: Records | None = None, rules: Rules | None = None
    ) -> Records:
        """The outcomes of the flows, admitted in order. Known ones are kept where they still hold."""
        if outcomes is None:
            outcomes = np.zeros(len(flows), OUTCOME)
        nothing = np.zeros(len(flows))
        self.run(Batch(flows, outcomes, np.arange(len(flows)), nothing, nothing), math.inf, rules)
        # Truncated flows are scored last: their unions are the largest, and the run may give up first.
        for flow in np.flatnonzero(outcomes["failure"] == PENDING):
            outcomes[flow]["failure"] = self.settle(flows[flow], outcomes[flow])
        return outcomes

    def run(self, batch: Batch, slack: float, rules: Rules | None = None) -> bool:
        """Admit a batch. False means that the slack ran out before the end."""
        tally = self.begin(slack)
        while True:
            pending = admit_slice(self.graph, self.work, self.scratch, rules or self.rules, batch)
            if pending >= 0 and not batch.outcomes[pending]["truncated"]:
                outcome = batch.outcomes[pending]
                outcome["failure"] = self.settle(batch.flows[pending], outcome)
            if tally["slack"] < 0 or tally["position"] == len(batch.sequence):
                return bool(tally["slack"] >= 0)
            if np.count_nonzero(batch.outcomes["truncated"]) > _TRUNCATED_FLOWS_LISTED:
                self.whole(batch.flows, batch.outcomes)
            watch.progress("Routing flows", int(tally["position"]), len(batch.sequence))
            self.go_on()

    def begin(self, slack: float) -> np.void:
        """Take off all load, and return the tally, set for a kernel's first slice."""
        self.work.nodes["load"] = self.work.arcs["load"] = 0.0
        tally: np.void = self.work.tally[0]
        tally["position"], tally["slack"] = 0, slack
        tally["paused"] = tally["short_of_labels"] = tally["short_of_store"] = False
        return tally

    def go_on(self) -> None:
        """Get ready for a kernel's next slice."""
        tally = self.work.tally[0]
        if tally["short_of_labels"] or tally["short_of_store"]:
            self.grow()
        tally["short_of_labels"] = tally["short_of_store"] = False
        watch.check_time()

    def settle(self, flow: np.void, outcome: np.void) -> float:
        """The failure of a flow that the kernel left pending."""
        routes = self.work.store[outcome["start"] : outcome["end"]]
        return large_union_failure(self.graph, self.scratch, int(flow["source"]), routes, self.settings)

    def truncation(self, flows: Records, outcomes: Records) -> str | None:
        """Why the outcomes are not exact, if they are not."""
        if not outcomes["truncated"].any():
            return None
        cut = flows[outcomes["truncated"]]
        source, target = (self.network.nodes[cut[0][end]].id for end in ("source", "target"))
        others = ", among others" if len(cut) > 1 else ""
        return f"the routes were cut off at {ALL_ROUTES:,} for the flow from {source} to {target}{others}"

    def whole(self, flows: Records, outcomes: Records) -> Records:
        """The outcomes, or LimitError if they are not exact."""
        require_whole_routes(self.truncation(flows, outcomes))
        return outcomes

    def grow(self) -> None:
        """Give the kernels the memory that the tally says they are short of."""
        tally = self.work.tally[0]
        needed = 3 * (self.work.labels if tally["short_of_labels"] else self.work.store).nbytes
        if needed > _BYTES_THAT_ALWAYS_FIT and needed > (limit := memory_limit(self.settings)):
            raise LimitError(
                f"the flows' routes need more than the memory limit of {format_bytes(limit)}",
                "Lower --max-routes, limit the routes with --max-hops, or raise --memory-limit",
            )
        self.work = (with_more_labels if tally["short_of_labels"] else with_larger_store)(self.work)
        tally["paused"] = False


def distances_to(network: Network, hosts: Sequence[int]) -> Floats:
    """Least routing weights, nodes × hosts. A host out of reach is further than all the others together."""
    graph, count = route_graph(network), len(network.nodes)
    work, nearest = new_workspace(graph, routing=False), np.empty(count, np.int64)
    distance = np.empty((count, len(hosts)))
    for column, host in enumerate(hosts):
        watch.check_time()
        least = np.full(count, math.inf)
        find_nearest(graph, work, np.array([host], np.int64), nearest, least)
        distance[:, column] = least
    unreached = np.isinf(distance)
    distance[unreached] = 0.0
    distance[unreached] = count * distance.max() + 1
    return distance.round(9, out=distance)


def stored_routes(store: Ints) -> Iterator[list[int]]:
    """The arcs of each route in a part of the store."""
    arcs: list[int] = store.tolist()
    start = 0
    while start < len(arcs):
        end = arcs.index(-1, start)
        yield arcs[start:end]
        start = end + 1


def mean_failure(weights: Floats, failure: Floats) -> float | None:
    return float((weights * failure).sum() / weights.sum()) if len(weights) else None
