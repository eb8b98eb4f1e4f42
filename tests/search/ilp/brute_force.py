"""Small routing and design problems, and their answers by trying everything."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, groupby, product

from synth_evaluators.flows import list_flows
from synth_evaluators.model import UNLIMITED, Design, Module, Pin, Upgrade
from tests.networks import random_network


def congested(seed, **sizes):
    """A random network with tight capacities, and now and then route limits, pins and management."""
    rng = random.Random(seed)
    managed = {"nodes": 3, "links": 4, "demands": 2, "managed": True}  # management makes many flows
    sizes = sizes or (managed if rng.random() < 0.25 else {"nodes": 5, "links": 6, "demands": 3})
    network = random_network(seed, capacities=True, **sizes)
    limits = {"max_hops": rng.choice([None, None, 2]), "max_weight": rng.choice([None, None, 4.5])}
    nodes = tuple(
        replace(node, weight=rng.choice([0, 0, 1]), capacity=rng.choice([node.capacity] * 5 + [3]))
        for node in network.nodes
    )
    network = replace(network, nodes=nodes, routing=replace(network.rules, max_routes=4, **limits))

    def restricted(demand):
        if demand.two_way or rng.random() < 0.7:
            return demand
        routes = list(walks(network, demand.source, demand.target))
        pins = [
            Pin(nodes, rng.choice([None, links])) for nodes, links in rng.sample(routes, min(2, len(routes)))
        ]
        return replace(demand, **rng.choice([{"paths": tuple(dict.fromkeys(pins))}, {"max_hops": 1}]))

    demands = [restricted(demand) for demand in network.demands]

    def delayed(links):
        return tuple(replace(link, latency_ms=rng.choice([0.1, 0.2, 0.5])) for link in links)

    return replace(
        network,
        links=delayed(network.links),
        candidates=delayed(network.candidates),
        demands=tuple(replace(each, max_latency_ms=rng.choice([None, None, 0.3, 0.6])) for each in demands),
    )


def with_modules(network, seed):
    """Two links or candidates get modules, and little installed capacity."""
    rng = random.Random(seed)
    links = [*network.links, *network.candidates]
    for index in rng.sample(range(len(links)), min(2, len(links))):
        modules = (Module(rng.choice([3, 4]), rng.choice([1, 2])), Module(9, 3.5))[: rng.randint(1, 2)]
        links[index] = replace(links[index], capacity=rng.choice([0, 2]), modules=modules)
    return replace(
        network, links=tuple(links[: len(network.links)]), candidates=tuple(links[len(network.links) :])
    )


def walks(network, source, target, nodes=None, links=()):
    nodes = nodes or (source,)
    if nodes[-1] == target:
        yield nodes, links
        return
    for index, link in enumerate(network.links):
        for tail, head in [(link.source, link.target), (link.target, link.source)][: 2 - link.one_way]:
            if tail == nodes[-1] and head not in nodes:
                yield from walks(network, source, target, (*nodes, head), (*links, index))


def steps(network, route):
    """Each link, and whether it is crossed backwards."""
    return [(link, network.links[link].source != tail) for tail, link in zip(*route, strict=False)]


def allowed_routes(network, flow):
    def allowed(nodes, links):
        if (
            flow.max_latency_ms
            and round(sum(network.links[i].delay_ms for i in links), 9) > flow.max_latency_ms
        ):
            return False
        if flow.pins is not None:
            return Pin(nodes) in flow.pins or Pin(nodes, links) in flow.pins
        weight = sum(network.nodes[node].weight for node in nodes)
        weight += sum(
            network.weights(network.links[link])[back] for link, back in steps(network, (nodes, links))
        )
        too_heavy = links and weight > (network.rules.max_weight or math.inf)
        return len(links) <= (flow.max_hops or math.inf) and not too_heavy

    return [route for route in walks(network, flow.source, flow.target) if allowed(*route)]


def risks_of(network, nodes, links=()):
    elements = [network.nodes[node] for node in nodes] + [network.links[link] for link in links]
    return {risk for element in elements for risk in element.risks}


def are_disjoint(network, first, second, kind):
    ends = (first[0][0], first[0][-1])
    return not (
        set(first[1]) & set(second[1])
        or (kind != "link" and set(first[0][1:-1]) & set(second[0][1:-1]))
        or (
            kind == "risk"
            and risks_of(network, *first) & risks_of(network, *second) - risks_of(network, ends)
        )
    )


def choices(network, flow, backup):
    routes = allowed_routes(network, flow)
    if backup is None or flow.source == flow.target:
        return [(route,) for route in routes]
    return [pair for pair in combinations(routes, 2) if are_disjoint(network, *pair, backup)]


def capacities_used(network, routes):
    """Each limited capacity that these routes load, as (what it is, its size)."""
    used = {(("node", node), network.nodes[node].capacity) for nodes, _ in routes for node in nodes}
    for index, back in (step for route in routes for step in steps(network, route)):
        link = network.links[index]
        used.add((("way", index, back), link.reverse_capacity if back else link.capacity))
        if link.shared_capacity:
            used.add((("both ways", index), link.capacity))
    return [each for each in used if each[1] < UNLIMITED]


def hazard(network, route):
    up = [network.nodes[node].availability for node in route[0]]
    up += [1 - network.risks[risk].probability for risk in risks_of(network, *route)]
    for link, back in steps(network, route):
        up.append(network.links[link].reverse_availability if back else network.links[link].availability)
    return -math.log(math.prod(up))


def ranks_of(flows):
    return [list(rank) for _, rank in groupby(flows, lambda flow: (flow.kind, flow.priority))]


def best_routing(network, backup=None, utilization=1.0):
    """The most traffic at each rank in turn, and then the least hazard."""
    ranks = ranks_of(list_flows(network))
    best = {frozenset(): ((0,) * len(ranks), 0.0)}  # by the loads: the traffic, and minus the hazard
    for place, flow in ((place, flow) for place, rank in enumerate(ranks) for flow in rank):
        options = [
            (capacities_used(network, routes), flow.rate * sum(hazard(network, route) for route in routes))
            for routes in choices(network, flow, backup)
        ]
        for (loads, (carried, merit)), (used, cost) in product(list(best.items()), options):
            after = Counter(dict(loads))
            after.update(dict.fromkeys(used, flow.rate))
            if all(after[each] <= each[1] * utilization + 1e-9 for each in used):
                more = tuple(amount + flow.rate * (rank == place) for rank, amount in enumerate(carried))
                key = frozenset(after.items())
                best[key] = max(best.get(key, (more, merit - cost)), (more, merit - cost))
    carried, merit = max(best.values())
    return list(carried), -merit


def most_split_traffic(network, backup=None):
    """At each rank in turn, by a linear program with a variable for every route, or pair of routes."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    loads, totals = {}, []
    for rank in ranks_of(list_flows(network)):
        totals.append([])
        for flow in rank:
            options = choices(network, flow, backup)
            amounts = [solver.NumVar(0, flow.rate, "") for _ in options]
            solver.Add(solver.Sum(amounts) <= flow.rate)
            totals[-1] += amounts
            for routes, amount in zip(options, amounts, strict=True):
                for each in capacities_used(network, routes):
                    loads.setdefault(each, []).append(amount)
    for (_, capacity), amounts in loads.items():
        solver.Add(solver.Sum(amounts) <= capacity)
    most = []
    for amounts in totals:
        solver.Maximize(solver.Sum(amounts))
        assert solver.Solve() == solver.OPTIMAL
        most.append(solver.Objective().Value())
        solver.Add(solver.Sum(amounts) >= most[-1] - 1e-9)
    return most


def designs(problem):
    """Every design within the limits, cheapest first, with enough modules for all the traffic."""
    network, found = problem.network, []
    traffic = sum(flow.rate for flow in list_flows(network))
    subsets = (
        each
        for count in range(problem.most_links + 1)
        for each in combinations(range(len(problem.candidates)), count)
    )
    for added in subsets:
        links = [*network.links, *(problem.candidates[index].link for index in added)]
        offers = [
            (index, number, module)
            for index, link in enumerate(links)
            for number, module in enumerate(link.modules)
        ]
        for counts in product(*(range(math.ceil(traffic / module.capacity) + 1) for *_, module in offers)):
            bought = tuple(
                Upgrade(link, number, count)
                for (link, number, _), count in zip(offers, counts, strict=True)
                if count
            )
            found.append(Design(added, upgrades=bought))
    return sorted(filter(problem.within_limits, found), key=problem.cost)
