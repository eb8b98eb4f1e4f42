"""All flows admitted again on what a failure leaves.

A *state* lists the positions that are down, as `Numbering` gives them. After the risks come two more for
each link, which take down its way out, or its way back, alone.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .. import watch
from ..model import DEFAULT_SETTINGS, Network, Placement, Route, Settings
from ..model.errors import require_whole_routes
from ..model.numbering import Numbering
from ..model.structure import Flags, Floats, Ints
from .admission import Admitter
from .blocks import index_arcs
from .failure_sweep import CUTS_KEPT, END, ROUTED, START, Outcomes, Readmission, readmit_slice, take_down
from .flow_list import UNMANAGED, management_table
from .graph import Records
from .router import stored_routes
from .workspace import OUTCOME

States = Sequence[Sequence[int]] | Ints  # an array's short rows are filled up with −1

_CELLS_IN_A_BATCH = 1 << 20


class Readmitter:
    """Admits one network's flows in any number of states, and searches only for routes that it has not seen.

    `flows` is in admission order. With failover it holds each node's flows to every station, of which a
    state uses those to one. One thread at a time may use it.
    """

    def __init__(self, network: Network, settings: Settings = DEFAULT_SETTINGS) -> None:
        admitter = Admitter(network, settings)
        self.network, self._router = network, admitter.router
        self.pins = self._router.pins
        placement, count = network.placement, len(network.nodes)
        table = admitter.table(placement)
        self.flows: Records = table.rows
        self.demand_weights: Floats = table.weights[table.management_count :]
        stations = []
        if placement and placement.stations and network.management and network.management.failover:
            stations = sorted((placement.central, *placement.stations))
            management = self._to_every_station(placement, table.managers, stations)
            self.flows = np.concatenate((management, table.rows[table.management_count :]))
        self.management_count = len(self.flows) - len(self.demand_weights)
        self.first_way = Numbering(network).first_risk + len(network.risks)

        rules = self._router.rules._replace(capacitated=True)
        self._rules = rules if rules.reserve_all else rules._replace(max_routes=1, capped=False, disjoint=0)
        arcs = self._router.graph.arcs
        self._kept = Readmission(
            flows=self.flows,
            ward=self._wards(stations),
            capacity=arcs["capacity"].copy(),
            home=np.array(table.managers or [UNMANAGED] * count, np.int64),
            stations=np.array(stations, np.int64),
            tree=np.full(len(self.flows), -1),
            answer=np.full(len(self.flows), -1),
            outcome=np.zeros(1, OUTCOME),
            cursor=np.zeros(4, np.int64),
            refused=np.empty(len(arcs), np.int64),
            down=np.zeros(self.first_way + len(arcs), np.bool_),
            part=np.zeros(count, np.int64),
            inside=np.zeros(count, np.int64),
            cut_rate=np.zeros(CUTS_KEPT),
            distances=np.empty((2, count)),
        )
        self.cells = len(self.flows) + len(arcs) + count  # a measure of the work in one state

    def admit(self, states: States) -> Outcomes:
        """Raises LimitError if a flow's routes pass a limit. A first state of () speeds up the others."""
        failed, nodes = padded(states), len(self.network.nodes)
        found = Outcomes(
            np.empty((len(failed), len(self.flows)), np.int8),
            np.empty((len(failed), nodes)),
            np.empty((len(failed), len(self.network.links), 2)),
            np.empty((len(failed), nodes), np.int64),
        )
        self._kept.cursor[0] = 0
        if self._rules.disjoint and self._rules.max_routes > 1:
            for state in range(len(failed)):
                self._rebuild(failed[state])
                self._run(failed[: state + 1], found)
        else:
            self._run(failed, found)
        return found

    def set_capacities(self, links: Floats, nodes: Floats | None = None) -> None:
        """New limits for the links, each as `Link.capacities`, and for the nodes. Known routes are kept."""
        self._kept.capacity[:] = links[:, :2].ravel()
        self._router.graph.arcs["shared_capacity"] = links[:, 2].repeat(2)
        if nodes is not None:
            self._router.graph.nodes["capacity"] = nodes

    def in_batches(self, states: States) -> Iterator[tuple[int, Outcomes]]:
        """Likewise in little memory: each batch's first state, and its outcomes."""
        size = max(1, _CELLS_IN_A_BATCH // self.cells)
        for first in range(0, len(states), size):
            yield first, self.admit(states[first : first + size])

    @property
    def arcs_down(self) -> Flags:
        """In the latest state: for each link, whether its way out, and its way back, is down."""
        down: Flags = (self._router.graph.arcs["capacity"] < 0).reshape(-1, 2)
        return down

    def routes(self, flow: int, found: Outcomes) -> list[Route]:
        """The routes on which a flow reserved its rate in the last state of the latest outcomes."""
        if found.fate[-1, flow] != ROUTED:
            return []
        store, header = self._router.work.store, self._kept.answer[flow]
        source, heads = int(self.flows[flow]["source"]), self._router.graph.arcs["head"]
        return [
            Route((source, *heads[arcs].tolist()), tuple([arc >> 1 for arc in arcs]))
            for arcs in stored_routes(store[store[header + START] : store[header + END]])
        ]

    def _run(self, failed: Ints, found: Outcomes) -> None:
        router, kept = self._router, self._kept
        tally = router.work.tally[0]
        tally["position"], tally["paused"], kept.outcome["truncated"] = -1, False, False
        while kept.cursor[0] < len(failed):
            watch.check_time()
            tally["short_of_labels"] = tally["short_of_store"] = False
            readmit_slice(router.graph, router.work, self._rules, kept, failed, found)
            if kept.outcome["truncated"][0]:
                require_whole_routes(router.truncation(self.flows[[tally["position"]]], kept.outcome))
            if tally["short_of_labels"] or tally["short_of_store"]:
                router.grow()

    def _rebuild(self, failed: Ints) -> None:
        """What backups may share depends on the bridges of what is left, so nothing known still holds."""
        graph = self._router.graph
        take_down(graph, self._kept, failed)
        up = (graph.arcs["capacity"] >= 0) & graph.arcs["usable"]
        graph.arcs["built"] = up.reshape(-1, 2).any(axis=1).repeat(2)
        index_arcs(graph.nodes, graph.arcs, graph.leaving)
        self._router.work.distance_target[:] = self._kept.tree[:] = self._kept.answer[:] = -1
        self._router.stored = 0

    def _to_every_station(self, placement: Placement, home: list[int], stations: list[int]) -> Records:
        tables = []
        for station in stations:
            managers = [own if own in (node, UNMANAGED) else station for node, own in enumerate(home)]
            tables.append(management_table(self.network, self.pins, placement, managers))
        rows = np.concatenate(tables)
        source, target = rows["source"], rows["target"]
        order = (rows["priority"], np.minimum(source, target), np.maximum(source, target), source > target)
        return rows[np.unique(np.stack(order, axis=1), axis=0, return_index=True)[1]]

    def _wards(self, stations: list[int]) -> Ints:
        source, target = self.flows["source"], self.flows["target"]
        from_station = np.isin(source, stations)
        movable = (self.flows["demand"] < 0) & (from_station != np.isin(target, stations))
        return np.where(movable, np.where(from_station, target, source), -1)


def padded(states: States) -> Ints:
    if isinstance(states, np.ndarray):
        return np.ascontiguousarray(states, np.int64)
    failed = np.full((len(states), max(map(len, states), default=0)), -1)
    for row, state in zip(failed, states, strict=True):
        row[: len(state)] = state
    return failed
