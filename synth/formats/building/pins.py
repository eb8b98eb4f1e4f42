"""Pinned paths, checked against the links that exist."""

from itertools import pairwise

from synth_evaluators.lazy import cached_property
from synth_evaluators.model import Link, Pin

from ..document import Data, Document, KeyPath, shown
from .ids import Index


class PinBuilder:
    def __init__(self, document: Document, nodes: Index, links: tuple[Link, ...]) -> None:
        self.document, self.nodes, self.links = document, nodes, links

    def pins(self, fields: Data, ends: tuple[int, int], path: KeyPath) -> tuple[Pin, ...]:
        """The `paths` of a demand or of a `routes` entry."""
        pins = []
        for index, written in enumerate(fields["paths"]):
            place = (*path, "paths", index)
            pins.append(self._pin(written, ends, place))
            if fields.get("two_way") and any(self.links[link].one_way for link in pins[-1].links or ()):
                problem = "a two-way demand is pinned over a one-way link"
                raise self.document.error(place, problem, "Write each direction as a demand of its own")
        return tuple(dict.fromkeys(pins))

    def _pin(self, written: Data, ends: tuple[int, int], path: KeyPath) -> Pin:
        if len(written) != 1:
            raise self.document.error(path, "a path needs nodes or links", "Give just one of the two")
        if "links" in written:
            pin = self._along_links(
                self._link_ids.find_all(written["links"], (*path, "links")), ends[0], path
            )
        else:
            pin = self._along_nodes(self.nodes.find_all(written["nodes"], path), path)
        if pin.nodes[:1] + pin.nodes[-1:] != ends:
            problem = f"the path does not lead from {self._name(ends[0])} to {self._name(ends[1])}"
            raise self.document.error(path, problem, "List it in order, from one end to the other")
        if len(set(pin.nodes)) < len(pin.nodes):
            raise self.document.error(path, "the path visits a node twice", "Remove the loop")
        return pin

    def _along_nodes(self, nodes: tuple[int, ...], path: KeyPath) -> Pin:
        for start, end in pairwise(nodes):
            if (start, end) not in self._hops:
                problem = f"no link leads from {self._name(start)} to {self._name(end)}"
                raise self.document.error(
                    path, problem, "Pin paths over links that exist, in their direction"
                )
        return Pin(nodes)

    def _along_links(self, links: tuple[int, ...], start: int, path: KeyPath) -> Pin:
        nodes = [start]
        for link in (self.links[index] for index in links):
            if link.source != nodes[-1] and (link.target != nodes[-1] or link.one_way):
                problem = f"link {shown(link.id)} does not lead on from {self._name(nodes[-1])}"
                raise self.document.error(path, problem, "List the links in order, each in its direction")
            nodes.append(link.target if link.source == nodes[-1] else link.source)
        return Pin(tuple(nodes), links)

    def _name(self, node: int) -> str:
        return shown(self.nodes.ids[node])

    @cached_property
    def _link_ids(self) -> Index:
        return Index(
            self.document, "link", (link.id for link in self.links), "Use the id of a link that exists"
        )

    @cached_property
    def _hops(self) -> set[tuple[int, int]]:
        out = {(link.source, link.target) for link in self.links}
        return out | {(link.target, link.source) for link in self.links if not link.one_way}
