"""What a failure asks of capacity even if flows may split, and take any route: the bound on cost.

Give each capacity a length of at least 0. Then Σ length × capacity is at least Σ rate × the distance
between a flow's ends. A cut is the case of lengths 0 and 1, and a linear program finds the others.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synth_evaluators import watch
from synth_evaluators.flows.readmission import Readmitter
from synth_evaluators.lazy import cached_property
from synth_evaluators.model.network import without_capacities
from synth_evaluators.model.numbering import Element, Numbering
from synth_evaluators.model.structure import Flags, Floats, Ints

from ..cut_sets import grown_sets
from ..milp import Milp, Row
from ..problem import Problem
from .catalogue import catalogue_of
from .judge import NOTHING, failures_of, position_of

_MOST_COLUMNS = 60_000  # of the linear program; larger networks get cuts alone
_ROUNDING = 1e-9
_LEAST_OVERLOAD = 1e-6  # in mean rates
_CASES_A_CUT = 3
_SETS_VARIED = 40
_MOST_CELLS = 4_000_000  # of a table of node sets by flows or links


class Case(NamedTuple):
    """One failure, with the flows that no design can exempt."""

    up: Flags  # by link
    required: Flags  # by flow
    rates: Floats  # likewise, and 0 for the others


class Need(NamedTuple):
    """Σ over links of `installed` if it is present, and `per_unit` × what modules add, reaches `traffic`."""

    installed: Floats
    per_unit: Floats
    traffic: float


class SplitRerouting:
    def __init__(self, problem: Problem, kind: str) -> None:
        self._problem, self._kind = problem, kind
        self._catalogue = catalogue = catalogue_of(problem)
        network = problem.network
        self.readmitter = Readmitter(without_capacities(network), problem.settings)
        self.flows = flows = self.readmitter.flows
        self.counted: Flags = (flows["demand"] >= 0) | _has_fixed_management(problem)
        self._rates = flows["rate"] * self.counted
        self.total = float(self._rates.sum())
        # No capacity need exceed all the traffic, which leaves none infinite.
        self._installed = np.minimum(catalogue.installed, self.total)
        self._nodes = np.minimum([node.capacity for node in network.nodes], self.total)
        self._one_way = np.array([link.one_way for link in catalogue.links], np.bool_)
        replaced = {each.replaces for each in problem.candidates}
        self._unsure = [link for link in range(catalogue.existing) if problem.removals or link in replaced]
        self._tightest = np.zeros((0, len(network.nodes)), np.bool_)
        self._rng = np.random.default_rng(0)
        self._cases: dict[Element | None, Case] = {}

    def failures(self, present: Floats) -> list[Element | None]:
        """None is nothing down. Links are numbered as in the catalogue, and an absent one cannot fail."""
        network = self._problem.network
        if self._kind == "link":
            failures = [Element("link", link) for link in np.flatnonzero(present > _ROUNDING).tolist()]
        else:
            failures = [Numbering(network).element(each) for each in failures_of(network, self._kind)[1:]]
        return [None, *failures]

    def case(self, failure: Element | None) -> Case:
        if failure not in self._cases:
            catalogue, network = self._catalogue, self._problem.network
            up, required = np.ones(len(catalogue.links), np.bool_), self.counted
            if failure is not None:
                up = ~self._taken_down(failure)
                is_new = failure.kind == "link" and failure.number >= catalogue.existing
                position = NOTHING if is_new else position_of(network, failure)
                required = required & ~self.readmitter.admit([[position, *self._unsure]]).lost[0]
            self._cases[failure] = Case(up, required, self._rates * required)
        return self._cases[failure]

    def tight_cuts(self, present: Floats, bought: Floats, margin: float) -> Iterator[Need]:
        """Cuts with less than this to spare, tightest first, each under the failures that strain it most."""
        sets = self._node_sets((self._installed[:, 0] + 1e-9 * self.total) * present + bought)
        if not len(sets):
            return
        cases, ends = list(map(self.case, self.failures(present))), self._catalogue.ends
        up, rates = np.array([each.up for each in cases]), np.array([each.rates for each in cases])
        out, back = (sets[:, ends[:, way]] & ~sets[:, ends[:, 1 - way]] for way in (0, 1))
        leaving = sets[:, self.flows["source"]] & ~sets[:, self.flows["target"]]
        crossing = sets[:, self.flows["source"]] != sets[:, self.flows["target"]]
        two_way, shared = ~self._one_way, self._catalogue.installed[:, 2] < np.inf
        ways = np.minimum(self._installed[:, :2], self._installed[:, 2:])
        kinds = [(leaving, out * ways[:, 0] + back * two_way * ways[:, 1], (out | back & two_way) * 1.0)]
        if shared.any():
            both = np.where(shared, self._installed[:, 2], ways[:, 0] + two_way * ways[:, 1])
            kinds.append((crossing, (out | back) * both, (out | back) * (1.0 + (two_way & ~shared))))
        tables, spares = [], []
        for flows, installed, per_unit in kinds:
            traffic = flows @ rates.T
            spare = np.where(traffic > 0, (installed * present + per_unit * bought) @ up.T - traffic, np.inf)
            tables.append((installed, per_unit, traffic))
            spares.append(spare)
        spare = np.array(spares)
        self._tightest = sets[np.argsort(spare.min(axis=(0, 2)), kind="stable")[:_SETS_VARIED]]
        straining = np.zeros(spare.shape, np.bool_)
        np.put_along_axis(straining, np.argsort(spare, kind="stable")[..., :_CASES_A_CUT], True, axis=2)
        tight = straining & (spare < margin)
        for kind, row, case in np.argwhere(tight)[np.argsort(spare[tight], kind="stable")]:
            installed, per_unit, traffic = tables[kind]
            yield Need(
                installed[row] * up[case], per_unit[row] * up[case], traffic[row, case] * (1 - _ROUNDING)
            )

    @cached_property
    def columns(self) -> int:
        return len(np.unique(self.flows["source"][self._rates > 0])) * 2 * len(self._catalogue.links)

    def unmet_need(self, failure: Element | None, present: Floats, bought: Floats) -> Need | None:
        """Why these capacities cannot carry that failure's flows, if the linear program shows that."""
        if not 0 < self.columns <= _MOST_COLUMNS:
            return None
        case = self.case(failure)
        links = (self._installed * present[:, None] + bought[:, None]) * case.up[:, None]
        if (lengths := self._program.lengths(np.append(links, self._nodes), case.rates)) is None:
            return None
        of_links, of_nodes = lengths[: links.size].reshape(-1, 3) * case.up[:, None], lengths[links.size :]
        ends = self._catalogue.ends
        arcs = of_links[:, :2] + of_links[:, 2:] + of_nodes[ends[:, ::-1]]
        arcs[~case.up], arcs[self._one_way, 1] = np.inf, np.inf
        needed = np.flatnonzero(case.rates)
        sources, rows = np.unique(self.flows["source"][needed], return_inverse=True)
        distances = _distances(len(of_nodes), ends, arcs, sources) + of_nodes[sources, None]
        # A shorter distance only weakens the inequality, and keeps it finite where no route is left.
        distance = np.minimum(distances[rows, self.flows["target"][needed]], 1 + lengths.sum())
        traffic = float(case.rates[needed] @ distance) * (1 - _ROUNDING) - float(of_nodes @ self._nodes)
        need = Need((of_links * self._installed).sum(axis=1), of_links.sum(axis=1), traffic)
        return need if need.installed @ present + need.per_unit @ bought < traffic * (1 - 1e-6) else None

    def _node_sets(self, weights: Floats) -> Flags:
        """Sets grown along heavy links, and the last round's tightest with any one node moved."""
        count = len(self._nodes)
        most_nodes = _MOST_CELLS // (count * max(len(self.flows), len(self._catalogue.links), count))
        if not most_nodes:
            return self._tightest
        noisy = weights * self._rng.uniform(0.5, 1.5, len(weights))
        grown = grown_sets(count, self._catalogue.ends, noisy, most_nodes)
        varied = self._tightest[:most_nodes, None] ^ np.eye(count + 1, count, dtype=np.bool_)
        packed = np.packbits(np.vstack((grown, ~grown, varied.reshape(-1, count))), axis=1)
        return np.unpackbits(np.unique(packed, axis=0), axis=1, count=count).astype(np.bool_)

    def _taken_down(self, failure: Element) -> Flags:
        links, nodes = self._catalogue.links, self._problem.network.nodes
        if failure.kind == "link":
            return np.isin(np.arange(len(links)), failure.number)
        if failure.kind == "node":
            return np.array([failure.number in (link.source, link.target) for link in links], np.bool_)
        struck = ((*link.risks, *nodes[link.source].risks, *nodes[link.target].risks) for link in links)
        return np.array([failure.number in risks for risks in struck], np.bool_)

    @cached_property
    def _program(self) -> "_LeastOverload":
        limited = np.append(self._catalogue.installed < np.inf, self._nodes < self.total)
        limited[: 3 * len(self._one_way)].reshape(-1, 3)[:, :2] = True  # a link that is down has no room
        return _LeastOverload(self, self._rates, self._catalogue.ends, self._one_way, limited)


class _LeastOverload:
    """Flows grouped by source. Capacities and rates are fixed columns, so each solve starts from the last."""

    def __init__(
        self, split: SplitRerouting, rates: Floats, ends: Ints, one_way: Flags, limited: Flags
    ) -> None:
        self._limited, self._flows = np.flatnonzero(limited), np.flatnonzero(rates)
        self._size, self._unit = len(limited), float(rates[self._flows].mean())
        source, target = split.flows["source"][self._flows], split.flows["target"][self._flows]
        most = 2 * split.total / self._unit
        self._milp = milp = Milp(presolve="off")
        tails, heads = ends.ravel(), ends[:, ::-1].ravel()
        usable = np.column_stack((np.ones_like(one_way), ~one_way)).ravel() * most
        sources = np.unique(source)
        amounts = np.array([milp.add_columns(np.zeros(len(tails)), 0.0, usable) for _ in sources])
        self._rates = milp.add_columns(np.zeros(len(source)))
        self._capacities = milp.add_columns(np.zeros(len(self._limited)))
        overloads = milp.add_columns(np.ones(len(self._limited)), 0.0, most)
        # A flow whose ends nothing joins would leave the program with no solution, and no lengths.
        dropped = milp.add_columns(np.full(len(source), float(self._size)), 0.0, most)

        rows, link_rows = [], 3 * len(ends)
        for at, capacity, overload in zip(self._limited.tolist(), self._capacities, overloads, strict=True):
            link, way = divmod(at, 3)
            if at < link_rows:
                loads = amounts[:, [2 * link + way] if way < 2 else [2 * link, 2 * link + 1]].ravel()
            else:
                loads = np.append(amounts[:, heads == at - link_rows], self._rates[source == at - link_rows])
            rows.append(Row([*loads, capacity, overload], [*[-1.0] * len(loads), 1.0, 1.0], least=0.0))
        for origin, amount in zip(sources, amounts, strict=True):
            watch.check_time()
            for node in range(self._size - link_rows):
                if node != origin:
                    ending = (source == origin) & (target == node)
                    into = np.append(amount[heads == node], dropped[ending])
                    out = np.append(amount[tails == node], self._rates[ending])
                    rows.append(Row([*into, *out], [*[1.0] * len(into), *[-1.0] * len(out)], 0.0, 0.0))
        milp.add_rows(rows)

    def lengths(self, capacities: Floats, rates: Floats) -> Floats | None:
        """The dual price of each capacity, unless all the flows fit."""
        for columns, values in (
            (self._capacities, capacities[self._limited]),
            (self._rates, rates[self._flows]),
        ):
            self._milp.set_ends(columns, values / self._unit, values / self._unit)
        if (found := self._milp.relax()) is None or found.bound < _LEAST_OVERLOAD:
            return None
        lengths = np.zeros(self._size)
        lengths[self._limited] = found.duals[: len(self._limited)]
        return np.where(lengths > 1e-7, lengths, 0.0)


def _distances(nodes: int, ends: Ints, lengths: Floats, sources: Ints) -> Floats:
    """[source, node], by Bellman and Ford."""
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    distances = np.full((nodes, len(sources)), np.inf)
    distances[sources, np.arange(len(sources))] = 0.0
    while ((further := distances[tails] + lengths.reshape(-1, 1)) < distances[heads]).any():
        np.minimum.at(distances, heads, further)
    return distances.T


def _has_fixed_management(problem: Problem) -> bool:
    """Whether the management flows are the same in every design and after every failure."""
    network, placement = problem.network, problem.network.placement
    if problem.stations is not None or placement is None or network.management is None:
        return False
    managed = sum(not node.junction for node in network.nodes) - 1 - len(placement.stations)
    return not placement.stations or (
        len(placement.assignment) == managed and not network.management.failover
    )
