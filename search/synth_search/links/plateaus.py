"""Where no single link improves the score, but several together do."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from synth_evaluators import connectivity
from synth_evaluators.model import Demand, Design, LimitError, Network, non_junctions

from ..needs import is_ever_up
from ..problem import Problem
from ..ranking import Scored, compare_losses
from ..scorer import Scorer
from .repair import repaired
from .unblocking import unblocking_purchases

_HEAVIEST_PAIRS = 20
_LEVELLING_POWER = 4


def escape_plateau(scorer: Scorer, current: Scored, barred: Collection[int]) -> Scored | None:
    for design in _attempts(scorer, current, barred):
        scored = scorer.score(design)
        if compare_losses(scored.loss, current.loss) < 0:
            return scored
    return None


def levelling(scorer: Scorer, design: Design, barred: Collection[int] = ()) -> Iterator[Design]:
    """For `worst_connectivity`: the design with more and more links, each the best for all the bad pairs."""
    problem = scorer.problem
    pairs = connectivity.demand_pairs(problem.network)[0]
    others = np.flatnonzero(~problem.only_adds_link).tolist()
    while len(candidates := problem.addable(design, [*barred, *others])):
        network = problem.build(design)
        losses = connectivity.pair_unavailability(network, pairs, problem.settings)[1]
        if not losses.any():
            return
        rates = (losses / losses.max()) ** _LEVELLING_POWER
        weighted = tuple(Demand(*pair, rate) for pair, rate in zip(pairs, rates.tolist(), strict=True))
        links = [problem.new_links[index] for index in candidates]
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
        if problem.has_budget or problem.has_target:
            gains = gains / np.maximum(problem.candidate_costs[candidates], 1e-100)
        design = design.adding(candidates[gains.argmax()])
        yield design


def parts_of(network: Network) -> list[int]:
    """A number for each node, the same for those that links join."""
    parts = [
        [node] for node in range(len(network.nodes))
    ]  # every search asks, and networkx is slow to import
    for link in network.links:
        smaller, larger = sorted((parts[link.source], parts[link.target]), key=len)
        if smaller is not larger and is_ever_up(network, link):
            larger += smaller
            for node in smaller:
                parts[node] = larger
    return [part[0] for part in parts]


def _attempts(scorer: Scorer, current: Scored, barred: Collection[int]) -> Iterator[Design]:
    for terminals in _to_be_joined(scorer, current.design):
        joined = repaired(scorer.problem, current.design, terminals, None, barred)
        if joined is not None:
            yield joined
    if scorer.problem.score.is_worst_pair:
        yield from levelling(scorer, current.design, barred)
    purchases = unblocking_purchases(scorer.problem, current.design, barred)
    unblocked = (current.design.adding(*purchase) for purchase in purchases if len(purchase) > 1)
    yield from filter(scorer.problem.within_limits, unblocked)
    yield from filter(scorer.problem.within_limits, _one_module_more(scorer.problem, current.design, barred))


def _one_module_more(problem: Problem, design: Design, barred: Collection[int]) -> Iterator[Design]:
    """From an odd count, no lot adds just one module: lots must be traded for a larger one."""
    itemized = problem.itemized(design)
    for place, bought in enumerate(itemized.upgrades):
        if bought.count % 2:
            upgrades = list(itemized.upgrades)
            upgrades[place] = replace(bought, count=bought.count + 1)
            larger = problem.as_candidates(replace(itemized, upgrades=tuple(upgrades)))
            if set(larger.added).difference(design.added, barred):
                yield larger


def _to_be_joined(scorer: Scorer, design: Design) -> list[Sequence[int]]:
    """All the nodes that the objective cares about, and then the heaviest pairs, where they are apart."""
    problem = scorer.problem
    network = problem.build(design)
    parts = parts_of(network)
    groups: list[Sequence[int]] = [problem.terminals]
    if not problem.score.uses_terminals and (network.demands or network.placement):
        pairs, shares = connectivity.demand_pairs(network)
        ends = sorted({node for pair in pairs for node in pair})
        managed = network.placement is not None and not problem.score.monotone
        groups = [non_junctions(network) if managed else ends]
        groups += [pairs[at] for at in np.argsort(-shares, kind="stable")]
    return [group for group in groups if len({parts[node] for node in group}) > 1][: 1 + _HEAVIEST_PAIRS]
