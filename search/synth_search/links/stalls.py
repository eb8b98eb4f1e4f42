"""Where no single link improves the score, but several together do."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import Demand, Design, LimitError, Network, non_junctions

from ..objective import Objective
from ..ranking import Scored, compare_losses
from ..survival import is_ever_up
from .moves import addable, adding

_HEAVIEST_PAIRS = 20
_LEVELLING_POWER = 4


def past_a_stall(objective: Objective, current: Scored, barred: Collection[int]) -> Scored | None:
    for design in _attempts(objective, current, barred):
        scored = objective.score(design)
        if compare_losses(scored.loss, current.loss) < 0:
            return scored
    return None


def levelling(objective: Objective, design: Design, barred: Collection[int] = ()) -> Iterator[Design]:
    """For `worst_connectivity`: the design with more and more links, each the best for all the bad pairs."""
    problem = objective.problem
    pairs = connectivity.demand_pairs(problem.network)[0]
    while len(candidates := addable(objective, design, barred)):
        network = problem.build(design)
        losses = connectivity.pair_unavailability(network, pairs, problem.settings)[1]
        if not losses.any():
            return
        rates = (losses / losses.max()) ** _LEVELLING_POWER
        weighted = tuple(Demand(*pair, rate) for pair, rate in zip(pairs, rates.tolist(), strict=True))
        links = [problem.candidates[index] for index in candidates]
        try:
            after = connectivity.traffic_addition_losses(
                replace(network, demands=weighted), links, problem.settings
            )
        except LimitError:
            return
        before = losses @ rates / rates.sum()
        gains = np.where(after < before * (1 - 1e-3), before - after, 0.0)
        if not gains.any():
            return
        if problem.budget is not None or problem.target_loss is not None:
            gains = gains / np.maximum(objective.costs[candidates], 1e-100)
        design = adding(design, candidates[gains.argmax()])
        yield design


def parts_of(network: Network) -> list[int]:
    """A number for each node, the same for those that links join."""
    from networkx.utils import UnionFind

    parts = UnionFind()
    for link in network.links:
        if is_ever_up(network, link):
            parts.union(link.source, link.target)
    return [parts[node] for node in range(len(network.nodes))]


def _attempts(objective: Objective, current: Scored, barred: Collection[int]) -> Iterator[Design]:
    from .repair import repaired

    for terminals in _to_be_joined(objective, current.design):
        joined = repaired(objective, current.design, terminals, None, barred)
        if joined is not None:
            yield joined
    if objective.problem.score.is_worst_pair:
        yield from levelling(objective, current.design, barred)


def _to_be_joined(objective: Objective, design: Design) -> list[Sequence[int]]:
    """All the nodes that the objective cares about, and then the heaviest pairs, where they are apart."""
    problem = objective.problem
    network = problem.build(design)
    parts = parts_of(network)
    groups: list[Sequence[int]] = [problem.settings.terminals_of(network)]
    if not problem.score.uses_terminals:
        pairs, shares = connectivity.demand_pairs(network)
        ends = sorted({node for pair in pairs for node in pair})
        managed = network.placement is not None and not objective.monotone
        groups = [non_junctions(network) if managed else ends]
        groups += [pairs[at] for at in np.argsort(-shares, kind="stable")]
    return [group for group in groups if len({parts[node] for node in group}) > 1][: 1 + _HEAVIEST_PAIRS]
