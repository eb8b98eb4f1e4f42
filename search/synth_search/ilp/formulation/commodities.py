"""The variables that route traffic: a whole flow, a stream that may divide, or parts with their backups."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from synth_evaluators.flows import Flow

from ..solvers.model import Model
from .instance import Instance
from .plan import Path, Share, Shares
from .route_graphs import Pair, Routes, State, Step

_TRACE = 1e-7  # of a flow's rate: less than this on a route is the solver's rounding
_DIGITS = 12


def _new_terms() -> dict[int, float]:
    return defaultdict(float)


@dataclass
class Sums:
    """The model, and the sums to which every commodity adds its terms."""

    model: Model
    instance: Instance
    present: Mapping[int, int]  # the variable of each link that a design may lack
    left_out: dict[int, int] = field(default_factory=dict)  # each flow's variable: the share not carried
    loads: dict[int, dict[int, float]] = field(default_factory=lambda: defaultdict(_new_terms))  # by row
    base_loads: dict[int, float] = field(default_factory=_new_terms)
    hazard: dict[int, float] = field(default_factory=_new_terms)
    base_hazard: float = 0.0

    def add_flow(self, index: int, ends: Iterable[int], *, whole: bool) -> int:
        """The flow's variable, with what it costs at these ends wherever it goes."""
        instance, flow = self.instance, self.instance.flows[index]
        left_out = self.model.variable(f"left_out_f{index}", 0 if instance.carry_all else 1, whole=whole)
        self.left_out[index] = left_out
        for row in {row for end in ends for row in instance.node_rows[end]}:
            self.base_loads[row] += flow.rate
            self.loads[row][left_out] -= flow.rate
        hazard = flow.rate * instance.copies(flow) * instance.end_hazard(flow)
        self.base_hazard += hazard
        self.hazard[left_out] -= hazard
        return left_out

    def add_to_links(self, variables: Mapping[Step, int], rate: float) -> None:
        for step, variable in variables.items():
            for arc in map(self.instance.arcs.__getitem__, step.arcs):
                self.hazard[variable] += rate * arc.hazard
                for row in arc.rows:
                    self.loads[row][variable] += rate

    def need_links(self, users: Mapping[int, Mapping[int, float]], most: float) -> None:
        """A link that a design lacks carries nothing."""
        for link, terms in users.items():
            if link in self.present:
                self.model.at_most("built", {**terms, self.present[link]: -most}, 0)


class WholeFlow:
    """A 0-or-1 variable for each step of the route, and as many again for the backup."""

    def __init__(self, sums: Sums, index: int, steps: Sequence[Step]) -> None:
        self._sums, self._index = sums, index
        self._instance = instance = sums.instance
        self._flow = flow = instance.flows[index]
        self._routes = routes = instance.routes(flow)
        self._left_out = sums.add_flow(index, (flow.source, flow.target), whole=True)
        self._copies = [
            {step: sums.model.variable(f"{name}_f{index}_s{number}") for number, step in enumerate(steps)}
            for name in ("route", "backup")[: instance.copies(flow)]
        ]
        self._covers: dict[int, list[int]] = {}  # variables that are 1 when any of some others is
        for variables in self._copies:
            _conserve(sums.model, variables, [(routes, self._left_out, 1.0)])
            self._limit_length(variables)
            sums.add_to_links(variables, flow.rate)
        by_link = _link_users(self._copies)
        sums.need_links(by_link, 1)
        if len(self._copies) > 1:
            self._keep_apart(by_link.values())
        self._add_inner_nodes()
        self._add_risks()

    def shares(self, values: Sequence[float]) -> dict[int, Shares]:
        if values[self._left_out]:
            return {self._index: ()}
        paths = [self._path(variables, values) for variables in self._copies]
        found = tuple(path for path in paths if path is not None)
        return {self._index: (Share(self._flow.rate, found),) if len(found) == len(paths) else ()}

    def start(self, shares: Sequence[Shares]) -> dict[int, float]:
        if not shares[self._index]:
            return {self._left_out: 1.0}
        values = {
            variables[step]: 1.0
            for variables, path in zip(self._copies, shares[self._index][0].paths, strict=True)
            for step in _steps_along(self._routes, variables, path)
        }
        return values | {
            cover: 1.0 for cover, others in self._covers.items() if not values.keys().isdisjoint(others)
        }

    def _path(self, variables: Mapping[Step, int], values: Sequence[float]) -> Path | None:
        return self._routes.shortest(
            lambda step: 1 if step in variables and values[variables[step]] else math.inf
        )

    def _limit_length(self, variables: Mapping[Step, int]) -> None:
        instance, model = self._instance, self._sums.model
        if (hops := instance.hop_limit(self._flow)) < math.inf:
            model.at_most("hops", dict.fromkeys(variables.values(), 1.0), hops)
        if (weight := instance.weight_limit(self._flow)) < math.inf:
            weights = {variable: instance.weight(step.arcs) for step, variable in variables.items()}
            model.at_most("weight", weights, max(weight, 0.0))
        if (latency := instance.latency_limit(self._flow)) < math.inf:
            delays = {variable: instance.latency(step.arcs) for step, variable in variables.items()}
            model.at_most("latency", delays, latency)

    def _keep_apart(self, groups: Iterable[Iterable[int]]) -> None:
        for variables in groups:
            self._sums.model.at_most("disjoint", dict.fromkeys(variables, 1.0), 1)

    def _add_inner_nodes(self) -> None:
        instance, flow = self._instance, self._flow
        entering: dict[int, list[list[int]]] = defaultdict(lambda: [[] for _ in self._copies])
        for copy, variables in enumerate(self._copies):
            for step, variable in variables.items():
                for arc in step.arcs:
                    if (node := instance.arcs[arc].head) != flow.target:
                        entering[node][copy].append(variable)
        for node, by_copy in entering.items():
            passing = [variable for variables in by_copy for variable in variables]
            if instance.rules.backup in ("node", "risk"):
                self._keep_apart([passing])
            for row in instance.node_rows[node]:
                if instance.rules.backup == "link":  # both routes may pass, and reserve once
                    passing = [self._cover(f"passes_f{self._index}_n{node}", by_copy)]
                for variable in passing:
                    self._sums.loads[row][variable] += flow.rate

    def _add_risks(self) -> None:
        instance, flags = self._instance, defaultdict(list)
        for copy, variables in enumerate(self._copies if instance.network.risks else ()):
            exposed = defaultdict(list)
            for step, variable in variables.items():
                for risk in instance.risks_along(self._flow, step.arcs):
                    exposed[risk].append([variable])
            for risk, steps in exposed.items():
                flags[risk].append(self._cover(f"exposed_f{self._index}_c{copy}_r{risk}", steps))
                self._sums.hazard[flags[risk][-1]] += self._flow.rate * instance.risk_hazards[risk]
        if instance.rules.backup == "risk":
            self._keep_apart(flags.values())

    def _cover(self, name: str, groups: Sequence[Sequence[int]]) -> int:
        cover = self._sums.model.variable(name)
        for group in groups:
            self._sums.model.at_most("covers", dict.fromkeys(group, 1.0) | {cover: -1.0}, 0)
        self._covers[cover] = [variable for group in groups for variable in group]
        return cover


class Stream:
    """Flows from one source that may divide, as one amount on each step, in units of the smallest flow.

    It also relaxes whole flows. A backup then doubles the load on links, where the two routes never meet.
    """

    def __init__(self, sums: Sums, members: Sequence[int], steps: Sequence[Step]) -> None:
        self._instance = instance = sums.instance
        self._members = {index: instance.routes(instance.flows[index]) for index in members}
        flows = [instance.flows[index] for index in members]
        self._unit = min(flow.rate for flow in flows)
        total = math.fsum(flow.rate for flow in flows) / self._unit
        self._amounts = {
            step: sums.model.variable(f"amount_f{min(members)}_s{number}", total, whole=False)
            for number, step in enumerate(steps)
        }
        self._left_out = {index: sums.add_flow(index, (flows[0].source,), whole=False) for index in members}
        sent = [
            (self._members[index], left_out, flow.rate / self._unit)
            for (index, left_out), flow in zip(self._left_out.items(), flows, strict=True)
        ]
        _conserve(sums.model, self._amounts, sent)
        copies = max(map(instance.copies, flows))
        sums.add_to_links(self._amounts, self._unit * copies)
        sums.need_links(_link_users([self._amounts]), total / copies)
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
        values = _new_terms()
        for index, routes in self._members.items():
            rate = self._instance.flows[index].rate
            values[self._left_out[index]] = max(0.0, 1 - sum(share.rate for share in shares[index]) / rate)
            for share in shares[index]:
                for path in share.paths:
                    for step in _steps_along(routes, self._amounts, path):
                        values[self._amounts[step]] += share.rate / self._unit / len(share.paths)
        return values

    def _take(self, flow: Flow, routes: Routes, fraction: float, unspent: dict[Step, float]) -> Shares:
        """Peel the flow's paths off the stream, favouring those wide enough for all of it."""
        wanted, trace = flow.rate * fraction, flow.rate * _TRACE
        rates: dict[Path, float] = defaultdict(float)

        def length(step: Step) -> float:
            width = unspent.get(step, 0.0)
            return max(1.0, wanted / width) ** 2 if width > trace else math.inf

        while wanted > trace and (walk := routes.shortest_walk(length)) is not None:
            rate = min([wanted, *(unspent[step] for step in walk)])
            for step in walk:
                unspent[step] -= rate
            wanted -= rate
            rates[_without_loops(self._instance, tuple(arc for step in walk for arc in step.arcs))] += rate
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


def _conserve(model: Model, variables: Mapping[Step, int], sent: Iterable[tuple[Routes, int, float]]) -> None:
    """What leaves a state, less what enters it, is what starts there less what ends there."""
    balance: dict[State, dict[int, float]] = defaultdict(dict)
    supply: dict[State, float] = defaultdict(float)
    for step, variable in variables.items():
        balance[step.tail][variable] = 1.0
        balance[step.head][variable] = -1.0
    for routes, left_out, amount in sent:
        if routes.start != routes.end:
            for state, signed in ((routes.start, amount), (routes.end, -amount)):
                balance[state][left_out] = signed
                supply[state] += signed
    for state, terms in balance.items():
        model.exactly("conserve", terms, supply[state])


def _link_users(copies: Iterable[Mapping[Step, int]]) -> dict[int, dict[int, float]]:
    users: dict[int, dict[int, float]] = defaultdict(dict)
    for variables in copies:
        for step, variable in variables.items():
            for arc in step.arcs:
                users[arc // 2][variable] = 1.0
    return users


def _steps_along(routes: Routes, steps: Mapping[Step, int], path: Path) -> list[Step]:
    arcs = set(path)

    def length(step: Step) -> float:
        return 1 if arcs.issuperset(step.arcs) and step in steps else math.inf

    return routes.shortest_walk(length) or []


def _without_loops(instance: Instance, path: Path) -> Path:
    """A walk through states can pass a node twice. Cutting the loop out only lowers loads and lengths."""
    kept: list[int] = []
    for arc in path:
        kept.append(arc)
        tails = [instance.arcs[each].tail for each in kept]
        if (head := instance.arcs[arc].head) in tails:
            del kept[tails.index(head) :]
    return tuple(kept)
