"""What the designs cost, and what the money buys."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from synth_evaluators.model import Loss, Network
from synth_evaluators.model.availability import HOURS_A_YEAR
from synth_evaluators.scores import SCORES
from synth_search.ranking import compare_losses, compare_values

from ... import figures
from ...presentation import Curve
from ..shared import scores


class Offer(NamedTuple):
    cost: float  # a price that is not stated counts 0
    loss: Loss
    blocked: float  # the part of the loss that is no downtime


def cost_of(network: Network, years: float) -> float:
    """The stated price, or the stations' alone where no link states one."""
    hosts = (network.placement.central, *network.placement.stations) if network.placement else ()
    return network.stated_price(years) or sum(network.nodes[host].station_cost for host in hosts)


def is_dominated(offer: Offer, rivals: Sequence[Offer]) -> bool:
    """Overlapping intervals decide nothing, unless they are the same."""
    for rival in rivals:
        by_cost, by_loss = compare_values(rival.cost, offer.cost), compare_losses(rival.loss, offer.loss)
        is_undecided = by_loss == 0 and any(map(compare_values, rival.loss, offer.loss))
        if max(by_cost, by_loss) <= 0 and min(by_cost, by_loss) < 0 and not is_undecided:
            return True
    return False


def cost_an_hour(objective: str, offer: Offer, other: Offer) -> float | None:
    """The further cost for each hour a year that the offer saves against the other, if it saves any."""
    if not SCORES[objective].is_share_of_time or compare_losses(offer.loss, other.loss) >= 0:
        return None
    return (offer.cost - other.cost) / ((other.loss.value - offer.loss.value) * HOURS_A_YEAR)


def price_verdict(objective: str, labels: Sequence[str], offers: Sequence[Offer]) -> str:
    """The best design's cost, and the cheaper one beside which its gain is dearest."""
    best = offers[0]
    sentence = f" It costs {figures.amount(best.cost).text}."
    cheaper = [
        (label, offer, cost_an_hour(objective, best, offer))
        for label, offer in zip(labels, offers, strict=True)
        if compare_values(offer.cost, best.cost) < 0 and not is_dominated(offer, offers)
    ]
    if not cheaper:
        return sentence
    label, offer, rate = max(cheaper, key=lambda each: math.inf if each[2] is None else each[2])
    saving = f"{sentence} {label} costs {figures.amount(best.cost - offer.cost).text} less"
    if rate is None or offer.blocked or best.blocked:
        return f"{saving}, with {scores.state_in_words(objective, offer.loss, offer.blocked)}."
    about = "" if best.loss.exact and offer.loss.exact else "about "
    more = figures.downtime(offer.loss.value - best.loss.value).text
    return f"{saving} and is down {about}{more} a year more: {figures.amount(rate).text} for each hour."


def price_chart(objective: str, names: Sequence[str], offers: Sequence[Offer]) -> Curve:
    """The line joins those that no other beats, the baseline among them."""
    if SCORES[objective].is_share_of_time and not any(offer.blocked for offer in offers):
        unit, scale = figures.downtime_unit(max(offer.loss.value for offer in offers))
        what, measure = "downtime", f"Downtime, {unit} a year"
    else:
        what, measure, scale = "loss", f"1 − {objective}", 1.0
    if not all(offer.loss.exact for offer in offers):
        measure += " (middle of each interval)"
    order = sorted(range(len(offers)), key=lambda place: offers[place].cost)
    return Curve(
        f"Cost against {what}",
        "Cost",
        measure,
        tuple((offers[place].cost, offers[place].loss.value * scale) for place in order),
        log_y=True,
        steps=True,
        names=tuple(names[place] for place in order),
        off_line=tuple(at for at, place in enumerate(order) if is_dominated(offers[place], offers)),
    )
