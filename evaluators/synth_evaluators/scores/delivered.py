"""`delivered`: how many failure states to list, for a score and for a search."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .. import watch
from ..connectivity.resampling import pair_resampler
from ..memory import memory_limit
from ..model import LimitError, Link, Loss, Network, Settings
from .working import Working

if TYPE_CHECKING:
    from ..flows.delivery import Delivery

EXACT_ELEMENTS = 16

# Work is counted in cells: each state takes one for every flow, link direction and node.
USUAL_CELLS, USUAL_STATES = 20_000_000, 100_000
MOST_CELLS = 2_000_000_000  # in pursuit of a tolerance: some minutes
SCREENING_CELLS, SCREENING_STATES = 400_000, 2000
_SINGLES_CELLS = 5_000_000  # a screen takes this many, if that lets it list a state for each element
_FIRST_BATCH = 16
_TIME_SHARE = 0.15  # of a command's time left, for the usual work
_NO_NARROWER = 1e-11


def delivered_loss(working: Working) -> Loss:
    """Exact, or inside the tolerance if that is in reach, or else the limits after a fixed amount of work."""
    if routes_whatever_is_joined(working.network):
        return working.pair_losses.mean
    with suppress(LimitError):
        _ = working.admission  # it tells blocked traffic from downtime
    delivery = screened(working)
    if (tolerance := working.settings.tolerance) is None:
        watch.attempt(lambda: _list_until(delivery, _usual_states(delivery), _NO_NARROWER), _TIME_SHARE)
    else:
        from ..flows.likeliest import BYTES_A_STATE

        most = min(MOST_CELLS // delivery.cells, memory_limit(working.settings) // BYTES_A_STATE)
        _list_until(delivery, min(_usual_states(delivery), most), tolerance)
        while delivery.listed < most and _is_in_reach(delivery, most, tolerance):
            _list_until(delivery, min(most, 2 * delivery.listed), tolerance)
    return delivery.limits


def screening_limits(network: Network, settings: Settings, cutoff: float) -> Loss:
    """The limits after the few likeliest states, or as soon as they lie above the cutoff."""
    working = Working(network, settings)
    return (
        working.pair_losses.mean if routes_whatever_is_joined(network) else screened(working, cutoff).limits
    )


def screened(working: Working, cutoff: float = math.inf) -> "Delivery":
    """With every state listed if they are few, and otherwise about each single failure, or more."""
    from ..flows.delivery import Delivery
    from ..flows.likeliest import chances_down, count_uncertain

    network = working.network
    elements = count_uncertain(chances_down(network))
    if elements <= EXACT_ELEMENTS:
        delivery, most = Delivery(network, working.settings), 1 << elements
    else:
        delivery = Delivery(network, working.settings, least_apart(working))
        singles = min(elements + 1, _SINGLES_CELLS // delivery.cells)
        most = max(1, singles, min(SCREENING_CELLS // delivery.cells, SCREENING_STATES))
    while delivery.listed < most and delivery.limits.low <= cutoff:
        delivery.list_more(min(most - delivery.listed, max(_FIRST_BATCH, delivery.listed)))
    return delivery


def delivered_resampler(network: Network, settings: Settings) -> Callable[[Network], float]:
    """The lower limit. What a state loses does not depend on its chance, so states are admitted only once."""
    from ..flows.delivery import Delivery
    from ..flows.likeliest import chances_down, count_uncertain
    from ..flows.readmission import padded

    states: list[Sequence[int]] = []
    shares: list[float] = []
    if not routes_whatever_is_joined(network):
        delivery, elements = Delivery(network, settings), count_uncertain(chances_down(network))
        most = 1 << elements if elements <= EXACT_ELEMENTS else _usual_states(delivery)
        for state, share in zip(*delivery.list_more(most), strict=True):
            if share:
                states.append(state)
                shares.append(share)
    failed, lost = padded(states), np.array(shares)
    quick_apart = pair_resampler(_either_way(network), settings, worst=False)

    def loss(each: Network) -> float:
        down = np.minimum(chances_down(each), 1 - 1e-15)
        with np.errstate(divide="ignore"):
            log_odds = np.append(np.log(down / (1 - down)), 0.0)  # the last is for the padding
        chances = np.exp(np.log1p(-down).sum() + log_odds[failed].sum(axis=1))
        apart = quick_apart(_either_way(each)) if quick_apart else least_apart(Working(each, settings))
        return min(1.0, apart + float(chances @ lost))

    return loss


def least_apart(working: Working) -> float:
    """A lower limit on the share of the demands' weight whose ends are apart in both directions."""
    if (network := _either_way(working.network)) is not working.network:
        working = Working(network, working.settings)
    try:
        return working.pair_losses.mean.low
    except LimitError:
        return 0.0


def routes_whatever_is_joined(network: Network) -> bool:
    rules = network.rules
    return not (
        network.has_capacities
        or network.routes
        or network.limits_latency
        or rules.max_hops is not None
        or rules.max_weight is not None
        or any(demand.paths is not None or demand.max_hops is not None for demand in network.demands)
        or any(link.one_way or link.independent_directions for link in network.links)
    )


def _either_way(network: Network) -> Network:
    """The network in which a link with independent directions is up when either is."""

    def merged(link: Link) -> Link:
        if link.one_way or not link.independent_directions:
            return link
        up = 1 - (1 - link.availability) * (1 - link.reverse_availability)
        return replace(link, availability=up, reverse=None, independent_directions=False)

    if not any(link.independent_directions for link in network.links):
        return network
    return replace(network, links=tuple(map(merged, network.links)))


def _usual_states(delivery: "Delivery") -> int:
    return max(1, min(USUAL_CELLS // delivery.cells, USUAL_STATES))


def _list_until(delivery: "Delivery", most: int, tolerance: float) -> None:
    while delivery.listed < most and not delivery.limits.within(tolerance):
        watch.progress("Rerouting in each failure state", delivery.listed, most)
        delivery.list_more(min(most - delivery.listed, max(_FIRST_BATCH, delivery.listed // 4)))


def _is_in_reach(delivery: "Delivery", most: int, tolerance: float) -> bool:
    """Whether more work is needed and could suffice: no state narrows the limits by more than its chance."""
    low, high = delivery.limits
    most_narrowing = (most - delivery.listed) * delivery.next_chance
    return not delivery.limits.within(tolerance) and high - low - most_narrowing < tolerance * high
