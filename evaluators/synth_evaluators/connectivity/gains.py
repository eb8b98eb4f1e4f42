"""The loss with each one candidate added, for all the candidates in one pass.

A new link helps when it is up and its ends lie in two components that it would do good to join.
The loss with it is the present loss less that gain.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..memory import memory_limit
from ..model import LimitError, Link, Loss, Network, Settings
from ..model.structure import Flags, Floats, Ints, Structure, link_arrays
from .block_choice import Block
from .diagram import Diagram, diagram_of
from .frontier import frontier_loss
from .graph import Graph, graph_of
from .layers import LEAST_MASS
from .pairs import frontier_pair_losses, method_keeping, split_masses
from .plan import Plan, Purpose
from .sweep import sweep
from .terminals import demand_ends
from .traffic import joined_traffic

Score = Callable[[Network, Settings], Loss]
Gains = Callable[[Structure, Ints, float], Floats]  # of perfect links with these ends, within an allowance

_FEW_CANDIDATES = 4  # so few are quicker one at a time
_MANY_CANDIDATES = 100  # for each one wanted: a rough pass then picks those that need all their digits
_FEW_FINALISTS = 24  # on a network with so many candidates, a pass costs at least so many scores
_ROUGH = 1e-4  # the share of the loss that it may leave out
_ROUNDING = 1e-15  # a pass may leave out this share of the loss: the subtraction rounds by as much
_CANCELLATION = 1e-3  # a link that leaves less of the loss than this is scored by itself, to keep its digits


def addition_losses(
    network: Network, candidates: Sequence[Link], settings: Settings, keep: int | None = None
) -> Floats:
    """The unavailability with each one candidate added, or inf where it is proved not among the `keep` best.

    Exact, or within the tolerance where the network is too wide for that. Otherwise raises LimitError.
    """
    terminals, memory = settings.terminals_of(network), memory_limit(settings)

    def score(network: Network, settings: Settings) -> Loss:
        return frontier_loss(network, terminals, settings)

    def gains(structure: Structure, ends: Ints, allowance: float) -> Floats:
        graph = graph_of(structure, terminals)
        plan, layer_of = method_keeping(graph, Purpose.GAINS, settings, ends)
        if isinstance(plan, Block):
            joined = np.outer(graph.terminal[plan.nodes], graph.terminal[plan.nodes]).astype(np.float64)
            return _by_node_sets(graph, plan, joined, layer_of[ends])
        diagram = _pruned_diagram(plan, memory, allowance)
        return float(1 - graph.lost[0]) * split_masses(diagram, layer_of[ends], 2, memory)

    return _losses(network, candidates, settings, score, gains, keep)


def traffic_addition_losses(
    network: Network, candidates: Sequence[Link], settings: Settings, keep: int | None = None
) -> Floats:
    """1 − traffic_connectivity with each one candidate added, as exact as `addition_losses`."""
    (demands, shares), memory = demand_ends(network), memory_limit(settings)

    def score(network: Network, settings: Settings) -> Loss:
        low, high = frontier_pair_losses(network, demands, settings)
        return Loss(min(1.0, float(low @ shares)), min(1.0, float(high @ shares)))

    def gains(structure: Structure, ends: Ints, allowance: float) -> Floats:
        apart = demands[:, 0] != demands[:, 1]
        if not apart.any():
            return np.zeros(len(ends))
        graph = graph_of(structure)
        plan, layer_of = method_keeping(graph, Purpose.TRAFFIC_GAINS, settings, ends, demands)
        if isinstance(plan, Block):
            traffic = np.zeros((len(plan.nodes), len(plan.nodes)))
            traffic[tuple(layer_of[demands].T)] = shares
            return _by_node_sets(graph, plan, traffic + traffic.T, layer_of[ends])
        diagram = _pruned_diagram(plan, memory, allowance / 2)
        return joined_traffic(
            diagram, layer_of[demands[apart]], shares[apart], layer_of[ends], memory, allowance / 2
        )

    return _losses(network, candidates, settings, score, gains, keep)


def _losses(
    network: Network,
    candidates: Sequence[Link],
    settings: Settings,
    score: Score,
    gains: Gains,
    keep: int | None,
) -> Floats:
    if not candidates:
        return np.empty(0)
    tolerance = settings.tolerance
    present = score(network, replace(settings, tolerance=tolerance and tolerance * _CANCELLATION))
    loss = _standing(present, tolerance)
    if loss == 0:
        return np.zeros(len(candidates))
    allowance = loss * (_ROUNDING if present.exact or not tolerance else tolerance * _CANCELLATION)

    sources, targets, up = link_arrays(candidates)
    ends, up = np.column_stack((sources, targets)), up * (sources != targets)
    groups = _by_shared_risks(network, candidates, up)

    def in_one_pass(wanted: Flags, allowance: float, few: int) -> Floats:
        """Each loss is too high by at most the allowance, or else 0."""
        losses = np.where(wanted, 0.0, np.inf)
        for risks, group in groups.items():
            if len(members := group[wanted[group]]) > few:
                risk_down = network.structure.risk_down.copy()
                risk_down[list(risks)] = 0.0
                spared = network.structure._replace(risk_down=risk_down)
                losses[members] = loss - up[members] * gains(spared, ends[members], allowance)
        return losses

    wanted, few = np.ones(len(candidates), np.bool_), _FEW_CANDIDATES
    if keep is not None and present.exact and _MANY_CANDIDATES * keep < len(candidates):
        rough = in_one_pass(wanted, loss * _ROUGH, few)
        limit = np.partition(np.where(rough > 0, rough, loss), keep - 1)[keep - 1]
        wanted = rough <= limit + 2 * loss * _ROUGH  # the second share covers rounding and ties
        few = _FEW_FINALISTS
    losses = in_one_pass(wanted, allowance, few)
    for index in np.flatnonzero(losses < loss * _CANCELLATION).tolist():
        grown = replace(network, links=(*network.links, candidates[index]))
        losses[index] = _standing(score(grown, settings), tolerance)
    return losses


def _by_shared_risks(network: Network, candidates: Sequence[Link], up: Floats) -> dict[frozenset[int], Ints]:
    """Group the candidates by the risks that they share with the network, and count every risk in `up`."""
    if not network.risks:
        return {frozenset(): np.arange(len(candidates))}
    in_use = frozenset([*network.structure.node_risks.tolist(), *network.structure.link_risks.tolist()])
    groups = defaultdict(list)
    for index, link in enumerate(candidates):
        groups[in_use.intersection(link.risks)].append(index)
        for risk in set(link.risks):
            up[index] *= 1 - network.risks[risk].probability
    return {risks: np.array(members) for risks, members in groups.items()}


def _by_node_sets(graph: Graph, block: Block, traffic: Floats, ends: Ints) -> Floats:
    from .node_sets import joining_gains

    gains: Floats = (1 - graph.lost[0]) * joining_gains(graph, block, traffic)[ends[:, 0], ends[:, 1]]
    return gains


def _pruned_diagram(plan: Plan, memory: int, allowance: float) -> Diagram:
    """The diagram without its lightest paths, which weigh less than `allowance` in all."""
    floor = allowance / (1000 + plan.rough_states)
    while (swept := sweep(plan, memory, floor=max(floor, LEAST_MASS), traced=True)).dropped > allowance / 2:
        floor *= allowance / swept.dropped / 100
        del swept  # its trace goes before the next one comes
    return diagram_of(plan, swept, memory, allowance / 2)


def _standing(loss: Loss, tolerance: float | None) -> float:
    if not loss.within(tolerance):
        raise LimitError(
            "the network is too wide for an exact sweep",
            "Accept an interval with --tolerance, or raise --memory-limit",
        )
    return loss.value
