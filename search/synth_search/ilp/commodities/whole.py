"""A flow that takes one route, and perhaps a backup."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from ..plan import Path, Share, Shares
from ..route_graphs import Routes, Step
from .steps import conserve, link_users, steps_along
from .sums import Sums


class WholeFlow:
    """A 0-or-1 variable for each step of the route, and as many again for the backup."""

    def __init__(self, sums: Sums, index: int, routes: Routes, steps: Sequence[Step]) -> None:
        self._sums, self._index, self._routes = sums, index, routes
        self._instance = instance = sums.instance
        self._flow = flow = instance.flows[index]
        self._left_out = sums.add_flow(index, (flow.source, flow.target), whole=True)
        self._copies = [
            {step: sums.model.variable(f"{name}_f{index}_s{number}") for number, step in enumerate(steps)}
            for name in ("route", "backup")[: instance.copies(flow)]
        ]
        self._covers: dict[int, list[int]] = {}  # variables that are 1 when any of some others is
        for variables in self._copies:
            conserve(sums.model, variables, [(routes, self._left_out, 1.0)])
            self._limit_length(variables)
            sums.add_to_links(variables, flow.rate)
        by_link = link_users(self._copies)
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
            for step in steps_along(self._routes, variables, path)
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
            weights = {variable: instance.arcs[step.arcs[0]].weight for step, variable in variables.items()}
            model.at_most("weight", weights, max(weight, 0.0))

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
        instance, unavoidable = self._instance, self._instance.end_risks(self._flow)
        flags = defaultdict(list)
        for copy, variables in enumerate(self._copies if instance.network.risks else ()):
            exposed = defaultdict(list)
            for step, variable in variables.items():
                for risk in frozenset().union(*(instance.arcs[arc].risks for arc in step.arcs)) - unavoidable:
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
