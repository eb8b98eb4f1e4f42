"""The parts that several results share, with nodes named by their ids."""

from collections.abc import Iterable
from dataclasses import dataclass

from synth_evaluators.model import Link, Network

from ..results import Record


@dataclass(frozen=True)
class Counts(Record):
    nodes: int
    links: int
    demands: int


@dataclass(frozen=True)
class Ends(Record):
    from_: str
    to: str


def counts_of(network: Network) -> Counts:
    return Counts(len(network.nodes), len(network.links), len(network.demands))


def ends_of(network: Network, link: Link) -> Ends:
    return Ends(*ids_of(network, (link.source, link.target)))


def ids_of(network: Network, nodes: Iterable[int]) -> list[str]:
    return [network.nodes[node].id for node in nodes]
