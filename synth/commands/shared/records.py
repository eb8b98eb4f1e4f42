"""The parts that several results share, with nodes, links and risks named as the file names them."""

from collections.abc import Iterable
from typing import Protocol

from synth_evaluators.model import InputError, Network
from synth_evaluators.model.numbering import Element

from ...results import Record


class Counts(Record):
    nodes: int
    links: int
    demands: int


class Ends(Record):
    from_: str
    to: str


def counts_of(network: Network) -> Counts:
    return Counts(len(network.nodes), len(network.links), len(network.demands))


class _Directed(Protocol):
    @property
    def source(self) -> int: ...
    @property
    def target(self) -> int: ...


def ends_of(network: Network, item: _Directed) -> tuple[str, str]:
    """The ids at the two ends of a link, a demand or a flow."""
    return network.nodes[item.source].id, network.nodes[item.target].id


def ids_of(network: Network, nodes: Iterable[int]) -> list[str]:
    return [network.nodes[node].id for node in nodes]


class ElementRecord(Record):
    kind: str  # "link", "node" or "risk"
    index: int  # its position in the file among those of its kind, from 0: this tells parallel links apart
    id: str | None
    from_: str | None = None  # a link's ends
    to: str | None = None


def element_record(network: Network, element: Element) -> ElementRecord:
    kind, index = element
    if kind == "link":
        link = network.links[index]
        return ElementRecord(kind, index, link.id, *ends_of(network, link))
    return ElementRecord(kind, index, network.nodes[index].id if kind == "node" else network.risks[index].id)


def element_records(network: Network, elements: Iterable[Element]) -> list[ElementRecord]:
    return [element_record(network, element) for element in elements]


class Names:
    def __init__(self, network: Network) -> None:
        self._links = network.link_names(network.links)

    def full(self, element: ElementRecord) -> str:
        return f"{element.kind} {self._links[element.index] if element.kind == 'link' else element.id}"

    def listed(self, elements: Iterable[ElementRecord], between: str = ", ") -> str:
        """In a list, a link is known by its two ends."""
        return between.join(
            self._links[each.index] if each.kind == "link" else self.full(each) for each in elements
        )


def rounded(value: float) -> float:
    """A sort key under which values that differ only by rounding keep the file's order."""
    return float(f"{value:.10g}")


def ends_of_connection(network: Network, from_: str | int | None, to: str | int | None) -> tuple[int, int]:
    if from_ is None or to is None:
        raise InputError(
            "both ends are needed", "Give --from and --to", place="--from" if from_ is None else "--to"
        )
    source, target = network.node_index(from_, "--from"), network.node_index(to, "--to")
    if source == target:
        raise InputError(
            f"both ends are {network.nodes[source].id!r}", "Name two different nodes", place="--to"
        )
    return source, target
