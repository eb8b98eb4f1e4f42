"""Branch-and-bound over the links to remove, and then the links to add. It proves the true top N."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design
from synth_evaluators.model.structure import Floats, Ints

from ..bounds.cut_bound import CutBound, cut_bound, least_loss
from ..objective import Objective
from ..ranking import Ranking
from ..run import Run
from ..survival import survives
from ..tree import Subtree, prove
from .additions import FLOW_CANDIDATES_AT_ONCE, WORTH_ONE_PASS, in_one_pass
from .moves import adding, removable, removing
from .openings import loss_cutoff
from .outlook import Outlook

_BRANCHES = 6  # before the rest of a node is bounded afresh
_LEAVES = 256


class _Node(NamedTuple):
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
    prove(run, "Proving", expand, lambda: [whole_tree(run.objective)])


def whole_tree(objective: Objective) -> Subtree:
    problem = objective.problem
    everything = _packed(objective, np.arange(len(problem.candidates) if problem.most_links else 0))
    root = _Node(Design(), True, everything, tuple(removable(objective, Design())) if problem.remove else ())
    return Subtree(0.0, 0.0, tuple(root))


def expand(
    objective: Objective,
    ranking: Ranking,
    subtree: Subtree,
    defer: Callable[[Design, float], None] | None = None,
) -> Sequence[Subtree]:
    """Links whose stations are still to be placed are not scored: `defer` gets them, with a least loss."""
    watch.check_time()
    problem = objective.problem
    node = _Node(*subtree.choices)
    design, allowed = node.design, _unpacked(node.allowed)
    still_removing = len(design.removed) < problem.remove
    uses_cuts = len(allowed) or (still_removing and not objective.monotone)
    bound = cut_bound(objective, replace(design, added=node.anchor)) if uses_cuts else None
    outlook = Outlook(objective, ranking, design, allowed, bound) if len(allowed) else None
    own_loss = max(subtree.least_loss, least_loss(bound.sums(design)) if bound else 0.0)
    root_matters = (
        node.with_root
        and objective.worth_finding(ranking, own_loss, problem.cost(design))
        and survives(problem, design)
    )
    if outlook is not None and not len(outlook.allowed):
        outlook = None
    if still_removing and outlook is not None:
        narrowed = node._replace(allowed=_packed(objective, outlook.allowed))
        cost = 0.0 if root_matters else outlook.least_cost.min()
        return _remove_one(
            objective, ranking, narrowed.within(subtree, min(own_loss, outlook.least_loss.min()), cost)
        )
    if still_removing:
        removals_only = node._replace(allowed="").within(subtree, own_loss)
        return _remove_one(objective, ranking, removals_only) if root_matters else []
    if root_matters and defer is not None:
        defer(design, own_loss)
    elif root_matters:
        scored = objective.score(design, loss_cutoff(problem, ranking))
        if scored.loss.low < math.inf:
            objective.offer(ranking, scored)
    if outlook is None:
        return []
    if outlook.links_left == 1:
        return _add_the_last(objective, ranking, subtree, outlook)
    return _add_one(objective, subtree, outlook, bound)


def _remove_one(objective: Objective, ranking: Ranking, subtree: Subtree) -> list[Subtree]:
    """A child for each link, as the most harmful of those still to be removed."""
    node = _Node(*subtree.choices)
    further = objective.problem.remove - len(node.design.removed) - 1
    links = np.array(node.removable, np.int64)
    harm = _removal_losses(objective, node, further)
    if harm is None:
        harm = np.zeros(len(links))
    order = np.argsort(harm, kind="stable")
    links, harm = links[order].tolist(), harm[order]
    children = []
    for place in range(further, len(links)):
        milder = tuple(links[:place]) if further else ()
        child = node._replace(design=removing(node.design, links[place]), removable=milder)
        # With links still to add, the loss after a removal only orders the children.
        children.append(child.within(subtree, 0.0 if node.allowed else harm[place] * (1 - 1e-12)))
    return [
        child for child in children if objective.worth_finding(ranking, child.least_loss, child.least_cost)
    ]


def _removal_losses(objective: Objective, node: _Node, further: int) -> Floats | None:
    """The loss without each removable link, where that is a bound and is worth its price."""
    losses = objective.removal_losses(node.design)
    if losses is not None:
        return losses[np.searchsorted(removable(objective, node.design), node.removable)]
    if objective.monotone and further and not node.allowed:
        return np.array([objective.score(removing(node.design, link)).loss.low for link in node.removable])
    return None


def _add_one(
    objective: Objective, subtree: Subtree, outlook: Outlook, bound: CutBound | None
) -> list[Subtree]:
    """A child for each of the most promising candidates, without those before it, and one for the rest."""
    node = _Node(*subtree.choices)
    order = np.argsort(-outlook.promise, kind="stable")
    if outlook.needs is not None:
        # Some link must cross the cut with the fewest choices.
        crosses = outlook.needs.crosses[outlook.allowed]
        order = order[crosses[order, crosses.sum(axis=0).argmin()]]
    left = np.ones(len(outlook.allowed), np.bool_)
    children = []
    for position in order[:_BRANCHES]:
        left[position] = False
        candidate = outlook.allowed[position]
        design = adding(node.design, candidate)
        anchor = design.added if bound is not None and bound.joins_parts[candidate] else node.anchor
        child = _Node(design, True, _packed(objective, outlook.allowed[left]), (), anchor)
        children.append(child.within(subtree, outlook.least_loss[position], outlook.least_cost[position]))
    if len(rest := order[_BRANCHES:]):
        others = node._replace(with_root=False, allowed=_packed(objective, outlook.allowed[left]))
        children.append(
            others.within(subtree, outlook.least_loss[rest].min(), outlook.least_cost[rest].min())
        )
    return children


def _add_the_last(
    objective: Objective, ranking: Ranking, subtree: Subtree, outlook: Outlook
) -> list[Subtree]:
    node = _Node(*subtree.choices)
    candidates, losses = outlook.allowed, outlook.least_loss
    order = np.argsort(losses, kind="stable")
    together = order if objective.monotone else order[:FLOW_CANDIDATES_AT_ONCE]
    additions = None
    if objective.problem.stations is None and len(order) >= (WORTH_ONE_PASS if objective.monotone else 2):
        additions = in_one_pass(objective, node.design, candidates[together], ranking)
    if additions is not None and additions.exact:
        additions.offer_to(ranking)
        leaves, rest = order[:0], order[len(together) :]
    else:
        if additions is not None:
            losses[together] = np.maximum(losses[together], additions.least_losses * (1 - 1e-12))
            order = np.argsort(losses, kind="stable")
        leaves, rest = order[:_LEAVES], order[_LEAVES:]
    children = [
        _Node(adding(node.design, candidates[leaf])).within(subtree, losses[leaf], outlook.least_cost[leaf])
        for leaf in leaves
    ]
    if len(rest):
        others = node._replace(with_root=False, allowed=_packed(objective, candidates[rest]))
        children.append(others.within(subtree, losses[rest].min(), outlook.least_cost[rest].min()))
    return children


def _packed(objective: Objective, candidates: Ints) -> str:
    bits = np.zeros(len(objective.problem.candidates) if len(candidates) else 0, np.bool_)
    bits[candidates] = True
    return np.packbits(bits).tobytes().hex()


def _unpacked(allowed: str) -> Ints:
    return np.flatnonzero(np.unpackbits(np.frombuffer(bytes.fromhex(allowed), np.uint8)))
