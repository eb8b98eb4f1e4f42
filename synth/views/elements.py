"""Links, nodes and risks by name."""

from collections import Counter
from collections.abc import Iterable, Sequence

from synth_evaluators.model import Network

from ..api.element_records import ElementRecord

_IDS_SHOWN = 5


class Names:
    def __init__(self, network: Network) -> None:
        names = [network.link_name(link) for link in network.links]
        pairs = Counter(frozenset((link.source, link.target)) for link in network.links)
        # Parallel links with no id are told apart by their place in the file.
        self._links = [
            f"{name} #{place}"
            if link.id is None and pairs[frozenset((link.source, link.target))] > 1
            else name
            for place, (link, name) in enumerate(zip(network.links, names, strict=True), 1)
        ]

    def full(self, element: ElementRecord) -> str:
        return f"{element.kind} {self._links[element.index] if element.kind == 'link' else element.id}"

    def listed(self, elements: Iterable[ElementRecord], between: str = ", ") -> str:
        """In a list, a link is known by its two ends."""
        return between.join(
            self._links[each.index] if each.kind == "link" else self.full(each) for each in elements
        )


def some_ids(ids: Sequence[str]) -> str:
    more = len(ids) - _IDS_SHOWN
    return ", ".join(ids) if more <= 1 else f"{', '.join(ids[:_IDS_SHOWN])} and {more:,} more"
