"""The survivability of one direction: its chains, how many it needs, and the chance of having them."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..flows import admit
from ..model import Demand, LimitError, Link, Loss, Network, Route, Settings, without_capacities
from ..model.availability import AvailabilitySource, MeanTimes, Rates
from ..model.numbering import Elements, bits
from ..protection.condition import at_least, condition_loss

MAX_CHAINS = 200

_ROUNDING = Fraction(1, 10**12)


class Chains(NamedTuple):
    routes: list[Route]
    elements: Elements
    needs: list[int]  # for each chain, the elements that must be up

    @property
    def losses(self) -> list[float]:
        return [self.elements.any_down(needs) for needs in self.needs]

    def shortfall(self, needed: int) -> Loss:
        """The probability that fewer than so many are up. Elements that chains share count once."""
        return condition_loss(self.elements, at_least(needed, self.needs))

    @property
    def failure_rates(self) -> list[float] | None:
        """Each chain's λ, when every element that can fail states its rates, and all in the same way."""
        network = self.elements.network
        stated = [link.stated for link in network.links] + [node.stated for node in network.nodes]
        stated += [None] * len(network.risks)
        chains = [[stated[i] for i in bits(needs & self.elements.fallible)] for needs in self.needs]
        if {type(source) for chain in chains for source in chain} not in ({Rates}, {MeanTimes}):
            return None
        return [sum(map(_failure_rate, chain)) for chain in chains]

    @property
    def rho(self) -> float:
        """Σλ / Σμ. A chain has λ/μ = loss / (1 − loss); without rates, all are repaired equally fast."""
        if not self.needs or 1 in self.losses:
            return math.inf
        odds = [loss / (1 - loss) for loss in self.losses]
        rates = self.failure_rates
        if rates is None or 0 in odds:
            return sum(odds) / len(odds)
        return sum(rates) / sum(rate / ratio for rate, ratio in zip(rates, odds, strict=True))


def chain_capacity(line_rate: float, error_rate: float) -> float:
    """V·(1 + e·log₂e + (1 − e)·log₂(1 − e)): what a binary symmetric channel carries."""
    entropy = -sum(chance * math.log2(chance) for chance in (error_rate, 1 - error_rate) if chance > 0)
    return line_rate * max(0.0, 1 - entropy)


def chains_needed(required: float, capacity: float) -> int:
    """⌈required / capacity⌉, but not one more for a quotient that rounding has pushed past a whole number."""
    return max(1, math.ceil(Fraction(required) / Fraction(capacity) * (1 - _ROUNDING)))


def birth_death_loss(chains: int, needed: int, rho: float) -> float:
    """1 − the estimate Σ_{r ≤ m − m_min} ρʳ/r! ÷ Σ_{r ≤ m} ρʳ/r!, summed from its failing terms."""
    if needed > chains or math.isinf(rho):
        return 1.0
    if rho == 0:
        return 0.0
    logs = [down * math.log(rho) - math.lgamma(down + 1) for down in range(chains + 1)]
    terms = [math.exp(log - max(logs)) for log in logs]
    return sum(terms[chains - needed + 1 :]) / sum(terms)


def direction_rate(network: Network, source: int, target: int) -> float:
    return sum(demand.rate for demand in _demands_of(network, source, target))


def chains_of(network: Network, source: int, target: int, settings: Settings) -> Chains:
    """The routes that the routing rules and pins give the direction, when capacity is no obstacle.

    A demand's own pins and hop limit speak for the direction only when it has no other demand.
    """
    demands = _demands_of(network, source, target)
    demand = demands[0] if len(demands) == 1 else Demand(source, target)
    most = min(network.rules.max_routes or MAX_CHAINS + 1, MAX_CHAINS + 1)
    alone = replace(
        without_capacities(network),
        demands=(demand,),
        management=None,
        routing=replace(network.rules, max_routes=most),
    )
    admission = admit(alone, settings)
    routes = admission.routes(next(i for i, flow in enumerate(admission.flows) if flow.source == source))
    if len(routes) > MAX_CHAINS:
        raise LimitError(f"the direction has more than {MAX_CHAINS} chains", "Lower --max-routes")

    # Link 2i is the way out of link i, and 2i + 1 is its way back where that fails separately.
    ways = tuple(way for link in network.links for way in _directions(link))
    elements = Elements(replace(network, links=ways))

    def way(tail: int, index: int) -> int:
        link = network.links[index]
        return 2 * index + (link.independent_directions and tail != link.source)

    needs = [elements.needs(route.nodes, map(way, route.nodes, route.links)) for route in routes]
    return Chains(routes, elements, needs)


def _demands_of(network: Network, source: int, target: int) -> list[Demand]:
    return [
        demand
        for demand in network.demands
        if (demand.source, demand.target) == (source, target)
        or (demand.two_way and (demand.target, demand.source) == (source, target))
    ]


def _directions(link: Link) -> list[Link]:
    """The way out and the way back. Directions that fail together are both the weaker one."""
    out = Link(link.source, link.target, link.availability, link.stated, risks=link.risks)
    stated = link.reverse.stated if link.reverse and link.reverse.stated else link.stated
    back = replace(out, availability=link.reverse_availability, stated=stated)
    if link.independent_directions or link.one_way:
        return [out, back]
    return [min(out, back, key=lambda way: way.availability)] * 2


def _failure_rate(source: AvailabilitySource | None) -> float:
    if isinstance(source, MeanTimes):
        working_hours = source.mtbf_hours - source.mttr_hours
        return 1 / working_hours if working_hours else math.inf
    return source.failure_rate if isinstance(source, Rates) else 0.0
