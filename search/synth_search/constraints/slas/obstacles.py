"""Saying which SLA cannot be met, how near it can come, and what stands in its way."""

import math
from dataclasses import replace

from synth_evaluators.flows.slas import allowed_failure, promised
from synth_evaluators.model import Design, Network, SynthError, UnreachableError, without_capacities
from synth_evaluators.scores import SCORES
from synth_evaluators.wording import counted

from ...problem import Problem
from ..infeasibility import affordable_links, at_best, limit_text, more_links, score_text
from .misses import Miss, covers_of, misses, misses_in
from .repair import nearest


def out_of_reach(problem: Problem, option: str) -> SynthError | None:
    """An SLA that is proved to be missed whatever is built."""
    covers, links = covers_of(problem), affordable_links(problem)
    slas = promised(problem.network)
    present = {*range(covers.existing), *(covers.existing + index for index in links)}
    found: dict[int, tuple[str, str]] = {}
    for miss in misses(problem, Design()):
        flow, allowed = covers.flows[miss.demand, miss.source], allowed_failure(slas[miss.demand])
        if miss.demand in found:
            continue
        if (least := covers.any_route.end_failure(flow)) > allowed * (1 + 1e-9):
            reason = f"its own end nodes limit it to {_at_most(least)}, and no link can help with that"
            found[miss.demand] = reason, "Raise those nodes' availability"
        elif (least := covers.least_failure(flow, present, allowed)) > allowed:
            reason = f"{at_best(problem, links)}, it reaches at most {_at_most(least)}"
            too_dear = problem.most_links and len(links) < len(problem.new_links)
            remedy = "Raise --budget" if too_dear else more_links(problem)
            unhurried = flow._replace(max_latency_ms=None)
            if flow != unhurried and covers.least_failure(unhurried, present, allowed) <= allowed:
                reason += f". Delay stands in the way: too few routes are within {flow.max_latency_ms:.6g} ms"
                remedy += ", or raise its max_latency_ms"
            elif flow.pins is not None:
                reason, remedy = f"{reason} on its pinned routes", "Pin more routes, or none"
            else:
                reason += ". Too few separate routes join its ends"
            found[miss.demand] = reason, remedy
    if not found:
        return None
    demand, (reason, remedy) = min(found.items())
    others = f". {counted(len(found) - 1, 'more SLA')} cannot be met either" * (len(found) > 1)
    text = f"{_promise(problem.network, demand)} cannot be met: {reason}{others}"
    return UnreachableError(
        text, f"{remedy}, or lower the SLA", file=problem.network.source or None, place=option
    )


def nearest_miss(problem: Problem) -> tuple[str, str]:
    """The worst miss of the nearest design found, and a remedy for it if there is a particular one."""
    design = nearest(problem, Design())
    if not (missed := misses(problem, design)):
        return "", ""
    miss, built = max(missed, key=lambda each: each.failure / each.allowed), problem.build(design)
    reached = score_text(SCORES["q"], miss.failure)
    text = f". In the nearest found, {_promise(built, miss.demand)} is missed, at {reached}"
    if built.has_capacities and _is_met(problem, without_capacities(built), miss):
        return f"{text}. Capacity stands in the way", "offer `modules`, or give it an earlier `priority`"
    unhurried = replace(built.demands[miss.demand], max_latency_ms=None)
    demands = (*built.demands[: miss.demand], unhurried, *built.demands[miss.demand + 1 :])
    if _is_met(problem, replace(without_capacities(built), demands=demands), miss):
        return f"{text}. Delay stands in the way", "raise its max_latency_ms"
    return text, ""


def _is_met(problem: Problem, network: Network, miss: Miss) -> bool:
    return all(each.demand != miss.demand for each in misses_in(network, problem.settings))


def _promise(network: Network, index: int) -> str:
    demand = network.demands[index]
    ends = f"{network.nodes[demand.source].id}→{network.nodes[demand.target].id}"
    return f"the SLA of {demand.sla:.15g} for {f'{demand.id} ({ends})' if demand.id else ends}"


def _at_most(least_failure: float) -> str:
    """To four figures of the failure, rounded so that it stays a limit but for rounding error."""
    step = 10.0 ** (math.floor(math.log10(least_failure)) - 3)
    return limit_text(SCORES["q"], math.floor(least_failure / step + 1e-4) * step)
