"""The links that could be built: the file's, or else the unlinked pairs."""

import math
from collections.abc import Iterator
from functools import cache

from synth_evaluators.model import InputError, LimitError, Link, Network

MOST_GENERATED = 500_000


def candidate_links(network: Network, max_length: float | None) -> tuple[tuple[Link, ...], list[str]]:
    """The candidates, and what was assumed. `max_length` is in km; None is the longest existing link."""
    if network.candidates:
        return _listed(network, max_length)
    lengths = [link.length_km for link in network.links if link.length_km is not None]
    located = (
        not network.links and not network.drawing and all(node.lat is not None for node in network.nodes)
    )
    if lengths or located:
        candidates, notes = _by_length(network, max_length, max(lengths, default=math.inf))
    elif max_length is not None and max_length < math.inf:
        raise InputError(
            "the network has no lengths", "Give its links length_km, or leave this out", place="--max-length"
        )
    else:
        candidates = _limited(network.new_link(a, b, None, 1.0) for a, b in _unlinked_pairs(network))
        notes = [f"The candidates are all {len(candidates):,} unlinked pairs, at a cost of 1 each."]
    return candidates, [*notes, "Candidates are two-way, take defaults.link, and share no risk."]


def no_candidate_error(network: Network) -> InputError:
    if network.candidates or next(_unlinked_pairs(network), None):
        problem = "there is no candidate link within the length limit"
        remedy = "Raise --max-length, or give --max-length any, or list `candidates` in the file"
    else:
        problem = "there is no candidate link: every pair of nodes is already linked"
        remedy = "List `candidates` in the file; they may run parallel to existing links"
    return InputError(problem, remedy, file=network.source or None)


def _listed(network: Network, max_length: float | None) -> tuple[tuple[Link, ...], list[str]]:
    if max_length is None or max_length == math.inf:
        return network.candidates, []
    kept = tuple(link for link in network.candidates if (link.length_km or 0) <= max_length)
    left_out = len(network.candidates) - len(kept)
    return kept, [
        f"{left_out:,} of the file's candidates are longer than {max_length:g} km, and are left out."
    ]


def _by_length(
    network: Network, max_length: float | None, longest: float
) -> tuple[tuple[Link, ...], list[str]]:
    limit = longest if max_length is None else max_length
    path_limit = math.inf if max_length is None else max_length
    path_lengths = cache(lambda source: _path_lengths(network, source))
    by_path = pathless = 0

    def links() -> Iterator[Link]:
        nonlocal by_path, pathless
        for a, b in _unlinked_pairs(network):
            length = network.distance_km(a, b)
            if length is not None:
                if length <= limit:
                    yield network.new_link(a, b, length, length)
            elif (length := path_lengths(a).get(b)) is None:
                pathless += 1
            elif length <= path_limit:
                by_path += 1
                yield network.new_link(a, b, length, length)

    candidates = _limited(links())
    reach = "" if limit == math.inf else f" no longer than {limit:,.0f} km"
    if reach and max_length is None:
        reach += ", the longest existing link (see --max-length)"
    notes = [
        f"The candidates are the {len(candidates):,} unlinked pairs{reach}. Each costs its length in km."
    ]
    if by_path:
        free = ", free of that limit" if max_length is None else ""
        notes.append(f"{by_path:,} of them have no coordinates, and take their shortest path's length{free}.")
    if pathless:
        notes.append(f"{pathless:,} pairs have no coordinates and no path of known length, and are left out.")
    return candidates, notes


def _unlinked_pairs(network: Network) -> Iterator[tuple[int, int]]:
    linked = {(min(link.source, link.target), max(link.source, link.target)) for link in network.links}
    ends = [index for index, node in enumerate(network.nodes) if not node.junction]
    return ((a, b) for position, a in enumerate(ends) for b in ends[position + 1 :] if (a, b) not in linked)


def _path_lengths(network: Network, source: int) -> dict[int, float]:
    import networkx

    measured = networkx.MultiGraph()
    measured.add_node(source)
    measured.add_weighted_edges_from(
        (link.source, link.target, link.length_km) for link in network.links if link.length_km is not None
    )
    return dict(networkx.single_source_dijkstra_path_length(measured, source))


def _limited(links: Iterator[Link]) -> tuple[Link, ...]:
    kept = tuple(link for _, link in zip(range(MOST_GENERATED + 1), links, strict=False))
    if len(kept) > MOST_GENERATED:
        raise LimitError(
            f"the network has more than {MOST_GENERATED:,} candidate links",
            "Lower --max-length, or list `candidates` in the file",
        )
    return kept
