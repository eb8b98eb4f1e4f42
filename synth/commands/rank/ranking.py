"""Several networks scored on equal terms, and put in order."""

from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.model import Network
from synth_evaluators.scores import SCORES, applicable, common_objective, evaluate, usual_scores
from synth_search.ranking import places_in_order

from ...assumptions import assumptions_of, merged_notes, unused_terminals
from ..shared.request import Request
from .result import RankedDesign, RankResult


def ranked(requests: list[Request], count: int, objective: str | None) -> RankResult:
    """The first `count` requests are the designs, and one more is the baseline."""
    requests, notes = _on_equal_weights(requests)
    chosen = _common_objective([request.network for request in requests], objective)
    notes += unused_terminals(requests[0].settings, [chosen], "rank by --objective connectivity")

    scored: list[RankedDesign] = []
    for request in requests:
        watch.progress("Scoring", len(scored), len(requests))
        scored.append(_scored(request, chosen))

    rivals = sorted(scored[:count], key=lambda design: len(design._evaluation.network.links))
    places = places_in_order([design._evaluation.losses[chosen] for design in rivals])
    return RankResult(
        objective=chosen,
        designs=[rivals[place] for place in places],
        baseline=scored[-1] if len(scored) > count else None,
        assumptions=[*notes, *_merged_assumptions(scored), *_unlike(requests, chosen)],
        inexact={name: reason for design in scored for name, reason in design.inexact.items()},
        _asked=requests[0].scores or (),
    )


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


def _scored(request: Request, objective: str) -> RankedDesign:
    network = request.network
    names, required = (objective, *(request.scores or usual_scores())), (objective, *(request.scores or ()))
    found = evaluate(network, request.settings, names, required)
    return RankedDesign(network.source, network.name, found.scores, found.inexact, found.interval, found)


def _merged_assumptions(designs: list[RankedDesign]) -> list[str]:
    scored = [(design._label, design._evaluation) for design in designs]
    return merged_notes([(label, assumptions_of(found.network, found.losses)) for label, found in scored])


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
