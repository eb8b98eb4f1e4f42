"""Branch-and-cut for designs from nothing. It proves the true top N."""

import heapq
import math
from collections.abc import Sequence
from itertools import count, islice

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Ints

from ..findings import Subtree
from ..links import exact as links_tree
from ..links.exact import Node, packed, unpacked
from ..problem import Problem
from ..ranking import Ranking
from ..runtime.run import Run
from ..runtime.tree import prove
from ..scorer import Scorer
from ..selection import Box, improving_region, loss_cutoff, offer, worth_finding
from .enumeration import listed_designs
from .relaxation import Limits, relaxation

_ROUNDS_FOR_THE_BOUND, _ROUNDS_IN_A_NODE = 300, 6
_MOST_BEST_FIRST = 50_000  # nodes, which one process keeps; then the workers take over
_WHOLE = 1e-6


def bound(run: Run) -> None:
    """A limit on every design, which rises with each round of cuts."""
    problem = run.problem
    for best in run.ranking.best[:1]:
        cheapest = problem.seeks_cheapest
        box = Box(best.cost, problem.most_loss) if cheapest else Box(problem.most_cost, best.loss.high)
        rounds = relaxation(problem, box).rounds(Design(), np.flatnonzero(problem.still_open(Design())))
        for done, limits in enumerate(islice(rounds, _ROUNDS_FOR_THE_BOUND)):
            watch.progress("Bounding", done)
            run.raise_bound(_rounded(problem, limits.least))


def tighter_bound(run: Run) -> None:
    """Branch where the limit is lowest. The proof goes depth first, which raises it only at the very end."""
    problem, order = run.problem, count()
    waiting = [(0.0, 0, links_tree.whole_tree(run.scorer))]
    while waiting and (done := next(order)) < _MOST_BEST_FIRST and not problem.curve:
        watch.progress("Raising the bound", done)
        least, _, subtree = heapq.heappop(waiting)
        run.raise_bound(least)
        if worth_finding(problem, run.ranking, subtree.least_loss, subtree.least_cost):
            for child in expand(run.scorer, run.ranking, subtree):
                least = child.least_cost if problem.seeks_cheapest else child.least_loss
                heapq.heappush(waiting, (least, -next(order), child))
    if not waiting:
        run.findings.proved = True
        run.raise_bound(math.inf)


def exact(run: Run) -> None:
    prove(run, "Proving", expand, lambda: [links_tree.whole_tree(run.scorer)])


def expand(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> Sequence[Subtree]:
    """The nodes are those of the search for links, which takes over wherever the relaxation has no advice."""
    problem, node = scorer.problem, Node(*subtree.choices)
    allowed = unpacked(node.allowed)
    allowed = allowed[problem.still_open(node.design)[allowed]]
    boxes = [
        box
        for box in improving_region(problem, ranking)
        if subtree.least_cost <= box.most_cost and subtree.least_loss <= box.most_loss
    ]
    # A curve has a box for each of its points, and the loosest would decide.
    if problem.curve or not (boxes and len(allowed)):
        return links_tree.expand(scorer, ranking, subtree)
    relaxed = relaxation(problem, Box(*map(max, zip(*boxes, strict=True))))
    rounds = list(islice(relaxed.rounds(node.design, allowed), _ROUNDS_IN_A_NODE))
    if not rounds:
        return links_tree.expand(scorer, ranking, subtree)
    limits = rounds[-1]
    if _rounded(problem, limits.least) > relaxed.most:
        return []
    allowed = allowed[limits.least_with[allowed] <= relaxed.most]
    subtree = _child(scorer, subtree, node, allowed, limits.least)
    if (listed := listed_designs(problem, relaxed, node.design, allowed, limits)) is not None:
        leaves = (
            Node(design).within(subtree, loss, problem.cost(design))
            for design, loss in listed
            if (node.with_root or design != node.design) and problem.within_limits(design)
        )
        return sorted(leaves, key=lambda leaf: leaf.least_cost if ranking.cheapest else leaf.least_loss)
    used = allowed[(limits.built[allowed] > _WHOLE) & problem.builds_link[allowed]]
    if not len(used):
        return links_tree.expand(scorer, ranking, subtree)
    if (limits.built[used] > 1 - _WHOLE).all():
        return _around_a_design(scorer, ranking, subtree, allowed, used, limits)
    fractions, costs = limits.built[used], problem.candidate_costs[used]
    link = used[(np.minimum(fractions, 1 - fractions) * (costs + (costs.mean() or 1.0) / 10)).argmax()]
    others = allowed[allowed != link]
    return [
        _child(scorer, subtree, _holding(node.design.adding(link)), others, limits.least_with[link]),
        _child(scorer, subtree, node, others, limits.least_without[link]),
    ]


def _around_a_design(
    scorer: Scorer, ranking: Ranking, subtree: Subtree, allowed: Ints, used: Ints, limits: Limits
) -> list[Subtree]:
    """Score it. The other designs are split by the first of its links that they lack, if any."""
    problem, node = scorer.problem, Node(*subtree.choices)
    design = node.design.adding(*used)
    if worth_finding(problem, ranking, subtree.least_loss, problem.cost(design)):
        scored = scorer.score(design, loss_cutoff(problem, ranking))
        if scored.loss.low < math.inf:
            offer(problem, ranking, scored)
    children = []
    for link in used[np.argsort(-limits.least_without[used], kind="stable")]:
        allowed = allowed[allowed != link]
        children.append(_child(scorer, subtree, node, allowed, limits.least_without[link]))
        node = _holding(node.design.adding(link))
    if len(allowed):
        least = limits.least_with[allowed].min()
        children.append(_child(scorer, subtree, node._replace(with_root=False), allowed, least))
    return children[::-1]


def _holding(design: Design) -> Node:
    return Node(design, anchor=design.added)


def _child(scorer: Scorer, parent: Subtree, node: Node, allowed: Ints, least: float) -> Subtree:
    problem, node = scorer.problem, node._replace(allowed=packed(scorer, allowed))
    if problem.seeks_cheapest:
        return node.within(parent, cost=max(_rounded(problem, least), problem.cost(node.design)))
    return node.within(parent, least * (1 - 1e-12), problem.cost(node.design))


def _rounded(problem: Problem, least: float) -> float:
    return (
        math.ceil(least - 1e-9 * abs(least)) if problem.seeks_cheapest and problem.has_whole_costs else least
    )
