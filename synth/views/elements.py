"""Links, nodes and risks by name."""

from collections.abc import Iterable

from synth_evaluators.model import Network

from ..api.element_records import ElementRecord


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
