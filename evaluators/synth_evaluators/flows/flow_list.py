"""The flows that a network's demands and management system give, in admission order."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..model import Management, Network, Pin, Placement
from ..model.structure import Floats, Ints
from .graph import Records
from .workspace import FLOW, PIN_STEP

UNMANAGED = -1  # the manager of a junction
_NO_HOP_LIMIT = np.iinfo(np.int64).max
_NO_DELAY = 1e-300  # stands for a latency limit of 0, which in a table means none


class Flow(NamedTuple):
    source: int
    target: int
    kind: Literal["management", "demand"]
    rate: float
    priority: int
    demand: int | None  # its index among the network's demands
    max_hops: int | None  # the demand's own limit, or else the network's
    pins: tuple[Pin, ...] | None  # None leaves the routing free; () blocks the flow
    max_latency_ms: float | None = None  # binds pinned routes too


class PinBook:
    """Every set of pinned routes in a network, numbered, and laid out for the kernels."""

    def __init__(self, network: Network) -> None:
        self.sets: list[tuple[Pin, ...]] = []
        self.by_pair = {(pinned.source, pinned.target): self._add(pinned.paths) for pinned in network.routes}
        self.by_demand = {
            index: (self._add(paths), self._add(tuple(pin.reversed() for pin in paths)))
            for index, demand in enumerate(network.demands)
            if (paths := demand.paths) is not None
        }
        steps: list[tuple[int, int]] = []
        starts = [0]
        for pins in self.sets:
            for pin in pins:
                links = pin.links or (-1,) * (len(pin.nodes) - 1)
                steps += list(zip(pin.nodes[1:], links, strict=True)) or [(pin.nodes[0], -1)]
            starts.append(len(steps))
        self.start: Ints = np.array(starts, np.int64)
        self.steps: Records = np.array(steps, PIN_STEP)

    def of_pairs(self, flows: Records) -> Ints:
        """The set that is pinned for each flow's ordered pair, or −1."""
        if not self.by_pair:
            return np.full(len(flows), -1)
        return np.array(
            [self.by_pair.get(ends, -1) for ends in flows[["source", "target"]].tolist()], np.int64
        )

    def _add(self, pins: tuple[Pin, ...]) -> int:
        self.sets.append(pins)
        return len(self.sets) - 1


def hop_limit(network: Network) -> int:
    max_hops = network.rules.max_hops
    return _NO_HOP_LIMIT if max_hops is None else min(max_hops, _NO_HOP_LIMIT)


def demand_table(network: Network, pins: PinBook) -> Records:
    demands, max_hops = network.demands, hop_limit(network)
    two_way = np.array([demand.two_way for demand in demands], np.bool_)
    owner = np.concatenate((np.arange(len(demands)), np.flatnonzero(two_way)))
    sources = np.array([demand.source for demand in demands], np.int64)
    targets = np.array([demand.target for demand in demands], np.int64)
    flows = np.zeros(len(owner), FLOW)
    flows["demand"] = owner
    flows["source"] = source = np.concatenate((sources, targets[two_way]))
    flows["target"] = target = np.concatenate((targets, sources[two_way]))
    flows["rate"] = np.array([demand.rate for demand in demands], np.float64)[owner]
    flows["priority"] = np.array([demand.priority for demand in demands], np.int64)[owner]
    limits = [max_hops if demand.max_hops is None else demand.max_hops for demand in demands]
    flows["max_hops"] = np.array(limits, np.int64)[owner]
    if network.limits_latency:
        latencies = [0.0 if d.max_latency_ms is None else max(d.max_latency_ms, _NO_DELAY) for d in demands]
        flows["max_latency"] = np.array(latencies, np.float64)[owner]
    flows["pins"] = pins.of_pairs(flows)
    for row in np.flatnonzero(np.isin(owner, list(pins.by_demand))) if pins.by_demand else ():
        flows[row]["pins"] = pins.by_demand[owner[row]][int(row >= len(demands))]
    lower, higher = np.minimum(source, target), np.maximum(source, target)
    pair_and_way = (lower * len(network.nodes) + higher) * 2 + (source > target)
    return flows.take(np.lexsort((owner, pair_and_way, flows["priority"])))


def management_table(
    network: Network, pins: PinBook, placement: Placement, managers: Sequence[int]
) -> Records:
    """The management flows, where node v is assigned to `managers[v]`, and a station to itself."""
    management = network.management or Management()
    station_rate = management.rate if management.station_rate is None else management.station_rate
    central = placement.central
    pairs = [(1, min(central, other), max(central, other), station_rate) for other in placement.stations]
    for index, (node, manager) in enumerate(zip(network.nodes, managers, strict=True)):
        rate = management.rate if node.management_rate is None else node.management_rate
        if manager != UNMANAGED:
            pairs.append((2, index, manager, rate) if index < manager else (2, manager, index, rate))
    max_hops, pinned = hop_limit(network), pins.by_pair
    rows = []
    for priority, lower, higher, rate in sorted(pairs):
        if lower == higher:
            rows.append((lower, lower, priority, -1, max_hops, pinned.get((lower, lower), -1), 2 * rate, 0.0))
        else:
            rows.append((lower, higher, priority, -1, max_hops, pinned.get((lower, higher), -1), rate, 0.0))
            rows.append((higher, lower, priority, -1, max_hops, pinned.get((higher, lower), -1), rate, 0.0))
    return np.array(rows, FLOW)


def flow_weights(flows: Records) -> Floats:
    """What each flow of a group counts for in the group's score: its rate, unless every rate is 0."""
    rates: Floats = flows["rate"].copy()
    if rates.any():
        return rates
    return np.where((flows["source"] == flows["target"]) & (flows["demand"] < 0), 2.0, 1.0)


def demand_weights(network: Network, flows: Records) -> Floats:
    """The same for the demands' flows, times their criticality."""
    criticality = np.array([demand.criticality for demand in network.demands], np.float64)
    weights: Floats = flow_weights(flows) * criticality[flows["demand"]]
    return weights


def as_flows(flows: Records, pins: PinBook) -> tuple[Flow, ...]:
    return tuple(
        Flow(
            source,
            target,
            "management" if demand < 0 else "demand",
            rate,
            priority,
            None if demand < 0 else demand,
            None if max_hops == _NO_HOP_LIMIT else max_hops,
            None if pin_set < 0 else pins.sets[pin_set],
            max_latency or None,
        )
        for source, target, priority, demand, max_hops, pin_set, rate, max_latency in flows.tolist()
    )
