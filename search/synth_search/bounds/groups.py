"""For each objective, groups of nodes whose being cut apart puts a lower limit on its loss."""

from typing import NamedTuple

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import Link, Network, non_junctions
from synth_evaluators.model.structure import Floats, Ints
from synth_evaluators.scores import CONNECTIVITY_SCORES, TERMINAL_SCORES, missing_for

from ..problem import Problem


class Groups(NamedTuple):
    """The loss is at least the mean, by `shares`, of each group's chance of not being joined."""

    members: Ints  # [group, member]
    shares: Floats


def groups_of(problem: Problem) -> list[Groups]:
    """One entry for each factor of the score. None is valid for `w_str`, which can exceed connectivity."""
    network, objective = problem.network, problem.objective
    if objective in TERMINAL_SCORES:
        terminals = sorted(set(problem.settings.terminals_of(network)))
        return [Groups(np.array([terminals], np.int64), np.ones(1))] if terminals else []
    factors = []
    if objective not in ("q_stu", "w_str") and not missing_for("q_ikc", network):
        factors.append(connectivity.demand_pairs(network))
    if objective in ("q", "q_stu") and network.placement is not None and problem.stations is None:
        factors.append(_management_pairs(network))
    groups = [Groups(np.array(pairs, np.int64), shares) for pairs, shares in factors if pairs]
    if objective in ("q", "q_stu") and problem.stations is not None:
        from ..stations.costs import least_control_share

        # Wherever the stations go, their flows join the managed nodes in a tree, which any split breaks.
        share = least_control_share(network, problem.stations.count)
        groups.append(Groups(np.array([non_junctions(network)], np.int64), np.array([share])))
    return groups


def link_failure(link: Link, objective: str) -> float:
    """A route needs only its own direction, so for the flow scores a link is down when both are."""
    if objective in CONNECTIVITY_SCORES or link.one_way:
        return 1 - link.span_availability
    out, back = 1 - link.availability, 1 - link.reverse_availability
    return out * back if link.independent_directions else min(out, back)


def _management_pairs(network: Network) -> tuple[list[tuple[int, int]], Floats]:
    """The management flows whose ends no design changes: a new link can change a node's nearest station."""
    from synth_evaluators.flows import list_flows

    assert network.placement is not None
    central, stations = network.placement.central, network.placement.stations
    settled = {central, *stations, *dict(network.placement.assignment)}
    flows = [flow for flow in list_flows(network) if flow.kind == "management"]
    total = sum(flow.rate for flow in flows)
    fixed = [flow for flow in flows if flow.rate and (not stations or {flow.source, flow.target} <= settled)]
    return [(flow.source, flow.target) for flow in fixed], np.array([flow.rate / total for flow in fixed])
