"""The slow and obvious way to study failures: try every set of elements that can be down."""

import math
from itertools import product

import networkx as nx


def chances_down(network):
    """Each element, as (kind, index), with the probability that it is down."""
    return {
        **{("link", i): 1 - link.span_availability for i, link in enumerate(network.links)},
        **{("node", i): 1 - node.availability for i, node in enumerate(network.nodes)},
        **{("risk", i): risk.probability for i, risk in enumerate(network.risks)},
    }


def failure_states(network):
    """Every set of elements that can be down together, with the probability that just those are."""
    fallible = {element: down for element, down in chances_down(network).items() if down > 0}
    for state in product([False, True], repeat=len(fallible)):
        failed = frozenset(element for element, down in zip(fallible, state, strict=True) if down)
        yield failed, math.prod(down if each in failed else 1 - down for each, down in fallible.items())


def working(network, failed):
    """The nodes and the links that are up, each with its risks. A link's ends do not count here."""

    def up(kind, items):
        return {
            index
            for index, item in enumerate(items)
            if (kind, index) not in failed and not any(("risk", risk) in failed for risk in item.risks)
        }

    return up("node", network.nodes), up("link", network.links)


def joined(network, terminals, failed=()):
    nodes, links = working(network, failed)
    groups = nx.utils.UnionFind()
    for link in (network.links[index] for index in links):
        if {link.source, link.target} <= nodes:
            groups.union(link.source, link.target)
    return nodes.issuperset(terminals) and len({groups[terminal] for terminal in terminals}) <= 1


def minimal_cuts(network, terminals):
    cuts = {failed for failed, _ in failure_states(network) if not joined(network, terminals, failed)}
    return {cut for cut in cuts if all(cut - {element} not in cuts for element in cut)}


def some_terminals(network, rng):
    return sorted(rng.sample(range(len(network.nodes)), rng.randint(2, len(network.nodes))))
