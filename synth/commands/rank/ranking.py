"""Several networks scored on equal terms, and put in order."""

from dataclasses import replace
from itertools import zip_longest

from synth_evaluators import watch
from synth_evaluators.model import Loss, Network
from synth_evaluators.scores import SCORES, Evaluation, applicable, common_objective, evaluate, usual_scores
from synth_evaluators.wording import listed
from synth_search.ranking import places_in_order

from ...assumptions import assumptions_of, merged_notes, unused_terminals, years_notes
from ..shared.request import Request
from .prices import Offer, cost_an_hour, cost_of, is_dominated
from .result import RankedDesign, RankResult
from .sampling import Sampled, Sampling, sampled


def ranked(
    requests: list[Request], count: int, objective: str | None, years: float | None, sampling: Sampling | None
) -> RankResult:
    """The first `count` requests are the designs, and one more is the baseline."""
    requests, notes = _on_equal_weights(requests)
    chosen = _common_objective([request.network for request in requests], objective)
    notes += unused_terminals(requests[0].settings, [chosen], "rank by --objective connectivity")

    scored: list[Evaluation] = []
    for request in requests:
        watch.progress("Scoring", len(scored), len(requests))
        scored.append(_scored(request, chosen))

    rivals = sorted(scored[:count], key=lambda found: len(found.network.links))
    losses = [found.losses[chosen] for found in rivals]
    # An interval's upper limit mostly shows how much was left unlisted, so its lower one settles a tie.
    least = [[Loss.exactly(loss.low) for loss in losses]] if SCORES[chosen].screen else []
    places = list(places_in_order(losses, *least))
    in_order = [*(rivals[place] for place in places), *scored[count:]]

    uncertainty, spreads = None, list[Sampled]()
    if sampling is not None:
        uncertainty, spreads = sampled(in_order, [places.index(at) for at in range(count)], chosen, sampling)
    designs = _records(in_order, count, chosen, years or 0, spreads)
    notes += years_notes((link for found in scored for link in found.network.links), years)
    return RankResult(
        objective=chosen,
        designs=designs[:count],
        baseline=designs[-1] if len(designs) > count else None,
        uncertainty=uncertainty,
        assumptions=[*notes, *_merged_assumptions(designs), *_unlike(requests, chosen)],
        inexact={name: reason for found in scored for name, reason in found.inexact.items()},
        _asked=requests[0].scores or (),
    )


def _records(
    scored: list[Evaluation], count: int, objective: str, years: float, spreads: list[Sampled]
) -> list[RankedDesign]:
    costs = [found.network.stated_price(years) for found in scored]
    offers = [
        Offer(cost_of(found.network, years), found.losses[objective], found.blocked_share(objective))
        for found in scored
    ]
    priced = any(cost is not None for cost in costs)
    return [
        RankedDesign(
            source=found.network.source,
            name=found.network.name,
            scores=found.scores,
            inexact=found.inexact,
            interval=found.interval,
            cost=cost,
            cost_per_hour_saved=cost_an_hour(objective, offer, offers[-1])
            if priced and offers[count:]
            else None,
            dominated=priced and is_dominated(offer, offers[:count]),
            wins=spread and spread.wins,
            loss_range=spread and spread.loss_range,
            _evaluation=found,
            _offer=offer,
        )
        for found, cost, offer, spread in zip_longest(scored, costs, offers, spreads)
    ]


def _on_equal_weights(requests: list[Request]) -> tuple[list[Request], list[str]]:
    if len({request.network.weight_by_length for request in requests}) == 1:
        return requests, []
    equal = [replace(each, network=replace(each.network, weight_by_length=False)) for each in requests]
    return equal, ["Not every design has all its lengths, so a link's default weight is 1 in all of them."]


def _common_objective(networks: list[Network], asked: str | None) -> str:
    if asked is None:
        return common_objective(networks).name
    for network in networks:
        applicable(asked, network)
    return asked


def _scored(request: Request, objective: str) -> Evaluation:
    network = request.network
    names, required = (objective, *(request.scores or usual_scores())), (objective, *(request.scores or ()))
    return evaluate(network, request.settings, names, required)


def _merged_assumptions(designs: list[RankedDesign]) -> list[str]:
    scored = [(design._label, design._evaluation) for design in designs]
    notes = merged_notes([(label, assumptions_of(found.network, found.losses)) for label, found in scored])
    unpriced = [design._label for design in designs if design.cost is None]
    if 0 < len(unpriced) < len(designs):
        notes.append(f"No link of {listed(unpriced)} states a price, so each counts 0.")
    return notes


def _unlike(requests: list[Request], objective: str) -> list[str]:
    def traffic(network: Network) -> tuple[tuple[str, str, float], ...]:
        ways = [(demand.source, demand.target, demand.rate) for demand in network.demands]
        ways += [(demand.target, demand.source, demand.rate) for demand in network.demands if demand.two_way]
        return tuple(sorted((network.nodes[a].id, network.nodes[b].id, rate) for a, b, rate in ways))

    differences: dict[str, set[object]] = {
        "terminals": {
            frozenset(r.network.nodes[t].id for t in r.settings.terminals_of(r.network)) for r in requests
        },
        "demands": {traffic(request.network) for request in requests},
    }
    if not SCORES[objective].physical:
        differences["routing rules"] = {request.network.rules for request in requests}
    return [
        f"The designs have different {what}, and each is scored on its own."
        for what, variants in differences.items()
        if len(variants) > 1
    ]
