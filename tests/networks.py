"""Small networks for the tests: named ones with known answers, and seeded random ones."""

import random
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from hypothesis import strategies

from synth_evaluators.model import (
    UNLIMITED,
    Demand,
    Link,
    Management,
    Network,
    Node,
    Placement,
    Reverse,
    Risk,
    Routing,
)
from synth_evaluators.model.availability import Given

EXAMPLES = Path(__file__).parent.parent / "examples"

seeds = strategies.integers(0, 2**32 - 1)


def example(name):
    import synth

    return synth.load(EXAMPLES / f"{name}.yaml")


def link(source, target, availability=0.9, **fields):
    return Link(source, target, availability, Given(availability), **fields)


def graph(pairs, availability=0.9, nodes=None, **fields):
    """Nodes 0, 1, … with the ids "0", "1", …, joined by equal links."""
    count = nodes or 1 + max(max(pair) for pair in pairs)
    return Network(
        tuple(Node(str(index)) for index in range(count)),
        tuple(link(a, b, availability) for a, b in pairs),
        link_defaults=link(-1, -1, availability),
        **fields,
    )


def path(count, availability=0.9):
    return graph([(node, node + 1) for node in range(count - 1)], availability)


def ring(count, availability=0.9):
    return graph([(node, (node + 1) % count) for node in range(count)], availability)


def complete(count, availability=0.9):
    return graph(list(combinations(range(count), 2)), availability)


def grid(side, availability=0.99):
    across = [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    down = [(node, node + side) for node in range(side * (side - 1))]
    return graph(across + down, availability)


def without_risks(network):
    nodes, links = (
        tuple(replace(each, risks=()) for each in kind) for kind in (network.nodes, network.links)
    )
    return replace(network, nodes=nodes, links=links, risks=())


def random_network(seed, *, nodes=6, links=8, candidates=0, demands=0, capacities=False, managed=False):
    """Up to that many nodes and links, with failing nodes, parallel and one-way links, and shared risks.

    Each of those is absent from some networks, and some networks are disconnected.
    """
    rng = random.Random(seed)
    count = rng.randint(max(2, nodes - 3), nodes)
    risks = tuple(
        Risk(f"r{index}", rng.choice([0.01, 0.1, 0.3])) for index in range(rng.choice([0, 0, 1, 2]))
    )
    failing_share = rng.choice([0, 0.5, 1])
    odd_share = rng.choice([0, 0.25])

    def some_risks(share):
        return tuple(index for index in range(len(risks)) if rng.random() < share)

    def capacity(*choices):
        return rng.choice([*choices, UNLIMITED]) if capacities else UNLIMITED

    def random_node(index):
        up = rng.choice([0.8, 0.95, 0.999]) if rng.random() < failing_share else 1.0
        return Node(str(index), up, Given(up), capacity(8, 16, UNLIMITED), risks=some_risks(0.1))

    def random_link(source, target):
        up = rng.choice([0.5, 0.8, 0.9, 0.9, 0.99, 0.999, 1.0])
        made = link(source, target, up, capacity=capacity(2, 4, 7), weight=rng.choice([1, 1, 2, 3.5]))
        made = replace(made, risks=some_risks(0.3))
        if rng.random() >= odd_share:
            return made
        oddities = [
            {"one_way": True},
            {"shared_capacity": True},
            {"reverse": Reverse(capacity(3), 2, Given(0.85))},
            {"reverse": Reverse(stated=Given(0.7)), "independent_directions": True},
        ]
        return replace(made, **rng.choice(oddities))

    def random_pair():
        return rng.sample(range(count), 2)

    pairs = [(rng.randrange(node), node) for node in range(1, count)] if rng.random() < 0.85 else []
    pairs += [random_pair() for _ in range(rng.randint(max(0, links - 4), links) - len(pairs))]
    rng.shuffle(pairs)
    central, *stations = rng.sample(range(count), rng.randint(1, 2))
    return Network(
        nodes=tuple(random_node(index) for index in range(count)),
        links=tuple(random_link(*pair) for pair in pairs),
        risks=risks,
        candidates=tuple(
            replace(random_link(*random_pair()), cost=rng.choice([1, 2, 3, 5])) for _ in range(candidates)
        ),
        demands=tuple(
            Demand(*random_pair(), rng.choice([1, 2, 3]), rng.choice([1, 1, 2]), rng.random() < 0.3)
            for _ in range(demands)
        ),
        management=Management(Placement(central, tuple(stations))) if managed else None,
        routing=Routing(
            rng.choice(["primary", "all"]),
            rng.choice([1, 2, 4, None]),
            rng.choice(["none", "link", "node", "risk"]),
        )
        if demands or managed
        else None,
        name=f"random {seed}",
    )
