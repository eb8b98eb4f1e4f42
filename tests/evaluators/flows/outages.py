"""Flows after a failure the slow, obvious way: build the network that is left, and admit them afresh."""

import math
import random
from collections import Counter
from dataclasses import replace

from synth_evaluators.model import Pin, Reverse
from tests.evaluators.flows import reference
from tests.evaluators.flows.awkward import awkward_network
from tests.failure_states import working


def failing_network(seed, **size):
    network = awkward_network(seed, **size)
    if network.management is None:
        return network
    return replace(
        network, management=replace(network.management, failover=random.Random(-seed).random() < 0.6)
    )


def position(network, element):
    """An element is ("link" | "node" | "risk", index), or ("way", arc) for one direction of a link."""
    kind, index = element
    sizes = {"link": len(network.links), "node": len(network.nodes), "risk": len(network.risks), "way": 0}
    return index + sum(list(sizes.values())[: list(sizes).index(kind)])


def left_after(network, failed):
    """The network that is left, with each node's station, and the old index of each of its links."""
    nodes, links = working(network, failed)
    left, gone = [], []
    for index, link in enumerate(network.links):
        out = ("way", 2 * index) not in failed
        back = ("way", 2 * index + 1) not in failed and not link.one_way
        if index not in links or not {link.source, link.target} <= nodes or not (out or back):
            gone.append(index)
        elif not out:
            weight = network.weights(link)[1]
            link = replace(link, source=link.target, target=link.source, capacity=link.reverse_capacity)
            link = replace(link, weight=weight, reverse=Reverse())
        left.append(link if out and back else replace(link, one_way=True))
    kept = [index for index in range(len(left)) if index not in gone]

    def renumbered(owner):
        pins = (pin for pin in owner.paths or () if set(pin.links or ()) <= set(kept))
        paths = tuple(Pin(pin.nodes, pin.links and tuple(map(kept.index, pin.links))) for pin in pins)
        return owner if owner.paths is None else replace(owner, paths=paths)

    after = replace(
        network,
        links=tuple(left[index] for index in kept),
        demands=tuple(map(renumbered, network.demands)),
        routes=tuple(map(renumbered, network.routes)),
    )
    if (placement := network.placement) is not None:
        hosts = sorted((placement.central, *placement.stations))
        managers = {node: own for node, own in reference.managers(network).items() if node not in hosts}
        for node, own in managers.items() if network.management.failover else ():
            paths = {host: reference.ranked_paths(after, node, host) for host in hosts}
            if not paths[own] and any(paths.values()):
                managers[node] = min(
                    hosts,
                    key=lambda host: reference.weight(after, paths[host][0]) if paths[host] else math.inf,
                )
        after = after.with_placement(replace(placement, assignment=tuple(managers.items())))
    return after, kept


def admit_after(network, failed):
    """The flows, and the load on each node and on each (link, tail)."""
    nodes, _ = working(network, failed)
    after, old = left_after(network, failed)
    closed = tuple(node if i in nodes else replace(node, capacity=-1) for i, node in enumerate(after.nodes))
    flows, load = reference.admit(replace(after, nodes=closed))
    loads = Counter()
    for place, rate in load.items():
        if isinstance(place, tuple):
            link = after.links[place[0]]
            place = (old[place[0]], link.source if place[1] else link.target)
        loads[place] = rate
    return flows, loads
