"""Reducing shared risks: those with the same members are one, and one with a single member is part of it."""

from collections import defaultdict

import numpy as np

from ..model.numbering import any_happens
from ..model.structure import Flags
from .graph import Graph


def alike_elements(graph: Graph, risks: Flags) -> list[list[int]]:
    """Groups of elements that all take down the same. Each of the flagged `risks` that is named is in one.

    A group that holds a node or a link starts with it.
    """
    nodes, ends = len(graph.terminal), graph.ends.tolist()
    owners = np.repeat(np.arange(len(graph.risk_start) - 1), np.diff(graph.risk_start))
    named = risks[graph.risks]
    members: dict[int, set[int]] = defaultdict(set)
    for risk, owner in zip(graph.risks[named].tolist(), owners[named].tolist(), strict=True):
        # Nodes come first. A link that is gone, or goes down with one of its ends, adds nothing.
        half, its_members = 2 * (owner - nodes), members[risk]
        if half < 0 or (ends[half] >= 0 and its_members.isdisjoint(ends[half : half + 2])):
            its_members.add(owner)
    groups: dict[frozenset[int], list[int]] = {}
    for risk, its_members in sorted(members.items()):
        groups.setdefault(frozenset(its_members), [*its_members] if len(its_members) == 1 else []).append(
            risk
        )
    return list(groups.values())


def merge_risks(graph: Graph) -> bool:
    """Give each group's chance to its first element, and none to the rest. Says whether any risk is left."""
    if not len(graph.risks):
        return False
    for group in alike_elements(graph, graph.down > 0):
        if len(group) > 1:
            merge_group(graph, group)
    return bool(graph.down[graph.risks].any())


def merge_group(graph: Graph, group: list[int]) -> None:
    chance = any_happens(graph.down[group].tolist())
    graph.down[group] = 0.0
    graph.down[group[0]] = chance
