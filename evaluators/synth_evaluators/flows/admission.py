"""Admission by priority and capacity: each flow's routes and partial indicator, and the Q scores."""

from dataclasses import dataclass

import numpy as np

from ..lazy import cached_property
from ..model import DEFAULT_SETTINGS, Network, Placement, Route, Settings
from ..model.structure import Floats, Ints
from .flow_list import (
    UNMANAGED,
    Flow,
    PinBook,
    as_flows,
    demand_table,
    demand_weights,
    flow_weights,
    management_table,
)
from .graph import Records, RouteGraph
from .router import Router, mean_failure, stored_routes
from .unions import chance_of_either, count_common, new_scratch
from .workspace import FLOW, OUTCOME


@dataclass(frozen=True, eq=False, repr=False)
class FlowTable:
    """The flows of one placement: the management flows, then the demands."""

    rows: Records
    weights: Floats
    management_count: int
    stations: Placement | None  # its assignment may be partial
    managers: list[int]  # see `Router.managers`; empty with no management

    @cached_property
    def management_row(self) -> dict[tuple[int, int], int]:
        rows = self.rows[: self.management_count]
        ends = zip(rows["source"].tolist(), rows["target"].tolist(), strict=True)
        return {pair: row for row, pair in enumerate(ends)}

    def rows_in(self, other: "FlowTable") -> Ints:
        """Each flow's row in another table of the same demands, or −1."""
        management = np.array([other.management_row.get(pair, -1) for pair in self.management_row], np.int64)
        return np.concatenate((management, np.arange(other.management_count, len(other.rows))))

    def stu_loss(self, failure: Floats) -> float | None:
        return mean_failure(self.weights[: self.management_count], failure[: self.management_count])

    def ikc_loss(self, failure: Floats) -> float | None:
        return mean_failure(self.weights[self.management_count :], failure[self.management_count :])

    def q_loss(self, failure: Floats) -> float | None:
        stu_loss, ikc_loss = self.stu_loss(failure), self.ikc_loss(failure)
        if stu_loss is None or ikc_loss is None:
            return ikc_loss
        return chance_of_either(stu_loss, ikc_loss)


@dataclass(frozen=True, eq=False, repr=False)
class Admission:
    """What each flow got. Python objects for flows and routes are made only when asked for."""

    table: FlowTable
    outcomes: Records
    store: Ints
    graph: RouteGraph
    pins: PinBook
    settings: Settings
    node_load: Floats
    link_load: Floats  # for each link, the way out and the way back
    truncated: str | None  # why the routes are not all that the rules admit

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        return as_flows(self.table.rows, self.pins)

    @property
    def management_count(self) -> int:
        """The first that many flows are the management flows."""
        return self.table.management_count

    @cached_property
    def placement(self) -> Placement | None:
        """The placement, with every managed node assigned."""
        return None if self.table.stations is None else _completed(self.table.stations, self.table.managers)

    @cached_property
    def failure(self) -> Floats:
        """1 − the partial indicator of each flow."""
        failure: Floats = self.outcomes["failure"].copy()
        return failure

    @property
    def stu_loss(self) -> float | None:
        return self.table.stu_loss(self.failure)

    @property
    def ikc_loss(self) -> float | None:
        return self.table.ikc_loss(self.failure)

    @property
    def q_loss(self) -> float | None:
        return self.table.q_loss(self.failure)

    @cached_property
    def blocked(self) -> tuple[int, ...]:
        """The flows with no route."""
        return tuple(np.flatnonzero(self.outcomes["routes"] == 0).tolist())

    @cached_property
    def hanging(self) -> tuple[int, ...]:
        """The flows whose routes all need one element, other than the ends and their risks.

        One that is taken never to fail counts too: by default that is every node.
        """
        return self._needing_one_of(np.ones_like(self.graph.down))

    @cached_property
    def hanging_on_fallible(self) -> tuple[int, ...]:
        """Those of them for which such an element can fail."""
        return self._needing_one_of(self.graph.down)

    def _needing_one_of(self, down: Floats) -> tuple[int, ...]:
        graph, common = self.graph._replace(down=down), np.zeros(len(self.outcomes), np.int64)
        count_common(graph, new_scratch(graph), self.table.rows, self.store, self.outcomes, common)
        return tuple(np.flatnonzero(common).tolist())

    def routes(self, flow: int) -> list[Route]:
        """A flow's admitted routes, best first."""
        source, heads = int(self.table.rows[flow]["source"]), self._heads
        return [
            Route((source, *[heads[arc] for arc in arcs]), tuple([arc >> 1 for arc in arcs]))
            for arcs in stored_routes(self.stored(flow))
        ]

    def stored(self, flow: int) -> Ints:
        """A flow's routes as the kernels read them."""
        outcome = self.outcomes[flow]
        return self.store[outcome["start"] : outcome["end"]]

    def full_links(self, last_flow: int) -> set[int]:
        """Those that the flows up to this one found full. More room on any other changes no route."""
        spans = self.outcomes[["end", "refused_end"]][: last_flow + 1].tolist()
        return {arc >> 1 for start, end in spans for arc in self.store[start:end].tolist()}

    @cached_property
    def _heads(self) -> list[int]:
        heads: list[int] = self.graph.arcs["head"].tolist()
        return heads


class Admitter:
    """Admits one network's flows under any number of placements.

    Each flow keeps the routes that it had under the first placement, for as long as the load allows.
    One thread at a time may use it.
    """

    def __init__(self, network: Network, settings: Settings = DEFAULT_SETTINGS, spare_links: int = 0) -> None:
        self.router = Router(network, settings, spare_links)
        self._demands = demand_table(network, self.router.pins)
        self._demand_weights = demand_weights(network, self._demands)
        self._first: Admission | None = None

    def complete(self, placement: Placement) -> Placement:
        return _completed(placement, self.router.managers(placement))

    def table(self, placement: Placement | None, managers: list[int] | None = None) -> FlowTable:
        if placement is None:
            return FlowTable(self._demands, self._demand_weights, 0, None, [])
        managers = managers or self.router.managers(placement)
        management = management_table(self.router.network, self.router.pins, placement, managers)
        rows = np.frombuffer(bytearray(management.data) + self._demands.data, FLOW)
        weights = np.concatenate((flow_weights(management), self._demand_weights))
        return FlowTable(rows, weights, len(management), placement, managers)

    def admit(self, placement: Placement | None) -> Admission:
        table, first = self.table(placement), self._first
        if first is None:
            self.router.stored = 0
            self._first = self.admission(table, self.router.admit_all(table.rows))
            return self._first
        self.router.stored = len(first.store)
        outcomes = carried_over(first.outcomes, table.rows_in(first.table))
        return self.admission(table, self.router.admit_all(table.rows, outcomes))

    def admission(self, table: FlowTable, outcomes: Records) -> Admission:
        """The result of the router's last run."""
        router, work = self.router, self.router.work
        return Admission(
            table,
            outcomes,
            work.store[: router.stored].copy(),
            router.graph,
            router.pins,
            router.settings,
            work.nodes["load"].copy(),
            work.arcs["load"].copy().reshape(-1, 2),
            router.truncation(table.rows, outcomes),
        )


def carried_over(outcomes: Records, rows: Ints) -> Records:
    """The outcomes at these rows, and an unknown one for each −1."""
    if not len(outcomes):
        return np.zeros(len(rows), OUTCOME)
    carried = outcomes.take(rows)
    carried["known"] &= rows >= 0
    return carried


def admit(network: Network, settings: Settings = DEFAULT_SETTINGS) -> Admission:
    """Route the network's flows in order, each in the room that the earlier ones left."""
    return Admitter(network, settings).admit(network.placement)


def list_flows(network: Network) -> tuple[Flow, ...]:
    """The network's flows, in admission order."""
    admitter = Admitter(network)
    return as_flows(admitter.table(network.placement).rows, admitter.router.pins)


def complete_placement(network: Network) -> Placement:
    """The placement of a network that has one, with each node left out assigned to its nearest station."""
    assert network.placement is not None
    return _completed(network.placement, Router(network, DEFAULT_SETTINGS).managers(network.placement))


def _completed(placement: Placement, managers: list[int]) -> Placement:
    assigned = [(node, manager) for node, manager in enumerate(managers) if manager not in (node, UNMANAGED)]
    return Placement(placement.central, placement.stations, tuple(assigned))
