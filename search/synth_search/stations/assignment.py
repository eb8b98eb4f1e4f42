"""The assignment of least value in a table, for given hosts. With size limits, a transportation problem."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Placement
from synth_evaluators.model.structure import Floats, Ints

from .costs import CostTable
from .rules import StationRules


class _Chain(NamedTuple):
    """Nodes that each move on to the next station, so that only the first and the last change size."""

    extra: float
    stations: tuple[int, ...]


class Assigner:
    """A *choice* gives each member, in rising order, the position of its station among the rising hosts."""

    def __init__(
        self, table: CostTable, rules: StationRules, hosts: Sequence[int], columns: list[int] | None = None
    ) -> None:
        """The first host is the central station. A table of some hosts only needs their `columns`, rising."""
        self.rules = rules
        self.central = hosts[0]
        self.hosts = sorted(hosts)
        self.members = sorted(set(rules.managed).difference(hosts))
        self._unit = table.unit[:, columns or self.hosts][self.members]
        self.costs: Floats = table.weights[self.members, None] * self._unit
        self.fixed = table.fixed + float(table.hosting[self.hosts].sum())

    def best(self, first: Sequence[int] = ()) -> Ints | None:
        """The best choice that starts like this, or None when the size limits leave none."""
        choice = self.unlimited(first)
        if self.rules.limits_sizes and not self._meet_limits(choice, len(first)):
            return None
        return choice

    def unlimited(self, first: Sequence[int] = ()) -> Ints:
        """The best choice that starts like this, with no regard to the size limits."""
        choice: Ints = self._unit.argmin(axis=1)
        choice[: len(first)] = first
        return choice

    def terms(self, choice: Ints) -> Floats:
        terms: Floats = self.costs[np.arange(len(choice)), choice]
        return terms

    def value(self, choice: Ints) -> float:
        return self.fixed + float(self.terms(choice).sum())

    def placement(self, choice: Sequence[int]) -> Placement:
        stations = tuple([host for host in self.hosts if host != self.central])
        managers = [self.hosts[position] for position in choice]
        return Placement(self.central, stations, tuple(zip(self.members, managers, strict=True)))

    def _meet_limits(self, choice: Ints, settled: int) -> bool:
        """Successive shortest paths: relieve the full stations, then fill the short ones."""
        least, most = self.rules.min_nodes, self.rules.max_nodes
        for limit, givers_must_give in ((most, True), (least, False)):
            while True:
                sizes = np.bincount(choice, minlength=len(self.hosts))
                givers, takers = np.flatnonzero(sizes > limit), np.flatnonzero(sizes < limit)
                if not len(givers if givers_must_give else takers):
                    break
                if not self._shift(choice[settled:], self.costs[settled:], givers.tolist(), takers.tolist()):
                    return False
        return True

    def _shift(self, choice: Ints, costs: Floats, givers: list[int], takers: list[int]) -> bool:
        """Move one node's worth from a giver to a taker, along the cheapest chain, if there is one."""
        watch.check_time()
        extra = costs - costs[np.arange(len(choice)), choice][:, None]
        steps = np.full((len(self.hosts), len(self.hosts)), np.inf)
        np.minimum.at(steps, choice, extra)
        chains = _cheapest_chains(steps.tolist(), givers)
        reached = [chains[taker] for taker in takers if taker in chains]
        if not reached:
            return False
        stations = min(reached).stations
        movers = [
            int(np.where(choice == here, extra[:, there], np.inf).argmin())
            for here, there in pairwise(stations)
        ]
        choice[movers] = stations[1:]
        return True


def best_placement(table: CostTable, rules: StationRules, hosts: Sequence[int]) -> Placement:
    """The hosts, of which the first is the central one, with their best assignment."""
    assigner = Assigner(table, rules, hosts)
    choice = assigner.best()
    assert choice is not None
    return assigner.placement(choice.tolist())


def _cheapest_chains(steps: list[list[float]], starts: list[int]) -> dict[int, _Chain]:
    """Bellman-Ford. No chain returns to a station, so rounding cannot turn a free loop into a gain."""
    chains = {start: _Chain(0.0, (start,)) for start in starts}
    changed = starts
    while changed:
        ends, changed = dict.fromkeys(changed), []
        for here in ends:
            extra, stations = chains[here]
            for there, step in enumerate(steps[here]):
                known = chains[there].extra if there in chains else np.inf
                if extra + step < known and there not in stations:
                    chains[there] = _Chain(extra + step, (*stations, there))
                    changed.append(there)
    return chains
