"""Linear inequalities that every design with at most a given loss meets. Each is proved in the docs."""

import math
from typing import NamedTuple

import numpy as np

from synth_evaluators.model.structure import Flags, Floats, Ints

from ..problem import Problem
from ..selection import Box
from .sites import Stakes, links_of, links_to_survive, stakes_of

_MOST_CELLS = 2_000_000  # of a table of node sets by links
_SURE = 1000.0  # −log of the failure of a link that never fails
_LINK_COUNTS = np.arange(1.0, 7.0)[:, None]
_LEAST_BREACH = 1e-3
_TERMS_PER_NODE = 20
_ROUNDING = 1e-9
_TINY = 1e-100


class Inequality(NamedTuple):
    """Σ links × x + the term, if there is one, ≥ least. A term is one cut's share of `CutRows.room`."""

    links: Floats
    least: float
    term: int | None = None


class CutRows:
    """Finds the inequalities that fractions of links break. They hold for every design within the box."""

    def __init__(self, problem: Problem, box: Box) -> None:
        self._problem, self._links, self._stakes = problem, links_of(problem), stakes_of(problem)
        self._nodes = len(problem.network.nodes)
        self._most_loss = min(box.most_loss * (1 + _ROUNDING), 2.0)
        self.room = max(self._most_loss - self._stakes.floor, _TINY)  # for the links' own failures
        with np.errstate(divide="ignore"):
            self._strength = np.minimum(-np.log(self._links.failure), _SURE)
        self._keys = np.random.default_rng(0).integers(2**40, size=self._nodes)
        self._joined, self._joined_stakes = self._surely_joined()
        self._overlap = self._most_overlap(box.most_cost)
        self._node_weights = self.node_weights() * (self._terminal_weight() > 0)
        # One for each node, and then the cuts', who share them by chance. Each kind sums to at most the loss.
        self.terms = self._nodes + _TERMS_PER_NODE * self._nodes

    def broken(self, built: Floats, terms: Floats) -> list[Inequality]:
        used = np.flatnonzero(built > 1e-7)
        sides = self.weak_sides(used, built[used])
        across = self.crossing(sides, used) * built[used]
        return self._single_cuts(sides, used, across) or self._terms(sides, used, across, terms)

    def weak_sides(self, used: Ints, built: Floats) -> Flags:
        """Each node, and the sets that grow from one by taking the node most strongly tied to them."""
        count, ties = self._nodes, np.zeros((self._nodes, self._nodes))
        ends = self._links.source[used], self._links.target[used]
        np.add.at(ties, ends, built * np.minimum(self._strength[used], 30.0))
        ties += ties.T
        np.fill_diagonal(ties, 0.0)
        node = np.arange(0, count, 1 + count**3 // (10 * _MOST_CELLS))
        starts, degree = np.arange(len(node)), ties.sum(axis=1)
        tied, step_of = np.zeros((len(node), count)), np.full((len(node), count), count)
        growth, keys = np.empty((count - 1, len(node))), np.empty((count - 1, len(node)), np.int64)
        for step in range(count - 1):
            growth[step], keys[step] = degree[node] - 2 * tied[starts, node], self._keys[node]
            step_of[starts, node], tied[starts, node] = step, -math.inf
            tied += ties[node]
            node = tied.argmax(axis=1)
        distinct = len(starts) + _distinct(keys.cumsum(axis=0)[1:-1].ravel(), self._keys.sum())
        most = _MOST_CELLS // max(count, len(used))
        steps, start = np.divmod(
            distinct[np.argsort(growth.cumsum(axis=0).ravel()[distinct])[:most]], len(starts)
        )
        return np.vstack((np.eye(count, dtype=np.bool_), step_of[start] <= steps[:, None]))

    def crossing(self, sides: Flags, links: Ints | slice) -> Flags:
        crossing: Flags = sides[..., self._links.source[links]] != sides[..., self._links.target[links]]
        return crossing

    def most_chance(self, sides: Flags) -> Floats:
        """Of each cut's links being all down."""
        shares = self._stakes.parted(sides)
        most = self.room / np.maximum(shares, self.room)
        if self._problem.score.is_worst_pair:
            return np.where(shares > 0, np.minimum(most, max(self._most_loss, _TINY)), most)
        return most

    def node_weights(self) -> Floats:
        """Times the nodes' chances of being cut off, they sum to at most the share of `room` that is lost."""
        by_cuts = self.cut_weights(np.eye(self._nodes, dtype=np.bool_))
        if (weight := self._terminal_weight()) == 0:
            return by_cuts
        # The terminal that is left out is at best an average one.
        terminals = np.isin(range(self._nodes), self._stakes.members)
        return np.where(terminals, weight * (1 - 1 / terminals.sum()), 0.0)

    def cut_weights(self, sides: Flags) -> Floats:
        """Likewise for cuts: their chances add up to the loss, but for states that several of them share."""
        keys, weights = self._keys * self._joined, np.zeros(len(sides))
        distinct = _distinct(sides @ keys, keys.sum())
        weights[distinct] = self._joined_stakes.parted(sides[distinct]) / (self._overlap * self.room)
        return weights

    def _terminal_weight(self) -> float:
        """Lomonosov and Polesskii: the terminals, but for any one, are cut off as if independently."""
        shares = self._stakes.shares
        return 0.0 if len(shares) > 1 or self.room >= shares[0] else -1 / math.log1p(-self.room / shares[0])

    def _single_cuts(self, sides: Flags, used: Ints, across: Floats) -> list[Inequality]:
        """A cut must reach the target alone, and by whole links."""
        needed = -np.log(self.most_chance(sides))
        counts = across.sum(axis=1)
        rows = []
        if least := links_to_survive(self._problem):
            inside = sides[:, list(self._problem.terminals)]
            lacking = (inside.any(axis=1) & ~inside.all(axis=1)) * (1 - counts / least)
            rows = [
                Inequality(self.crossing(sides[at], np.s_[:]) / least, 1.0) for at in self._worst(lacking)
            ]
        # Rounding cannot ask for more than one link beyond the strength that is needed.
        strength = self._strength[used]
        near = np.flatnonzero((needed > 0) & (across @ strength < needed + strength.max(initial=1.0)))
        lacking = 1 - (_parts_of_need(strength, needed[near, None, None]) * across[near, None]).sum(axis=2)
        for at in self._worst(lacking.max(axis=1, initial=0.0)):
            parts = _parts_of_need(self._strength, needed[near[at]])[lacking[at].argmax()]
            rows.append(Inequality(parts * self.crossing(sides[near[at]], np.s_[:]), 1.0))
        return rows

    def _worst(self, breaches: Floats) -> Ints:
        most = min(self._nodes, 1 + _MOST_CELLS // len(self._strength))
        worst = np.argsort(-breaches.round(6), kind="stable")[:most]
        return worst[breaches[worst] > _LEAST_BREACH]

    def _terms(self, sides: Flags, used: Ints, across: Floats, terms: Floats) -> list[Inequality]:
        """A cut's term is at least its weight times its chance."""
        count, keys = self._nodes, self._keys * self._joined
        inside = sides @ keys
        term = np.append(range(count), count + np.minimum(inside, keys.sum() - inside) % (self.terms - count))
        side = np.append(range(count), range(len(sides)))
        limits = _ChanceLimits.at(across, self._strength[used])
        weights = np.append(self._node_weights, self.cut_weights(sides))
        lacking = weights * limits.value[side] - terms[term]
        rows = []
        for at in self._worst(lacking * count):
            _, scale, whole, base, knee = (each[side[at]] for each in limits)
            parts = np.minimum(base + np.maximum(self._strength - knee, 0.0), whole)
            parts *= self.crossing(sides[side[at]], np.s_[:])
            rows.append(Inequality(weights[at] * scale * parts, weights[at] * scale * whole, term[at]))
        return rows

    def _surely_joined(self) -> tuple[Flags, Stakes]:
        """Nodes that every design within the box joins, and the groups among them."""
        from networkx.utils import UnionFind

        stakes, parts, joined = self._stakes, UnionFind(), np.zeros(self._nodes, np.bool_)
        for group in stakes.members[stakes.shares > self.room].tolist():
            parts.union(*group)
        joined[max(map(sorted, parts.to_sets()), key=len, default=[])] = True
        within = joined[stakes.members].all(axis=1)
        return joined, Stakes(stakes.members, stakes.shares * within, stakes.floor, self._nodes)

    def _most_overlap(self, most_cost: float) -> float:
        """The most cuts that are down, on average, when a group is parted."""
        links = self._links
        joins = links.source != links.target
        odds, cost = links.failure[joins] / (1 - links.failure[joins]), links.cost[joins]
        in_a_forest = np.sort(odds)[::-1][: self._nodes - 1].sum()
        if most_cost < math.inf:
            bought = most_cost * (odds[cost > 0] / cost[cost > 0]).max(initial=0.0)
            in_a_forest = min(in_a_forest, bought + odds[cost == 0].sum())
        if in_a_forest > 5:
            return math.inf
        return math.exp(in_a_forest) if self._stakes.members.shape[1] == 2 else 2 * math.exp(in_a_forest) - 1


class _ChanceLimits(NamedTuple):
    """For each cut: its chance ≥ scale × (whole − Σ over its links of (base + max(0, strength − knee)))."""

    value: Floats  # at the fractions that it was made for
    scale: Floats
    whole: Floats
    base: Floats
    knee: Floats

    @classmethod
    def at(cls, across: Floats, strength: Floats) -> "_ChanceLimits":
        """The tangent, or the secant between two whole numbers of links, whichever is higher here."""
        count, total, zero = across.sum(axis=1), across @ strength, np.zeros(len(across))
        links, knee = np.floor(count + 1e-6), np.minimum(total / np.maximum(count, 1e-9), 30.0)
        base, scale = -np.expm1(-knee), np.exp(-knee * links)
        beyond = (across * np.maximum(strength - knee[:, None], 0.0)).sum(axis=1)
        secant = np.array(
            [scale * (1 + base * (links - count) - beyond), scale, 1 + base * links, base, knee]
        )
        tangent = np.array([np.exp(-total), np.exp(-total), 1 + total, zero, zero])
        return cls(*np.where(secant[0] >= tangent[0] * (1 - 1e-6), secant, tangent))


def _parts_of_need(strength: Floats, needed: Floats | float) -> Floats:
    """[…, form, link]: what each link gives of a cut's need. The first forms round up to 1, 2, … links."""
    share = np.minimum(strength / needed * (1 + _ROUNDING), 1.0)
    rounded = (np.floor(share * (_LINK_COUNTS - 1)) + 1) / _LINK_COUNTS
    return np.concatenate((rounded, np.atleast_2d(share)), axis=-2)


def _distinct(keys: Ints, of_all: int) -> Ints:
    """One place for each way to split the nodes, from the sums of their keys on one side."""
    return np.unique(np.minimum(keys, of_all - keys), return_index=True)[1]
