"""The flow scores the slow, obvious way: list every path, filter, and enumerate the states."""

import math
from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple


class Path(NamedTuple):
    nodes: tuple
    links: tuple


class Admitted(NamedTuple):
    source: int
    target: int
    kind: str
    rate: float
    routes: list
    criticality: float


def is_forward(network, link, tail):
    return network.links[link].source == tail


def hops(network, path):
    """Each link of the path, and whether it is crossed forwards."""
    return [
        (link, is_forward(network, link, tail)) for link, tail in zip(path.links, path.nodes, strict=False)
    ]


def weight(network, path):
    links = sum(network.weights(network.links[link])[not forward] for link, forward in hops(network, path))
    return round(links + sum(network.nodes[node].weight for node in path.nodes), 9)


def ranked_paths(network, source, target):
    def grow(path):
        if path.nodes[-1] == target:
            yield path
            return
        for index, link in enumerate(network.links):
            ways = [(link.source, link.target)] + ([] if link.one_way else [(link.target, link.source)])
            for tail, head in ways:
                if tail == path.nodes[-1] and head not in path.nodes:
                    yield from grow(Path((*path.nodes, head), (*path.links, index)))

    return sorted(grow(Path((source,), ())), key=lambda path: (weight(network, path), len(path.links), path))


def quick_enough(network, paths, max_latency):
    if max_latency is None:
        return paths
    return [p for p in paths if round(sum(network.links[i].delay_ms for i in p.links), 9) <= max_latency]


def within_limits(network, paths, max_hops):
    max_weight = network.rules.max_weight
    return [
        path
        for path in paths
        if (max_hops is None or len(path.links) <= max_hops)
        and (max_weight is None or weight(network, path) <= max_weight)
    ]


def managers(network):
    """The manager of each managed node but the central station."""
    placement = network.placement
    stations = (placement.central, *placement.stations)

    def distance(node, station):
        paths = ranked_paths(network, node, station)
        return weight(network, paths[0]) if paths else math.inf

    nearest = {
        index: min(stations, key=lambda station, index=index: (distance(index, station), station))
        for index, node in enumerate(network.nodes)
        if index not in stations and not node.junction
    }
    return nearest | dict(placement.assignment) | dict.fromkeys(placement.stations, placement.central)


def ordered_flows(network):
    """Each flow as (source, target, kind, rate, max_hops, pins, max_latency, criticality)."""
    pinned = {(routes.source, routes.target): routes.paths for routes in network.routes}
    keyed = []

    def add(kind, priority, source, target, rate, max_hops=None, pins=None, demand=None):
        key = (
            kind == "demand",
            priority,
            min(source, target),
            max(source, target),
            source > target,
            len(keyed),
        )
        max_hops = network.rules.max_hops if max_hops is None else max_hops
        keyed.append(
            (
                key,
                (
                    source,
                    target,
                    kind,
                    rate,
                    max_hops,
                    pinned.get((source, target)) if pins is None else pins,
                    demand and demand.max_latency_ms,
                    demand.criticality if demand else 1,
                ),
            )
        )

    if network.placement is not None:
        management, placement = network.management, network.placement

        def own_rate(node):
            rate = network.nodes[node].management_rate
            return management.rate if rate is None else rate

        for station in (placement.central, *placement.stations):
            add("management", 2, station, station, 2 * own_rate(station))
        for node, manager in managers(network).items():
            priority, rate = 2, own_rate(node)
            if node in placement.stations:
                priority, rate = (
                    1,
                    management.rate if management.station_rate is None else management.station_rate,
                )
            add("management", priority, node, manager, rate)
            add("management", priority, manager, node, rate)
    for demand in network.demands:
        add(
            "demand",
            demand.priority,
            demand.source,
            demand.target,
            demand.rate,
            demand.max_hops,
            demand.paths,
            demand,
        )
        if demand.two_way:
            back = None if demand.paths is None else [pin.reversed() for pin in demand.paths]
            add(
                "demand",
                demand.priority,
                demand.target,
                demand.source,
                demand.rate,
                demand.max_hops,
                back,
                demand,
            )
    return [flow for _, flow in sorted(keyed, key=lambda pair: pair[0])]


def parts(network, path):
    """What two routes can share."""
    owners = [network.nodes[node] for node in path.nodes] + [network.links[link] for link in path.links]
    return (
        {("node", node) for node in path.nodes}
        | {("link", link) for link in path.links}
        | {("risk", risk) for owner in owners for risk in owner.risks}
    )


def separates(network, part, source, target):
    reached = set() if part in parts(network, Path((source,), ())) else {source}
    for _ in network.nodes:
        for index, link in enumerate(network.links):
            ends = (link.source, link.target)
            if reached.intersection(ends) and part not in parts(network, Path(ends, (index,))):
                reached.update(ends)
    return target not in reached


def conflicts(network, path, other):
    kinds = {"none": (), "link": ("link",), "node": ("link", "node"), "risk": ("link", "node", "risk")}
    return any(
        part[0] in kinds[network.rules.disjoint]
        and not separates(network, part, path.nodes[0], path.nodes[-1])
        for part in parts(network, path) & parts(network, other)
    )


def fits(network, load, path, rate):
    needs = [(load[node], network.nodes[node].capacity) for node in path.nodes]
    for index, forward in hops(network, path):
        link = network.links[index]
        needs.append((load[index, forward], link.capacity if forward else link.reverse_capacity))
        if link.shared_capacity:
            needs.append((load[index, True] + load[index, False], link.capacity))
    return all(round(used + rate, 9) <= capacity for used, capacity in needs)


def admit(network):
    """The admitted flows, and the load on each node and on each (link, forwards)."""
    rules, load, admitted = network.rules, Counter(), []
    for source, target, kind, rate, max_hops, pins, max_latency, criticality in ordered_flows(network):
        paths = quick_enough(network, ranked_paths(network, source, target), max_latency)
        if pins is None:
            paths = within_limits(network, paths, max_hops)
        else:
            paths = [
                p for p in paths if any(pin.nodes == p.nodes and pin.links in (None, p.links) for pin in pins)
            ]
        routes = []
        for path in paths:
            shares = pins is None and any(conflicts(network, path, route) for route in routes)
            if len(routes) != rules.max_routes and fits(network, load, path, rate) and not shares:
                routes.append(path)
        reserving = routes if rules.reservation == "all" else routes[:1]
        for place in {place for route in reserving for place in (*route.nodes, *hops(network, route))}:
            load[place] += rate
        admitted.append(Admitted(source, target, kind, rate, routes, criticality))
    return admitted, load


def needs(network, path, node_up=None):
    """The availability of each element that the path needs and that can fail."""
    up = {
        ("node", node): node_up[node] if node_up else network.nodes[node].availability for node in path.nodes
    }
    up |= {part: 1 - network.risks[part[1]].probability for part in parts(network, path) if part[0] == "risk"}
    for index, forward in hops(network, path):
        link = network.links[index]
        if link.independent_directions:
            up["link", index, forward] = link.availability if forward else link.reverse_availability
        else:
            up["link", index] = (
                link.availability if link.one_way else min(link.availability, link.reverse_availability)
            )
    return {element: value for element, value in up.items() if value < 1}


def states(up):
    """Each set of elements that can be the ones up, and its probability."""
    for flags in product((True, False), repeat=len(up)):
        chosen = {element for element, flag in zip(up, flags, strict=True) if flag}
        yield chosen, math.prod(up[element] if element in chosen else 1 - up[element] for element in up)


def failure(network, routes, node_up=None):
    wanted = [needs(network, route, node_up) for route in routes]
    up = {element: value for need in wanted for element, value in need.items()}
    return sum(chance for alive, chance in states(up) if not any(need.keys() <= alive for need in wanted))


def mean_failure(network, flows, kind, node_up=None):
    flows = [flow for flow in flows if flow.kind == kind]
    lost = sum(flow.rate * flow.criticality * failure(network, flow.routes, node_up) for flow in flows)
    return lost / sum(flow.rate * flow.criticality for flow in flows) if flows else None


def estimate_loss(network, flows, lower):
    indicator = {flow[:2]: 1 - failure(network, flow.routes) for flow in flows if flow.kind == "management"}
    own, manager_of = [node.availability for node in network.nodes], managers(network)

    def controlled(node):
        if node not in manager_of:
            return own[node]
        manager = manager_of[node]
        there, back = indicator[node, manager], indicator[manager, node]
        loop = there * back / own[node] if lower else min(there, back)
        return loop * controlled(manager) / own[manager]

    return mean_failure(network, flows, "demand", [controlled(node) for node in range(len(own))])


def exact_loss(network, flows):
    manager_of = managers(network)
    control = {flow[:2]: flow.routes for flow in flows if flow.kind == "management"}
    demands = [flow for flow in flows if flow.kind == "demand"]
    wanted = {route: needs(network, route) for flow in flows for route in flow.routes}
    lost = 0.0
    for alive, chance in states({element: up for need in wanted.values() for element, up in need.items()}):
        working = {route for route, need in wanted.items() if need.keys() <= alive}
        managed = set(range(len(network.nodes))) - set(manager_of)
        for node in (*network.placement.stations, *manager_of):
            manager = manager_of[node]
            loop = all(working.intersection(control[ends]) for ends in ((node, manager), (manager, node)))
            if loop and manager in managed:
                managed.add(node)
        usable = {route for route in working if managed.issuperset(route.nodes)}
        lost += chance * sum(
            flow.rate * flow.criticality for flow in demands if usable.isdisjoint(flow.routes)
        )
    return lost / sum(flow.rate * flow.criticality for flow in demands)


def route_map(network):
    """For each direction, its rate and its groups, each as (nodes, number of routes, failure)."""
    demands = defaultdict(list)
    for source, target, kind, rate, max_hops, _, max_latency, _ in ordered_flows(network):
        if kind == "demand":
            demands[source, target].append(
                (rate, *(math.inf if limit is None else limit for limit in (max_hops, max_latency)))
            )
    directions = {}
    for ends, members in sorted(demands.items()):
        groups = defaultdict(list)
        rates, hop_limits, latency_limits = zip(*members, strict=True)
        paths = quick_enough(network, ranked_paths(network, *ends), max(latency_limits))
        for path in within_limits(network, paths, max(hop_limits)):
            groups[path.nodes].append(path)
        kept = list(groups.items())[: network.rules.max_routes]
        rate = sum(rates)
        directions[ends] = rate, [(nodes, len(routes), failure(network, routes)) for nodes, routes in kept]
    return directions


def hangs(network, flow):
    """Whether all routes share a link, an inner node or a risk that spares the ends."""

    def parts(nodes, links):
        elements = [*(network.nodes[node] for node in nodes), *(network.links[link] for link in links)]
        risks = {("risk", risk) for element in elements for risk in element.risks}
        return {*(("node", node) for node in nodes), *(("link", link) for link in links), *risks}

    wanted = [parts(route.nodes, route.links) for route in flow.routes]
    return bool(wanted and set.intersection(*wanted) - parts(flow[:2], ()))


def hangs_on_fallible(network, flow):
    ends = {element for end in flow[:2] for element in needs(network, Path((end,), ()))}
    wanted = [set(needs(network, route)) for route in flow.routes]
    return bool(wanted and set.intersection(*wanted) - ends)
