"""How designs compare when each element's chance of being down is known only to within a factor."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .. import cores, watch
from ..connectivity.resampling import PRECISION
from ..model import Link, Network, Settings
from ..model.availability import Given
from ..model.elements import link_with_availability, node_with_availability
from ..model.numbering import Element, Elements
from ..model.structure import Floats, Ints
from ..scores import Score, loss

_SAMPLES_IN_A_TASK = 4
_TASKS_IN_A_ROUND = 16
_STANDARD_ERRORS = 4  # under this, a correlation among hundreds may be chance


class Samples(NamedTuple):
    losses: Floats  # [sample, design]
    exponents: (
        Floats  # [sample, element]: its chance of being down was multiplied by the factor to this power
    )
    elements: list[tuple[int, Element]]  # each as the first design that has it knows it
    inexact: str | None  # how the losses may differ from each sample's exact one


class Pivot(NamedTuple):
    """An element on which the order hangs."""

    design: int
    element: Element
    wins_if_better: float  # the leader's share of the samples in which it is down less than stated
    wins_if_worse: float


def sample(
    designs: Sequence[tuple[Network, Settings]], score: Score, factor: float, count: int, seed: int
) -> Samples:
    """The draws follow the seed and the elements' names, and not the order of designs or of elements."""
    identities = [_identities(network) for network, _ in designs]
    owners: dict[Hashable, tuple[int, Element]] = {}
    for design, known in reversed(list(enumerate(identities))):
        numbering = Elements(designs[design][0])
        owners |= {identity: (design, numbering.element(position)) for position, identity in enumerate(known)}
    order = sorted(owners, key=repr)
    column = {identity: place for place, identity in enumerate(order)}
    exponents = np.random.default_rng(seed).uniform(-1, 1, (count, len(order)))
    losses, caveats = np.empty((count, len(designs))), set[str]()
    for design, (network, settings) in enumerate(designs):
        factors = factor ** exponents[:, [column[identity] for identity in identities[design]]]
        task = f"Sampling design {design + 1} of {len(designs)}"
        losses[:, design] = _losses(network, _scorer(network, settings, score, caveats), factors, task)
    return Samples(
        losses, exponents, [owners[identity] for identity in order], " ".join(sorted(caveats)) or None
    )


def pivots(samples: Samples, winners: Ints, rivals: int) -> list[Pivot]:
    """The elements that most sway the margin of design 0 over the next best of the first `rivals`."""
    leads = winners == 0
    if leads.all() or not leads.any():
        return []
    own, other = samples.losses[:, 0], samples.losses[:, 1:rivals].min(axis=1)
    margin = (other - own) / np.where(other + own > 0, other + own, 1)
    margin, exponents = margin - margin.mean(), samples.exponents - samples.exponents.mean(axis=0)
    strength = abs(margin @ exponents) / (np.linalg.norm(margin) or 1) / np.linalg.norm(exponents, axis=0)
    found = []
    for column in np.argsort(-strength, kind="stable").tolist():
        better = samples.exponents[:, column] < 0
        if strength[column] > _STANDARD_ERRORS / math.sqrt(len(leads)) and better.any() and not better.all():
            shares = float(leads[better].mean()), float(leads[~better].mean())
            design, element = samples.elements[column]
            found.append(Pivot(design, element, *shares))
    return found


def scaled(network: Network, factors: Sequence[float]) -> Network:
    """The network with each position's chance of being down multiplied by its factor, and capped at 1."""
    first_node, first_risk = len(network.links), len(network.links) + len(network.nodes)
    nodes = (
        node if node.availability == 1 else node_with_availability(node, _up(node.availability, factor))
        for node, factor in zip(network.nodes, factors[first_node:first_risk], strict=True)
    )
    risks = (
        replace(risk, probability=min(1.0, risk.probability * factor))
        for risk, factor in zip(network.risks, factors[first_risk:], strict=True)
    )
    links = map(_scaled_link, network.links, factors)
    return replace(network, links=tuple(links), nodes=tuple(nodes), risks=tuple(risks))


def _scaled_link(link: Link, factor: float) -> Link:
    if link.reverse is not None and link.reverse.stated is not None:
        back = Given(_up(link.reverse_availability, factor))
        link = replace(link, reverse=replace(link.reverse, stated=back))
    return link_with_availability(link, _up(link.availability, factor))


def _up(availability: float, factor: float) -> float:
    return max(0.0, 1 - (1 - availability) * factor)


def _identities(network: Network) -> list[Hashable]:
    """By position, what makes an element the same in two designs. Parallel links pair off in file order."""
    seen: Counter[Hashable] = Counter()
    identities: list[Hashable] = []
    for link in network.links:
        name = (*sorted(network.nodes[end].id for end in (link.source, link.target)), link.id)
        seen[name] += 1
        identities.append(("link", *name, seen[name]))
    identities += [("node", node.id) for node in network.nodes]
    return identities + [("risk", risk.id) for risk in network.risks]


def _scorer(
    network: Network, settings: Settings, score: Score, caveats: set[str]
) -> Callable[[Network], float]:
    """Adds a sentence to `caveats` for each way in which its losses are not exact."""
    if score.resampler and (quick := score.resampler(network, settings)):
        caveats.add(
            "Each sample's loss is a lower limit, from the likeliest failure states."
            if score.screen
            else f"Each sample skips its rarest failure states, so its loss may be up to {PRECISION:.0%} low."
        )
        return quick

    def in_full(each: Network) -> float:
        found = loss(each, score.name, settings)
        if not found.exact:
            caveats.add("Where a sample's loss is known only as an interval, its middle is taken.")
        return found.value

    return in_full


def _losses(network: Network, scorer: Callable[[Network], float], factors: Floats, task: str) -> Floats:
    losses = np.empty(len(factors))

    def work(start: int, stop: int) -> None:
        with cores.at_most(1):
            for row in range(first + start, first + stop):
                losses[row] = scorer(scaled(network, factors[row].tolist()))

    size = _SAMPLES_IN_A_TASK * _TASKS_IN_A_ROUND * cores.allowed()
    for first in range(0, len(factors), size):
        watch.progress(task, first, len(factors))
        count = min(size, len(factors) - first)
        cores.share(work, count, -(-count // _SAMPLES_IN_A_TASK))
    return losses
