"""Checking a routing against the network itself. It shares no code with the models or the heuristics."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from synth_evaluators.flows import Flow
from synth_evaluators.model import Network, Route

from ..problem import RoutingModel

_ROUNDING = 1 + 1e-11
_WEIGHT_RESOLUTION = 1e-9


class Part(NamedTuple):
    """A flow, or a part of a split one, with its route and any backup."""

    rate: float
    routes: tuple[Route, ...]


class Loads(NamedTuple):
    nodes: list[float]
    links: list[list[float]]  # the way out, and the way back


Routed = Sequence[Sequence[Part]]  # for each flow


def faults(
    network: Network,
    flows: Sequence[Flow],
    routed: Routed,
    rules: RoutingModel,
    removed: Collection[int] = (),
) -> list[str]:
    """Every rule that the routing breaks."""
    found = [
        f"the flow {network.nodes[flow.source].id} → {network.nodes[flow.target].id} {fault}"
        for flow, parts in zip(flows, routed, strict=True)
        for fault in _flow_faults(network, flow, parts, rules, removed)
    ]
    return found or list(_overloads(network, loads_of(network, routed), rules.max_utilization))


def loads_of(network: Network, routed: Routed) -> Loads:
    """A part reserves its rate once on each node and link direction of its routes."""
    on_node: dict[int, list[float]] = defaultdict(list)
    on_link: dict[tuple[int, bool], list[float]] = defaultdict(list)
    for rate, routes in (part for parts in routed for part in parts):
        for node in {node for route in routes for node in route.nodes}:
            on_node[node].append(rate)
        for link, tail in {step for route in routes for step in zip(route.links, route.nodes, strict=False)}:
            on_link[link, tail != network.links[link].source].append(rate)
    return Loads(
        [math.fsum(on_node[node]) for node in range(len(network.nodes))],
        [[math.fsum(on_link[link, back]) for back in (False, True)] for link in range(len(network.links))],
    )


def _flow_faults(
    network: Network, flow: Flow, parts: Sequence[Part], rules: RoutingModel, removed: Collection[int]
) -> Iterator[str]:
    rates = [part.rate for part in parts]
    if not rules.split and rates not in ([], [flow.rate]):
        yield "is split"
    if any(rate < 0 for rate in rates) or math.fsum(rates) > flow.rate * _ROUNDING:
        yield "carries more than its rate"
    for _, routes in parts:
        protected = rules.backup is not None and flow.source != flow.target
        if len(routes) != (2 if protected else 1):
            yield f"has {len(routes)} routes"
        elif protected and _shared(network, routes, str(rules.backup)):
            yield f"has a backup that is not {rules.backup}-disjoint"
        for route in routes:
            yield from _route_faults(network, flow, route, removed)


def _route_faults(network: Network, flow: Flow, route: Route, removed: Collection[int]) -> Iterator[str]:
    nodes, links = route
    if (nodes[0], nodes[-1]) != (flow.source, flow.target) or len(links) != len(nodes) - 1:
        yield "has a route that does not join its ends"
        return
    if len(set(nodes)) < len(nodes):
        yield "has a route with a loop"
    weight = sum(network.nodes[node].weight for node in nodes)
    for hop, index in zip(pairwise(nodes), links, strict=True):
        link = network.links[index]
        back = hop == (link.target, link.source) and not link.one_way
        if index in removed or not (back or hop == (link.source, link.target)):
            yield "crosses a link that does not run that way"
        weight += network.weights(link)[back]
    if flow.max_latency_ms is not None:
        latency = math.fsum(network.links[index].delay_ms or 0.0 for index in links)
        if latency > flow.max_latency_ms + _WEIGHT_RESOLUTION:
            yield "has a route that is too slow"
    if flow.pins is not None:
        if not any(pin.nodes == nodes and pin.links in (None, links) for pin in flow.pins):
            yield "leaves its pinned routes"
        return
    if flow.max_hops is not None and len(links) > flow.max_hops:
        yield "has a route with too many hops"
    if (most := network.rules.max_weight) is not None and weight > most + _WEIGHT_RESOLUTION:
        yield "has a route of too much weight"


def _shared(network: Network, routes: Sequence[Route], kind: str) -> set[tuple[str, int]]:
    def elements(route: Route) -> set[tuple[str, int]]:
        found = {("link", link) for link in route.links}
        if kind != "link":
            found |= {("node", node) for node in route.nodes[1:-1]}
        if kind == "risk":
            ends = [network.nodes[route.nodes[end]] for end in (0, -1)]
            risks = {risk for link in route.links for risk in network.links[link].risks}
            risks |= {risk for node in route.nodes for risk in network.nodes[node].risks}
            found |= {("risk", risk) for risk in risks.difference(*(end.risks for end in ends))}
        return found

    return elements(routes[0]) & elements(routes[1])


def _overloads(network: Network, loads: Loads, utilization: float) -> Iterator[str]:
    limits = [
        (f"node {node.id}", load, node.capacity)
        for node, load in zip(network.nodes, loads.nodes, strict=True)
    ]
    for link, (out, back) in zip(network.links, loads.links, strict=True):
        name = f"link {network.link_name(link)}"
        limits += [
            (name, out + back if link.shared_capacity else out, link.capacity),
            (name, back, link.reverse_capacity),
        ]
    for name, load, capacity in limits:
        if load > capacity * utilization * _ROUNDING:
            yield f"{name} carries {load!r}, and may take {capacity * utilization!r}"
