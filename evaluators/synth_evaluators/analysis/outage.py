"""One failure state in full: who is cut off, who is unmanaged, what is lost and why, and what is left."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..flows import Flow
from ..flows.failure_sweep import CUT_OFF, END_DOWN, NO_ROUTE, ROUTED, Outcomes
from ..flows.flow_list import UNMANAGED, as_flows
from ..flows.readmission import Readmitter
from ..model import Demand, Network, Placement, Settings, without_capacities, without_links
from ..model.availability import Given
from ..model.numbering import Element, Elements, bits, union
from ..model.structure import Floats


class LostFlow(NamedTuple):
    flow: Flow
    reason: str  # "end down", "cut off", "capacity" or "route limits"
    was_blocked: bool  # with nothing down


@dataclass(frozen=True)
class Outage:
    down: tuple[Element, ...]  # those named, then the links and nodes that their risks strike
    nodes_down: list[int]
    links_down: list[int]  # with those of the nodes that are down
    cut_off: list[int]  # up, but outside the largest part
    unmanaged: list[int]  # up, but with no working control route each way to a managed station
    moved: dict[int, int]  # the nodes that failed over, with their new stations
    placement: Placement | None  # with every node assigned
    offered: float
    carried: float
    lost: list[LostFlow]  # in admission order
    load_before: Floats  # for each link, the way out and the way back
    load: Floats


def outage(network: Network, failed: Sequence[Element], settings: Settings) -> Outage:
    elements, readmitter = Elements(network), Readmitter(network, settings)
    chosen = union(map(elements.bit, failed))
    found = readmitter.admit([(), list(bits(chosen))])
    links_down = np.flatnonzero(readmitter.arcs_down.all(axis=1)).tolist()
    needs = (*elements.link_needs, *elements.node_needs)
    struck = [elements.element(position) for position, needed in enumerate(needs) if needed & chosen]
    largest, *others = elements.parts(range(len(network.nodes)), chosen) or [[]]
    up = {node for part in (largest, *others) for node in part}

    before, managers = found.managers.tolist()
    placement = network.placement
    if placement is not None:
        assigned = [(node, own) for node, own in enumerate(managers) if own not in (node, UNMANAGED)]
        placement = replace(placement, assignment=tuple(assigned))
    demands = slice(readmitter.management_count, None)
    rates = readmitter.flows["rate"][demands]
    return Outage(
        down=tuple(dict.fromkeys([*failed, *struck])),
        nodes_down=[node for node in range(len(network.nodes)) if node not in up],
        links_down=links_down,
        cut_off=sorted(up.difference(largest)),
        unmanaged=[] if placement is None else _unmanaged(readmitter, found, placement, up),
        moved={node: own for node, own in enumerate(managers) if own != before[node]},
        placement=placement,
        offered=float(rates.sum()),
        carried=float(rates[found.fate[1, demands] == ROUTED].sum()),
        lost=_lost(readmitter, found, list(bits(chosen)), links_down, settings),
        load_before=found.link_load[0],
        load=found.link_load[1],
    )


def what_is_left(network: Network, found: Outage, settings: Settings) -> tuple[Network, Settings]:
    """A failed node keeps its place, so that its demands count as lost, but is never up, and no terminal."""
    down = set(found.nodes_down)
    nodes = tuple(
        replace(node, availability=0.0, stated=Given(0.0)) if index in down else node
        for index, node in enumerate(network.nodes)
    )
    left = without_links(network, found.links_down)
    left = replace(left, nodes=nodes, demands=tuple(map(_with_node_pins, left.demands, network.demands)))
    if down:
        terminals = tuple(node for node in settings.terminals_of(network) if node not in down)
        settings = replace(settings, terminals=terminals)
    return left if found.placement is None else left.with_placement(found.placement), settings


def _with_node_pins(left: Demand, whole: Demand) -> Demand:
    """A pin of nodes that has lost its way out may still have its way back."""
    dropped = [pin for pin in whole.paths or () if pin.links is None and pin not in (left.paths or ())]
    return replace(left, paths=(*(left.paths or ()), *dropped)) if whole.two_way and dropped else left


def _unmanaged(readmitter: Readmitter, found: Outcomes, placement: Placement, up: set[int]) -> list[int]:
    control = slice(readmitter.management_count)
    routed = set(readmitter.flows[control][found.fate[1, control] == ROUTED][["source", "target"]].tolist())
    managed = up & {placement.central}
    wards = [*((station, placement.central) for station in placement.stations), *placement.assignment]
    for node, manager in wards:
        if manager in managed and {(node, manager), (manager, node)} <= routed:
            managed.add(node)
    return sorted(up.intersection(node for node, _ in wards) - managed)


def _lost(
    readmitter: Readmitter, found: Outcomes, state: list[int], links_down: list[int], settings: Settings
) -> list[LostFlow]:
    network, fate, rows = readmitter.network, found.fate[1], np.flatnonzero(found.lost[1])
    unlimited = fate
    if network.has_capacities and (fate == NO_ROUTE).any():
        unlimited = Readmitter(without_capacities(network), settings).admit([state]).fate[0]
    onward: list[list[int]] = [[] for _ in network.nodes]
    for link in without_links(network, links_down).links:
        onward[link.source].append(link.target)
        if not link.one_way:
            onward[link.target].append(link.source)

    @cache
    def reached_from(source: int) -> set[int]:
        reached, queue = {source}, [source]
        for node in queue:
            queue += set(onward[node]) - reached
            reached.update(onward[node])
        return reached

    def reason(row: int, flow: Flow) -> str:
        if fate[row] == END_DOWN:
            return "end down"
        if unlimited[row] == ROUTED:
            return "capacity"
        return (
            "cut off"
            if fate[row] == CUT_OFF or flow.target not in reached_from(flow.source)
            else "route limits"
        )

    flows = as_flows(readmitter.flows[rows], readmitter.pins)
    return [
        LostFlow(flow, reason(row, flow), bool(was_blocked))
        for row, flow, was_blocked in zip(rows.tolist(), flows, found.lost[0, rows], strict=True)
    ]
