"""`--survive`: whether the terminals that are left stay joined after any one failure."""

from collections.abc import Iterator

from synth_evaluators.model import Design, Network

from .problem import Problem

SURVIVABLE = ("link", "node", "risk")


def survives(problem: Problem, design: Design) -> bool:
    if problem.survive is None:
        return True
    network = problem.build(design)
    terminals = problem.settings.terminals_of(network)
    return all(_joined(network, terminals, *down) for down in _failures(network, problem.survive))


def _failures(network: Network, kind: str) -> Iterator[tuple[set[int], set[int]]]:
    """The nodes and links that each failure takes down, starting with none."""
    yield set(), set()
    if kind == "link":
        yield from ((set(), {link}) for link in range(len(network.links)))
    elif kind == "node":
        yield from (({node}, set()) for node in range(len(network.nodes)))
    else:
        for risk in range(len(network.risks)):
            nodes = {index for index, node in enumerate(network.nodes) if risk in node.risks}
            yield nodes, {index for index, link in enumerate(network.links) if risk in link.risks}


def _joined(network: Network, terminals: tuple[int, ...], nodes_down: set[int], links_down: set[int]) -> bool:
    from networkx.utils import UnionFind

    parts = UnionFind()
    for index, link in enumerate(network.links):
        if index not in links_down and link.source not in nodes_down and link.target not in nodes_down:
            parts.union(link.source, link.target)
    return len({parts[terminal] for terminal in terminals if terminal not in nodes_down}) <= 1
