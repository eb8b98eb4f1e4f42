"""What could be bought: the file's candidate links or else the unlinked pairs, and modules."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, InputError, LimitError, Link, Network, Upgrade, non_junctions
from synth_evaluators.model.availability import EARTH_RADIUS_KM, FALLBACK_LINK_AVAILABILITY
from synth_evaluators.model.numbering import Numbering

MOST_GENERATED = 500_000
_PAIRS_IN_A_SLICE = 1000

Candidates = tuple[tuple[Link, ...], list[str]]  # with what was assumed
Measured = tuple[int, int, float]  # two nodes, the lower first, and the km between them


class Candidate(NamedTuple):
    """A priced change. A design takes it once or not at all."""

    cost: float
    link: Link | None = None  # that it builds
    replaces: int | None = None  # an existing link that it takes out
    upgrade: Upgrade | None = None  # modules; a new link is numbered on from the existing ones, by candidate


def link_candidates(
    links: Iterable[Link], existing: Sequence[Link] = (), years: float = 0
) -> tuple[Candidate, ...]:
    """Each at its price over those years. `existing` has the links that they may replace."""
    by_id = {link.id: index for index, link in enumerate(existing)}
    return tuple(
        Candidate(link.price(years), link, None if link.replaces is None else by_id[link.replaces])
        for link in links
    )


def taken_out(candidates: Sequence[Candidate], design: Design) -> tuple[int, ...]:
    """The links that a design removes or replaces."""
    replaced = (candidates[index].replaces for index in design.added)
    return tuple(sorted({*design.removed, *(link for link in replaced if link is not None)}))


def element_name(network: Network, position: int) -> str:
    kind, number = Numbering(network).element(position)
    if kind == "link":
        return f"link {network.link_names(network.links)[number]}"
    return f"{kind} {(network.nodes if kind == 'node' else network.risks)[number].id}"


def removed_names(network: Network, links: Iterable[int]) -> list[str]:
    names = network.link_names(network.links)
    return [names[index] for index in links]


def added_names(network: Network, links: Sequence[Link], added: Iterable[int]) -> list[str]:
    """Parallel candidates are told apart by their place in the file, whichever --max-length leaves out."""
    listed = dict(zip(map(id, network.candidates), network.link_names(network.candidates), strict=True))
    return [listed.get(id(links[index])) or network.link_name(links[index]) for index in added]


def added_indices(network: Network, links: Sequence[Link], added: Iterable[int]) -> list[int]:
    """Their places among the file's candidates, or else among the generated ones."""
    listed = {id(link): index for index, link in enumerate(network.candidates)}
    return [listed.get(id(links[index]), index) for index in added]


def candidate_links(network: Network, max_length: float | None) -> Candidates:
    """`max_length` is in km; None is the longest existing link."""
    if network.candidates:
        return _listed(network, max_length)
    ends = list(non_junctions(network))
    lengths = [link.length_km for link in network.links if link.length_km is not None]
    if lengths or (not network.links and len(_located(network, ends)) == len(ends)):
        candidates, notes = _by_length(network, ends, max_length, max(lengths, default=math.inf))
    elif max_length is not None and max_length < math.inf:
        remedy = "Give its links length_km, or leave this option out"
        raise InputError("the network has no lengths", remedy, place="--max-length")
    else:
        pairs = _unlinked(network, ((a, b, 1.0) for a, b in combinations(ends, 2)))
        cost = network.link_defaults.cost
        candidates = tuple(network.new_link(a, b, None, cost) for a, b, _ in _in_time(pairs))
        notes = [
            f"The candidates are all {len(candidates):,} unlinked pairs, at a cost of {cost:,.10g} each."
        ]
    return candidates, notes + _generated_notes(network, candidates)


def no_candidate_error(network: Network) -> InputError:
    if network.candidates or candidate_links(network, math.inf)[0]:
        problem = "there is no candidate link within the length limit"
        remedy = "Raise --max-length, or give --max-length any, or list `candidates` in the file"
    else:
        problem = "there is no candidate link: no unlinked pair of nodes is left to offer"
        remedy = "List `candidates` in the file; they may run parallel to existing links"
    return InputError(problem, remedy, file=network.source or None)


def _generated_notes(network: Network, candidates: tuple[Link, ...]) -> list[str]:
    notes = [
        "Candidates are two-way, take defaults.link, and share no risk"
        + (" but the areas that they enter." if network.areas else ".")
    ]
    if any(node.junction for node in network.nodes):
        notes.append("No candidate ends at a junction.")
    if candidates and network.link_defaults.stated is None:
        used = (
            FALLBACK_LINK_AVAILABILITY if candidates[0].length_km is None else "the optical model on length"
        )
        notes.append(f"No availability is given for the candidates: {used} is used (see defaults.link).")
    if candidates and network.has_capacities and not network.link_defaults.has_capacity:
        notes.append("The candidates have unlimited capacity: set defaults.link.capacity to limit it.")
    return notes


def _listed(network: Network, max_length: float | None) -> Candidates:
    if max_length is None or max_length == math.inf:
        return network.candidates, []
    kept = tuple(link for link in network.candidates if (link.length_km or 0) <= max_length)
    notes = []
    if left_out := len(network.candidates) - len(kept):
        notes.append(f"--max-length {max_length:g} leaves out {left_out:,} of the file's candidates.")
    if unmeasured := sum(link.length_km is None for link in kept):
        notes.append(f"--max-length keeps the candidates that have no length: {unmeasured:,} of them.")
    return kept, notes


def _by_length(network: Network, ends: list[int], max_length: float | None, longest: float) -> Candidates:
    limit = longest if max_length is None else max_length
    located = _located(network, ends)
    direct = _unlinked(network, _within_reach(network, located, limit))
    unlocated = set(ends).difference(located)
    by_path = _unlinked(network, _along_paths(network, ends, unlocated)) if unlocated else []
    kept = [pair for pair in by_path if pair[2] < math.inf and (max_length is None or pair[2] <= max_length)]
    cost = network.default_cost
    candidates = tuple(
        network.new_link(a, b, km, km if cost is None else cost)
        for a, b, km in _in_time(sorted(direct + kept))
    )

    reach = "" if limit == math.inf else f" no longer than {limit:,.0f} km"
    if reach and max_length is None:
        reach += ", the longest existing link (see --max-length)"
    price = "its length in km" if cost is None else f"{cost:,.10g}, from defaults.link"
    if (per_km := network.link_defaults.cost_per_km) is not None:
        price = f"{per_km:,.10g} a km" + (f" plus {price}" if cost else ", from defaults.link")
    notes = [f"The candidates are {len(candidates):,} unlinked pairs{reach}. Each costs {price}."]
    if kept:
        free = ", free of that limit" if max_length is None else ""
        notes.append(f"{len(kept):,} of them lack coordinates, and take their shortest path's length{free}.")
    if pathless := sum(km == math.inf for _, _, km in by_path):
        notes.append(
            f"{pathless:,} pairs lack both coordinates and a path of known length, and are left out."
        )
    return candidates, notes


def _located(network: Network, nodes: list[int]) -> list[int]:
    return [node for node in nodes if network.distance_km(node, node) is not None]


def _within_reach(network: Network, located: list[int], limit: float) -> Iterator[Measured]:
    """Pairs at most `limit` apart. Only nodes in the same band of latitude are compared."""
    places = sorted((network.nodes[node].lat, network.nodes[node].lon, node) for node in located)
    lat, lon = np.radians(np.array([place[:2] for place in places], np.float64).reshape(-1, 2)).T
    points = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=1)
    angle = min(math.pi, limit / network.route_factor / EARTH_RADIUS_KM + 1e-6)
    for position, band_end in enumerate(np.searchsorted(lat, lat + angle, side="right")):
        near = np.flatnonzero(points[position + 1 : band_end] @ points[position] >= math.cos(angle) - 1e-12)
        node = places[position][2]
        for _, _, other in map(places.__getitem__, (near + position + 1).tolist()):
            a, b = (node, other) if node < other else (other, node)
            if (km := network.distance_km(a, b)) is not None and km <= limit:
                yield a, b, km


def _along_paths(network: Network, ends: list[int], unlocated: set[int]) -> Iterator[Measured]:
    """Each pair with an end that lacks coordinates, at its shortest path's length, or infinity."""
    import networkx

    measured = networkx.MultiGraph()
    measured.add_nodes_from(ends)
    measured.add_weighted_edges_from(
        (link.source, link.target, link.length_km) for link in network.links if link.length_km is not None
    )
    for source in sorted(unlocated):
        lengths = networkx.single_source_dijkstra_path_length(measured, source)
        for target in ends:
            if target > source or target not in unlocated:
                yield min(source, target), max(source, target), lengths.get(target, math.inf)


def _in_time(pairs: Iterable[Measured]) -> Iterator[Measured]:
    for done, pair in enumerate(pairs):
        if done % _PAIRS_IN_A_SLICE == 0:
            watch.check_time()
        yield pair


def _unlinked(network: Network, pairs: Iterable[Measured]) -> list[Measured]:
    linked = {(min(link.source, link.target), max(link.source, link.target)) for link in network.links}
    kept = list(islice((pair for pair in _in_time(pairs) if pair[:2] not in linked), MOST_GENERATED + 1))
    if len(kept) > MOST_GENERATED:
        problem = f"the network has more than {MOST_GENERATED:,} pairs that could be linked"
        remedy = "List `candidates` in the file, or give its nodes coordinates and lower --max-length"
        raise LimitError(problem, remedy, file=network.source or None)
    return kept
