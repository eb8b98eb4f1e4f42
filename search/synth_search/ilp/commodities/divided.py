"""Flows that may divide among routes, alone or each part with its backup."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from synth_evaluators.flows import Flow

from ..plan import Path, Share, Shares
from ..route_graphs import Routes, Step, without_loops
from ..route_pairs import Pair
from .steps import conserve, link_users, steps_along
from .sums import Sums, new_terms

_TRACE = 1e-7  # of a flow's rate: less than this on a route is the solver's rounding
_DIGITS = 12


class Stream:
    """Flows from one source that may divide, as one amount on each step, in units of the smallest flow.

    It also relaxes whole flows. A backup then doubles the load on links, where the two routes never meet.
    """

    def __init__(self, sums: Sums, members: Mapping[int, Routes], steps: Sequence[Step]) -> None:
        self._instance = instance = sums.instance
        self._members = members
        flows = [instance.flows[index] for index in members]
        self._unit = min(flow.rate for flow in flows)
        total = math.fsum(flow.rate for flow in flows) / self._unit
        self._amounts = {
            step: sums.model.variable(f"amount_f{min(members)}_s{number}", total, whole=False)
            for number, step in enumerate(steps)
        }
        self._left_out = {index: sums.add_flow(index, (flows[0].source,), whole=False) for index in members}
        sent = [
            (members[index], left_out, flow.rate / self._unit)
            for (index, left_out), flow in zip(self._left_out.items(), flows, strict=True)
        ]
        conserve(sums.model, self._amounts, sent)
        copies = max(map(instance.copies, flows))
        sums.add_to_links(self._amounts, self._unit * copies)
        sums.need_links(link_users([self._amounts]), total / copies)
        unavoidable = frozenset().union(*map(instance.end_risks, flows))
        for step, variable in self._amounts.items():
            for arc in map(instance.arcs.__getitem__, step.arcs):
                sums.hazard[variable] += self._unit * instance.risk_hazard(arc.risks - unavoidable)
                for row in instance.node_rows[arc.head]:
                    sums.loads[row][variable] += self._unit

    def shares(self, values: Sequence[float]) -> dict[int, Shares]:
        unspent = {step: values[variable] * self._unit for step, variable in self._amounts.items()}
        flows = self._instance.flows
        return {
            index: self._take(flows[index], self._members[index], 1 - values[self._left_out[index]], unspent)
            for index in sorted(self._members, key=lambda index: -flows[index].rate)
        }

    def start(self, shares: Sequence[Shares]) -> dict[int, float]:
        values = new_terms()
        for index, routes in self._members.items():
            rate = self._instance.flows[index].rate
            values[self._left_out[index]] = max(0.0, 1 - sum(share.rate for share in shares[index]) / rate)
            for share in shares[index]:
                for path in share.paths:
                    for step in steps_along(routes, self._amounts, path):
                        values[self._amounts[step]] += share.rate / self._unit / len(share.paths)
        return values

    def _take(self, flow: Flow, routes: Routes, fraction: float, unspent: dict[Step, float]) -> Shares:
        """Peel the flow's paths off the stream, favouring those wide enough for all of it."""
        wanted, trace = flow.rate * fraction, flow.rate * _TRACE
        rates: dict[Path, float] = defaultdict(float)

        def length(step: Step) -> float:
            width = unspent.get(step, 0.0)
            return max(1.0, wanted / width) ** 2 if width > trace else math.inf

        while (
            wanted > trace and (walk := routes.graph.shortest(routes.start, routes.end, length)) is not None
        ):
            rate = min([wanted, *(unspent[step] for step in walk)])
            for step in walk:
                unspent[step] -= rate
            wanted -= rate
            rates[without_loops(self._instance, tuple(arc for step in walk for arc in step.arcs))] += rate
        return tuple(
            Share(_rounded(rate), (path,)) for path, rate in sorted(rates.items(), key=lambda item: -item[1])
        )


class ProtectedParts:
    """A variable for the share of one flow on each of its pairs."""

    def __init__(self, sums: Sums, index: int, pairs: Sequence[Pair]) -> None:
        instance, model = sums.instance, sums.model
        self._index = index
        self._flow = flow = instance.flows[index]
        self._left_out = sums.add_flow(index, (), whole=False)
        self._parts = {
            pair: model.variable(f"part_f{index}_p{number}", whole=False) for number, pair in enumerate(pairs)
        }
        model.exactly("conserve", dict.fromkeys([self._left_out, *self._parts.values()], 1.0), 1)
        users: dict[int, dict[int, float]] = defaultdict(dict)
        for pair, variable in self._parts.items():
            for row in instance.rows_of(flow, pair):
                sums.loads[row][variable] += flow.rate
            for path in pair:
                sums.hazard[variable] += flow.rate * (instance.hazard(flow, path) - instance.end_hazard(flow))
                for arc in path:
                    users[arc // 2][variable] = 1.0
        sums.need_links(users, 1)

    def shares(self, values: Sequence[float]) -> dict[int, Shares]:
        used = [(values[part], pair) for pair, part in self._parts.items() if values[part] > _TRACE]
        largest_first = sorted(used, reverse=True)
        return {
            self._index: tuple(Share(_rounded(self._flow.rate * part), pair) for part, pair in largest_first)
        }

    def start(self, shares: Sequence[Shares]) -> dict[int, float]:
        values: dict[int, float] = defaultdict(float)
        for rate, paths in shares[self._index]:
            if (part := self._parts.get((min(paths), max(paths)))) is not None:
                values[part] += rate / self._flow.rate
        values[self._left_out] = max(0.0, 1 - sum(values.values()))
        return values


def _rounded(rate: float) -> float:
    return float(f"{rate:.{_DIGITS}g}")
