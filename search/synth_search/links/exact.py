"""Branch-and-bound over the links to remove, and then the links to add. It proves the true top N."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..findings import Subtree
from ..ranking import Ranking
from ..runtime.run import Run
from ..runtime.tree import prove
from ..scorer import Scorer
from ..selection import loss_cutoff, offer, worth_finding
from .additions import FLOW_CANDIDATES_AT_ONCE, WORTH_ONE_PASS, in_one_pass
from .bounds.cut_bound import CutBound, cut_bound, least_loss
from .node_bounds import NodeBounds

_BRANCHES = 6  # before the rest of a node is bounded afresh
_LEAVES = 256


class Node(NamedTuple):
    """The designs that extend `design` by some allowed candidates, after removing enough removable links."""

    design: Design
    with_root: bool = True  # whether `design` itself is one of them
    allowed: str = ""  # a bit for each candidate, in hexadecimal
    removable: tuple[int, ...] = ()
    anchor: tuple[int, ...] = ()  # the added links that the cuts are listed for

    def within(self, parent: Subtree, loss: float = 0.0, cost: float = 0.0) -> Subtree:
        return Subtree(max(parent.least_loss, float(loss)), max(parent.least_cost, float(cost)), tuple(self))


def exact(run: Run) -> None:
    problem = run.problem
    if not problem.groups:
        run.note(f"No bound is valid for {problem.objective} here, so the exact search is exhaustive.")
    prove(run, "Proving", expand, lambda: [whole_tree(run.scorer)])


def whole_tree(scorer: Scorer) -> Subtree:
    problem = scorer.problem
    everything = packed(scorer, np.arange(len(problem.candidates) if problem.most_candidates else 0))
    root = Node(Design(), True, everything, tuple(problem.removable(Design())) if problem.removals else ())
    return Subtree(0.0, 0.0, tuple(root))


def expand(
    scorer: Scorer,
    ranking: Ranking,
    subtree: Subtree,
    defer: Callable[[Design, float], None] | None = None,
) -> Sequence[Subtree]:
    """Links whose stations are still to be placed are not scored: `defer` gets them, with a least loss."""
    watch.check_time()
    problem = scorer.problem
    node = Node(*subtree.choices)
    design, allowed = node.design, unpacked(node.allowed)
    if len(allowed):
        allowed = allowed[problem.still_open(design)[allowed]]
    still_removing = len(design.removed) < problem.removals
    uses_cuts = len(allowed) or (still_removing and not problem.score.monotone)
    bound = cut_bound(problem, replace(design, added=node.anchor)) if uses_cuts else None
    bounds = NodeBounds(problem, ranking, design, allowed, bound) if len(allowed) else None
    own_loss = max(subtree.least_loss, least_loss(bound.sums(design)) if bound else 0.0)
    root_matters = (
        node.with_root
        and worth_finding(problem, ranking, own_loss, problem.cost(design))
        and not problem.unmet(design, monotone_only=still_removing or defer is not None)
    )
    if bounds is not None and not len(bounds.allowed):
        bounds = None
    if still_removing and bounds is not None:
        narrowed = node._replace(allowed=packed(scorer, bounds.allowed))
        cost = 0.0 if root_matters else bounds.least_cost.min()
        return _remove_one(
            scorer, ranking, narrowed.within(subtree, min(own_loss, bounds.least_loss.min()), cost)
        )
    if still_removing:
        removals_only = node._replace(allowed="").within(subtree, own_loss)
        return _remove_one(scorer, ranking, removals_only) if root_matters else []
    if root_matters and defer is not None:
        defer(design, own_loss)
    elif root_matters:
        scored = scorer.score(design, loss_cutoff(problem, ranking))
        if scored.loss.low < math.inf:
            offer(problem, ranking, scored)
    if bounds is None:
        return []
    if bounds.candidates_left == 1:
        return _add_the_last(scorer, ranking, subtree, bounds)
    return _add_one(scorer, subtree, bounds, bound)


def _remove_one(scorer: Scorer, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """A child for each link, as the most harmful of those still to be removed."""
    node = Node(*subtree.choices)
    further = scorer.problem.removals - len(node.design.removed) - 1
    links = np.array(node.removable, np.int64)
    harm = _removal_losses(scorer, node, further)
    if harm is None:
        harm = np.zeros(len(links))
    order = np.argsort(harm, kind="stable")
    links, harm = links[order].tolist(), harm[order]
    children = []
    for place in range(further, len(links)):
        milder = tuple(links[:place]) if further else ()
        child = node._replace(design=node.design.removing(links[place]), removable=milder)
        # With links still to add, the loss after a removal only orders the children.
        children.append(child.within(subtree, 0.0 if node.allowed else harm[place] * (1 - 1e-12)))
    return [
        child
        for child in children
        if worth_finding(scorer.problem, ranking, child.least_loss, child.least_cost)
    ]


def _removal_losses(scorer: Scorer, node: Node, further: int) -> Floats | None:
    """The loss without each removable link, where that is a bound and is worth its price."""
    losses = scorer.removal_losses(node.design)
    if losses is not None:
        return losses[np.searchsorted(scorer.problem.removable(node.design), node.removable)]
    if scorer.problem.score.monotone and further and not node.allowed:
        return np.array([scorer.score(node.design.removing(link)).loss.low for link in node.removable])
    return None


def _add_one(scorer: Scorer, subtree: Subtree, bounds: NodeBounds, bound: CutBound | None) -> list[Subtree]:
    """A child for each of the most promising candidates, without those before it, and one for the rest."""
    node = Node(*subtree.choices)
    order = np.argsort(-bounds.promise, kind="stable")
    if bounds.needs is not None:
        # Some link must cross the cut with the fewest choices.
        crosses = bounds.needs.crosses[bounds.allowed]
        order = order[crosses[order, crosses.sum(axis=0).argmin()]]
    left = np.ones(len(bounds.allowed), np.bool_)
    children = []
    for position in order[:_BRANCHES]:
        left[position] = False
        candidate = bounds.allowed[position]
        design = node.design.adding(candidate)
        anchor = design.added if bound is not None and bound.joins_parts[candidate] else node.anchor
        child = Node(design, True, packed(scorer, bounds.allowed[left]), (), anchor)
        children.append(child.within(subtree, bounds.least_loss[position], bounds.least_cost[position]))
    if len(rest := order[_BRANCHES:]):
        others = node._replace(with_root=False, allowed=packed(scorer, bounds.allowed[left]))
        children.append(others.within(subtree, bounds.least_loss[rest].min(), bounds.least_cost[rest].min()))
    return children


def _add_the_last(scorer: Scorer, ranking: Ranking, subtree: Subtree, bounds: NodeBounds) -> list[Subtree]:
    node = Node(*subtree.choices)
    candidates, losses = bounds.allowed, bounds.least_loss
    order = np.argsort(losses, kind="stable")
    together = order if scorer.problem.score.monotone else order[:FLOW_CANDIDATES_AT_ONCE]
    additions = None
    if scorer.problem.stations is None and len(order) >= (
        WORTH_ONE_PASS if scorer.problem.score.monotone else 2
    ):
        additions = in_one_pass(scorer, node.design, candidates[together], ranking)
    if additions is not None and additions.exact:
        additions.offer_to(ranking)
        leaves, rest = order[:0], order[len(together) :]
    else:
        if additions is not None:
            losses[together] = np.maximum(losses[together], additions.least_losses * (1 - 1e-12))
            order = np.argsort(losses, kind="stable")
        leaves, rest = order[:_LEAVES], order[_LEAVES:]
    children = [
        Node(node.design.adding(candidates[leaf])).within(subtree, losses[leaf], bounds.least_cost[leaf])
        for leaf in leaves
    ]
    if len(rest):
        others = node._replace(with_root=False, allowed=packed(scorer, candidates[rest]))
        children.append(others.within(subtree, losses[rest].min(), bounds.least_cost[rest].min()))
    return children


def packed(scorer: Scorer, candidates: Ints) -> str:
    bits = np.zeros(len(scorer.problem.candidates) if len(candidates) else 0, np.bool_)
    bits[candidates] = True
    return np.packbits(bits).tobytes().hex()


def unpacked(allowed: str) -> Ints:
    return np.flatnonzero(np.unpackbits(np.frombuffer(bytes.fromhex(allowed), np.uint8)))
