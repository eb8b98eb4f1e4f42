"""Where few candidates are left, list their sets outright: a step here costs a thousandth of a relaxation."""

import numpy as np

from synth_evaluators.model import Design
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..problem import Problem
from .enumeration_kernel import Choices, Sums, list_sets
from .relaxation import CutRelaxation, Limits
from .sites import links_of, links_to_survive, stakes_of

MOST_CANDIDATES = 48  # a set is the bits of one number
_MOST_STEPS, _MOST_SETS = 200_000, 1024
_ALL_CUTS_UP_TO = 11  # nodes
_ROUNDING = 1e-9


def listed_designs(
    problem: Problem, relaxed: CutRelaxation, design: Design, allowed: Ints, limits: Limits
) -> list[tuple[Design, float]] | None:
    """Each extension of the design that may lie in the box, with a least loss. None if they are too many."""
    if len(allowed) > MOST_CANDIDATES:
        return None
    links, rows, count = links_of(problem), relaxed.cuts, len(problem.network.nodes)
    # One node's links after another's, so that the degrees are settled early.
    allowed = allowed[np.argsort(np.minimum(links.source, links.target)[allowed], kind="stable")]
    built = np.array([*design.added, *range(len(problem.candidates), len(links.cost))], np.int64)
    alone = np.eye(count, dtype=np.bool_)
    if count <= _ALL_CUTS_UP_TO:
        sides = (np.arange(1, 2 ** (count - 1))[:, None] >> np.arange(count) & 1).astype(np.bool_)
    else:
        used = np.append(built, allowed[limits.built[allowed] > 0])
        sides = rows.weak_sides(used, np.ones(len(used)))[: 2**_ALL_CUTS_UP_TO]

    def sums(sides: Flags, weights: Floats, depths: int) -> Sums:
        chance = np.where(rows.crossing(sides, built), links.failure[built], 1.0).prod(axis=1)
        return Sums(weights * (1 - _ROUNDING), rows.most_chance(sides), np.tile(chance, (depths, 1)))

    depths = len(allowed) + 2
    lacking = (
        np.isin(range(count), problem.terminals) * links_to_survive(problem) * (len(problem.terminals) > 1)
    )
    lacking = lacking - rows.crossing(alone, built).sum(axis=1)
    money, slack = relaxed.box.most_cost * (1 + _ROUNDING), relaxed.most * (1 + _ROUNDING) - limits.least
    left = np.array([money - problem.cost(design), problem.links_left(design), slack])
    found, totals = np.empty(_MOST_SETS, np.int64), np.empty(_MOST_SETS)
    listed = list_sets(
        _choices(problem, allowed, rows.crossing(alone, allowed).T, limits),
        sums(alone, rows.node_weights(), depths),
        sums(sides, rows.cut_weights(sides), 1),
        rows.crossing(sides, allowed) @ (1 << np.arange(len(allowed))),
        np.tile(lacking.astype(np.float64), (depths, 1)),
        np.tile(left, (depths, 1)),
        _MOST_STEPS,
        found,
        totals,
    )
    if listed < 0:
        return None
    taken = (found[:listed, None] >> np.arange(len(allowed)) & 1).astype(np.bool_)
    losses = (stakes_of(problem).floor + totals[:listed] * rows.room) * (1 - _ROUNDING)
    return [(design.adding(*allowed[each]), loss) for each, loss in zip(taken, losses.tolist(), strict=True)]


def _choices(problem: Problem, allowed: Ints, at_node: Flags, limits: Limits) -> Choices:
    links = links_of(problem)
    failure, cost = links.failure[allowed], links.cost[allowed]
    uses = np.zeros((len(allowed), 2, 3))
    uses[:, 0, 2] = limits.least_without[allowed] - limits.least
    uses[:, 1] = np.column_stack(
        (cost, problem.builds_link[allowed], limits.least_with[allowed] - limits.least)
    )

    def from_each_on(combine: np.ufunc, values: Floats, neutral: float) -> Floats:
        table = np.vstack((np.where(at_node, values[:, None], neutral), np.full(at_node.shape[1], neutral)))
        return np.ascontiguousarray(combine.accumulate(table[::-1])[::-1])

    return Choices(
        links.source[allowed],
        links.target[allowed],
        failure,
        uses,
        from_each_on(np.minimum, failure, 1.0),
        from_each_on(np.minimum, cost, np.inf),
        from_each_on(np.add, np.ones(len(allowed)), 0.0),
    )
