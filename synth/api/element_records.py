"""A link, node or risk, as results name it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from synth_evaluators.model import Network

from ..results import Record
from .records import ids_of

if TYPE_CHECKING:
    from synth_evaluators.model.numbering import Element


@dataclass(frozen=True)
class ElementRecord(Record):
    kind: str  # "link", "node" or "risk"
    index: int  # its position in the file among those of its kind, from 0: this tells parallel links apart
    id: str | None
    from_: str | None = None  # a link's ends
    to: str | None = None


def element_record(network: Network, element: "Element") -> ElementRecord:
    kind, index = element
    if kind == "link":
        link = network.links[index]
        return ElementRecord(kind, index, link.id, *ids_of(network, (link.source, link.target)))
    return ElementRecord(kind, index, network.nodes[index].id if kind == "node" else network.risks[index].id)


def element_records(network: Network, elements: Iterable["Element"]) -> list[ElementRecord]:
    return [element_record(network, element) for element in elements]
