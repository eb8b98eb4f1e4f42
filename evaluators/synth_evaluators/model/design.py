"""A design: a set of changes to a network, and the network that they give."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import SupportsIndex

from .elements import Link
from .network import Network
from .traffic import Demand, Pin, PinnedRoutes, Placement


@dataclass(frozen=True, slots=True)
class Upgrade:
    """`count` of one module, bought on one link. Added links are numbered on from the existing ones."""

    link: int
    module: int
    count: int


@dataclass(frozen=True, slots=True)
class Pinning:
    """A chosen routing, on the links of the built network. It replaces the demands and pinned routes."""

    demands: tuple[Demand, ...]
    routes: tuple[PinnedRoutes, ...]


@dataclass(frozen=True, slots=True)
class Design:
    added: tuple[int, ...] = ()  # candidate indices, rising
    removed: tuple[int, ...] = ()  # link indices, rising
    placement: Placement | None = None  # None keeps the network's own
    upgrades: tuple[Upgrade, ...] = ()
    pinning: Pinning | None = None

    def adding(self, *candidates: SupportsIndex) -> "Design":
        return replace(self, added=tuple(sorted((*self.added, *map(int, candidates)))))

    def dropping(self, *candidates: int) -> "Design":
        """The design without some of the candidates that it adds."""
        return replace(self, added=tuple(index for index in self.added if index not in candidates))

    def removing(self, *links: int) -> "Design":
        return replace(self, removed=tuple(sorted((*self.removed, *map(int, links)))))

    def restoring(self, *links: int) -> "Design":
        """The design with some of the links that it removes left in place."""
        return replace(self, removed=tuple(index for index in self.removed if index not in links))


def build(network: Network, candidates: Sequence[Link], design: Design) -> Network:
    """The network with the design carried out. Added links follow the kept ones, in candidate order."""
    if design.added or design.upgrades:
        new_links = [candidates[index] for index in design.added]
        links = [*network.links, *map(_paid_for, new_links)]
        for upgrade in design.upgrades:
            links[upgrade.link] = _upgraded(links[upgrade.link], upgrade)
        built = {id(link) for link in new_links}
        unbuilt = tuple(link for link in network.candidates if id(link) not in built)
        for new in new_links:
            if new.one_of is not None or new.replaces is not None:
                unbuilt = tuple(link for link in unbuilt if not new.excludes(link))
        network = replace(network, links=tuple(links), candidates=unbuilt)
    if design.removed:
        added = enumerate(design.added, len(network.links) - len(design.added))
        unpinned = [link for link, index in added if candidates[index].replaces is None]
        network = without_links(network, design.removed, unpinned)
        if any(link.replaces is not None for link in network.candidates):
            network = replace(network, candidates=_replacing_what_is_left(network))
    if design.placement is not None:
        network = network.with_placement(design.placement)
    if design.pinning is not None:
        network = replace(network, demands=design.pinning.demands, routes=design.pinning.routes)
    return network


def without_links(network: Network, removed: Sequence[int], new: Collection[int] = ()) -> Network:
    """Take links out, with the paths pinned over them. A `new` link keeps no pin alive.

    A flow that loses its last pinned path is blocked, as it would be in the field.
    """
    gone = set(removed)
    kept = [index for index in range(len(network.links)) if index not in gone]
    links = tuple(network.links[index] for index in kept)
    if not network.routes and all(demand.paths is None for demand in network.demands):
        return replace(network, links=links)

    new_index = {old: new for new, old in enumerate(kept)}
    old_links = [network.links[index] for index in kept if index not in new]
    hops = {(link.source, link.target) for link in old_links}
    hops |= {(link.target, link.source) for link in old_links if not link.one_way}

    def surviving(paths: tuple[Pin, ...]) -> tuple[Pin, ...]:
        return tuple(
            pin if pin.links is None else Pin(pin.nodes, tuple(new_index[link] for link in pin.links))
            for pin in paths
            if hops.issuperset(pairwise(pin.nodes)) and gone.isdisjoint(pin.links or ())
        )

    return replace(
        network,
        links=links,
        demands=tuple(
            d if d.paths is None else replace(d, paths=surviving(d.paths)) for d in network.demands
        ),
        routes=tuple(replace(pinned, paths=surviving(pinned.paths)) for pinned in network.routes),
    )


def _replacing_what_is_left(network: Network) -> tuple[Link, ...]:
    """A candidate whose link was removed is now a plain addition."""
    left = {None, *(link.id for link in network.links)}
    return tuple(
        link if link.replaces in left else replace(link, replaces=None) for link in network.candidates
    )


def _paid_for(candidate: Link) -> Link:
    """A candidate as a link that exists, which states what it cost."""
    if candidate.stated_cost is not None and candidate.one_of is None and candidate.replaces is None:
        return candidate
    return replace(candidate, cost_stated=True, one_of=None, replaces=None)


def _upgraded(link: Link, upgrade: Upgrade) -> Link:
    """The link with the modules' capacity added to its own, and their price to its cost."""
    module = link.modules[upgrade.module]
    bought, cost = module.capacity * upgrade.count, (link.stated_cost or 0.0) + module.cost * upgrade.count
    reverse = link.reverse
    if reverse is not None and reverse.capacity is not None:
        reverse = replace(reverse, capacity=reverse.capacity + bought)
    return replace(link, capacity=link.capacity + bought, reverse=reverse, cost=cost, cost_stated=True)
