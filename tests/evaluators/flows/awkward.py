"""Random networks that use every routing rule: ties, zero weights, limits, pins, junctions and rates."""

import random
from dataclasses import replace

from synth_evaluators.model import Management, Pin, PinnedRoutes, Placement
from tests.evaluators.flows.reference import ranked_paths
from tests.networks import random_network


def awkward_network(seed, *, nodes=6, links=8, candidates=0, managed=None):
    rng = random.Random(seed)
    managed = rng.random() < 0.6 if managed is None else managed
    network = random_network(
        seed,
        nodes=nodes,
        links=links,
        candidates=candidates,
        demands=4,
        capacities=rng.random() < 0.5,
        managed=managed,
    )
    weights = rng.choice([[1], [0, 1], [0.1, 0.2, 0.3], [1 / 3, 2 / 3, 1], [1, 2, 3.5, 6]])

    promises = random.Random(f"promises {seed}")

    def sometimes(*choices, otherwise=None):
        return rng.choice(choices) if rng.random() < 0.2 else otherwise

    def reweighted(some_links):
        return tuple(
            replace(link, weight=rng.choice(weights), latency_ms=promises.choice([0, 0.1, 0.2, 0.3, 0.7]))
            for link in some_links
        )

    def some_pins(source, target):
        paths = ranked_paths(network, source, target)
        chosen = rng.choices(paths, k=rng.randint(0, 3)) if paths else []
        return tuple(Pin(path.nodes, rng.choice([None, path.links])) for path in chosen)

    def odd_node(index, node):
        junction = index not in stations and rng.random() < 0.1
        weight = sometimes(*weights, otherwise=0.0)
        return replace(
            node, weight=weight, junction=junction, management_rate=sometimes(0, 0.5, 3) if index else 1
        )

    def odd_demand(demand):
        pins = sometimes(some_pins(demand.source, demand.target))
        return replace(
            demand,
            max_hops=sometimes(1, 2, 3),
            paths=pins,
            max_latency_ms=promises.choice([None, None, 0, 0.3, 0.6, 0.8, 1.1]),
            criticality=promises.choice([1, 1, 0.5, 20]),
        )

    stations = rng.sample(range(len(network.nodes)), rng.randint(1, min(3, len(network.nodes))))
    odd_nodes = tuple(odd_node(index, node) for index, node in enumerate(network.nodes))
    free = [index for index, node in enumerate(odd_nodes) if index not in stations and not node.junction]
    assignment = tuple((node, rng.choice(stations)) for node in free if rng.random() < 0.3)
    management = Management(Placement(stations[0], tuple(stations[1:]), assignment), 1, sometimes(2))
    pair = rng.sample(range(len(odd_nodes)), 2)
    return replace(
        network,
        nodes=odd_nodes,
        links=reweighted(network.links),
        candidates=reweighted(network.candidates),
        demands=tuple(odd_demand(demand) for demand in network.demands),
        management=management if managed else None,
        routing=replace(network.routing, max_hops=sometimes(2, 3), max_weight=sometimes(0.6, 2, 5)),
        routes=sometimes((PinnedRoutes(*pair, some_pins(*pair)),), otherwise=()),
    )
