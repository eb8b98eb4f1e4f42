"""What a design fails to carry, in words, and the shortages that no design can mend."""

import math
from typing import NamedTuple

import numpy as np

from synth_evaluators.flows import Flow
from synth_evaluators.model import Design
from synth_evaluators.model.numbering import Numbering
from synth_evaluators.model.structure import Flags, Ints
from synth_evaluators.wording import listed

from ..candidates import element_name
from ..priced_routes import cheapest_route
from ..problem import Problem
from .catalogue import Sizing, catalogue_of
from .judge import NOTHING, Judge, judge_of
from .split import SplitRerouting

_FLOWS_NAMED = 4


class Shortage(NamedTuple):
    words: str
    lacks_route: bool = False  # with nothing down and unlimited capacity


def worst_breach(problem: Problem, kind: str, sizing: Sizing) -> str | None:
    """With nothing down if that blocks flows, or else the failure that blocks the most traffic."""
    judge = judge_of(problem, kind, sizing.links)
    breaches, rates = list(judge.breaches(sizing.counts)), judge.readmitter.flows["rate"]
    if not breaches:
        return None
    worst = max(breaches, key=lambda each: (each.failure == NOTHING, rates[each.flows].sum()))
    return _in_words(judge, worst.failure, worst.flows)


def lasting_shortage(problem: Problem, kind: str) -> Shortage | None:
    """A flow that fits on no route, or flows that do not fit even if split, with everything bought."""
    catalogue, split = catalogue_of(problem), SplitRerouting(problem, kind)
    every = Design(tuple(range(len(problem.new_links))))
    judge = Judge(problem, kind, every, beside_old_links=True)
    present, bought = np.ones(len(catalogue.links)), catalogue.bought(catalogue.most)
    capacities = judge.capacities(catalogue.most)
    of_nodes = np.array([node.capacity for node in problem.network.nodes])
    room = np.minimum(np.minimum(capacities[:, :2], capacities[:, 2:]), of_nodes[catalogue.ends[:, ::-1]])

    def fits(flow: Flow, up: Flags, limited: bool) -> bool:
        rate = flow.rate * (1 - 1e-9) * limited
        prices = np.where(up[:, None] & (room >= rate), 0.0, math.inf)
        return (
            of_nodes[flow.source] >= rate and cheapest_route(problem, flow, prices, judge.present) is not None
        )

    for breach in judge.breaches(catalogue.most):
        failure = None if breach.failure == NOTHING else Numbering(judge.network).element(breach.failure)
        case = split.case(failure)
        certain = breach.flows[case.required[breach.flows]].tolist()
        for lack in ("route", "room"):
            if stuck := [flow for flow in certain if not fits(judge.flows[flow], case.up, lack == "room")]:
                return Shortage(_in_words(judge, breach.failure, stuck, lack), lack == "route")
        if split.unmet_need(failure, present, bought):
            return Shortage(_in_words(judge, breach.failure, breach.flows))
    return None


def _in_words(judge: Judge, failure: int, flows: Ints | list[int], lack: str = "room") -> str:
    network = judge.network

    def name(flow: Flow) -> str:
        label = "management" if flow.demand is None else network.demands[flow.demand].id
        return f"{network.nodes[flow.source].id} → {network.nodes[flow.target].id}" + (
            f" ({label})" if label else ""
        )

    names = listed([name(judge.flows[flow]) for flow in flows], _FLOWS_NAMED)
    if failure == NOTHING:
        return f"there is no {lack} for {names} with nothing down"
    return f"the failure of {element_name(judge.network, failure)} leaves no {lack} for {names}"
