"""`--survive` as cuts: sets of links of which a design must have some."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from synth_evaluators.model import Link, Network

from ...survival import fatal_cuts, is_ever_up


class Cut(NamedTuple):
    links: tuple[int, ...]
    needed: int


def broken_cuts(network: Network, absent: frozenset[int], terminals: Sequence[int], kind: str) -> list[Cut]:
    """For each single failure that parts the terminals, the links that could still join the two sides."""
    present = tuple(link for index, link in enumerate(network.links) if index not in absent)
    found = fatal_cuts(replace(network, links=present), terminals, kind)
    cuts: dict[Cut, None] = {}
    for sides, elements in zip(found.sides.tolist(), found.elements.tolist(), strict=True):
        failed = elements[0] - (len(network.nodes) + len(present) if kind == "risk" else 0)
        crossing = (
            index
            for index, link in enumerate(network.links)
            if sides[link.source] != sides[link.target]
            and is_ever_up(network, link)
            and not _falls_with(network, link, kind, failed)
        )
        # No one link may be all that crosses a cut, so two are needed, whichever failed.
        cuts[Cut(tuple(crossing), 2 if kind == "link" else 1)] = None
    return list(cuts)


def _falls_with(network: Network, link: Link, kind: str, failed: int) -> bool:
    if kind == "node":
        return failed in (link.source, link.target)
    ends = network.nodes[link.source], network.nodes[link.target]
    return kind == "risk" and any(failed in element.risks for element in (link, *ends))
