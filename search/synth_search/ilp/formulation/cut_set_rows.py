"""Finding the cut-set inequalities that a fractional purchase breaks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synth_evaluators import watch
from synth_evaluators.model.structure import Floats

from ...cut_sets import grown_sets, most_violated
from ...milp import Row
from .instance import Instance
from .plan import SPLIT_TOLERANCE
from .purchase_model import PurchaseModel

_ALL_SETS_UP_TO = 11  # nodes
_MOST_ENTRIES = 2_000_000  # sets × columns
_MOST_ROWS = 150  # in a round
_MOVES, _MOVED_SETS, _MOST_TRIED = 6, 40, 300
_NEARLY_BROKEN = 0.5


class Supply(NamedTuple):
    """What a link gives to a cut that it crosses: by itself, and for each unit of its modules' capacity."""

    installed: Floats
    per_module: Floats


class CutSetRows:
    """Its rows hold for every purchase that carries these flows, however they are routed or split.

    They name a `PurchaseModel`'s variables, which come first in every model and so keep their numbers.
    """

    def __init__(self, instance: Instance, buying: PurchaseModel, flows: Sequence[int], seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        links, self._node_count = instance.network.links, len(instance.network.nodes)
        self._ends = np.array([(link.source, link.target) for link in links], np.int64).reshape(-1, 2)
        self._columns = np.array([*buying.present.values(), *buying.counts.values()], np.int64)
        self._links = np.array([*buying.present, *(link for link, _ in buying.counts)], np.int64)
        self._is_link = np.arange(len(self._columns)) < len(buying.present)
        sizes = (links[link].modules[module].capacity for link, module in buying.counts)
        self._sizes = np.array([0.0] * len(buying.present) + list(sizes))
        self._fixed = np.array([link not in buying.present for link in range(len(links))], np.bool_)
        self._most_sets = _MOST_ENTRIES // max(len(self._columns), len(links), 1)
        self._out, self._back, self._both = _supplies(instance)
        self._copies = 2 if instance.rules.backup else 1
        # A route and its backup share no link, so each takes the whole rate across the cut.
        share = self._copies * (1 - SPLIT_TOLERANCE) / instance.rules.max_utilization
        self._traffic = np.zeros((self._node_count, self._node_count))
        for flow in map(instance.flows.__getitem__, flows):
            self._traffic[flow.source, flow.target] += flow.rate * share

    def broken_by(self, values: Floats) -> list[Row]:
        """The rows that these values of a model's variables break furthest."""
        bought, count = values[self._columns], self._node_count
        found: dict[bytes, tuple[float, Row]] = {}
        sets, seen = self._node_sets(bought), set[bytes]()
        for _ in range(_MOVES if count > _ALL_SETS_UP_TO else 1):
            fresh = {each.tobytes(): place for place, each in enumerate(sets)}
            sets = sets[[place for name, place in fresh.items() if name not in seen]]
            seen.update(fresh)
            spare = np.full(len(sets), np.inf)
            for capacities, needs in self._inequalities(sets):
                capacities = np.minimum(capacities, np.maximum(needs, 0)[:, None])
                spare = np.minimum(spare, own := _spare(capacities, needs, bought))
                for place in np.argsort(own)[: min(_MOST_TRIED, (own < _NEARLY_BROKEN).sum())]:
                    watch.check_time()
                    if broken := most_violated(capacities[place], needs[place], bought):
                        distance, coefficients, least = broken
                        used = np.flatnonzero(coefficients)
                        row = Row(self._columns[used], coefficients[used], least)
                        found[np.append(coefficients, least).tobytes()] = distance, row
            # Move one node into or out of each of the tightest sets.
            spare += self._rng.random(len(spare)) * _NEARLY_BROKEN
            tightest = sets[np.argsort(spare)[: max(1, min(_MOVED_SETS, self._most_sets // count))]]
            sets = (tightest[:, None] ^ np.eye(count, dtype=np.bool_)).reshape(-1, count)
            sets ^= sets[:, :1].copy()
        return [row for _, row in sorted(found.values(), key=lambda each: -each[0])[:_MOST_ROWS]]

    def _node_sets(self, bought: Floats) -> NDArray[np.bool_]:
        count = self._node_count
        if count <= _ALL_SETS_UP_TO:
            return (np.arange(2, 1 << count, 2)[:, None] >> np.arange(count) & 1).astype(np.bool_)
        capacity = np.minimum(self._both.installed, self._traffic.sum())
        each = np.where(self._is_link, capacity[self._links], self._sizes) * bought
        weights = capacity * self._fixed + np.bincount(self._links, each, len(capacity))
        most_nodes = max(1, self._most_sets // count)
        return grown_sets(count, self._ends, weights * self._rng.lognormal(0, 0.5, len(weights)), most_nodes)

    def _inequalities(self, sets: NDArray[np.bool_]) -> Iterator[tuple[Floats, Floats]]:
        """[set, column] and [set]: Σ capacity × column ≥ need, for each way across the sets' edges."""
        source, target = sets[:, self._ends[:, 0]], sets[:, self._ends[:, 1]]
        leaves, enters = source & ~target, target & ~source
        sent, received = ((sets @ each * ~sets).sum(axis=1) for each in (self._traffic, self._traffic.T))
        yield self._inequality(sent, (leaves, self._out), (enters, self._back))
        yield self._inequality(received, (enters, self._out), (leaves, self._back))
        yield self._inequality(sent + received, (leaves | enters, self._both))
        if self._is_link.any():
            any_link = Supply(np.ones(len(self._ends)), np.zeros(len(self._ends)))
            yield self._inequality((sent + received > 0) * float(self._copies), (leaves | enters, any_link))

    def _inequality(self, traffic: Floats, *ways: tuple[NDArray[np.bool_], Supply]) -> tuple[Floats, Floats]:
        capacities, needs = np.zeros((len(traffic), len(self._columns))), traffic
        for crosses, (installed, per_module) in ways:
            each = np.where(self._is_link, installed[self._links], per_module[self._links] * self._sizes)
            capacities += np.where(crosses[:, self._links], each, 0.0)
            needs = needs - np.where(crosses & self._fixed, installed, 0.0).sum(axis=1)
        return capacities, needs


def _spare(capacities: Floats, needs: Floats, bought: Floats) -> Floats:
    """By set: how many of its largest item in use are left over, once its need is rounded up."""
    largest = (capacities * (bought > 0)).max(axis=1, initial=0)
    unit = np.where(largest > 0, largest, 1.0)
    return np.where(largest > 0, capacities @ bought / unit - np.ceil(needs / unit), np.inf)


def _supplies(instance: Instance) -> tuple[Supply, Supply, Supply]:
    """Out, back, and both ways together."""
    installed, per_module = np.zeros((2, len(instance.network.links), 3))
    for number, arc in instance.arcs.items():
        capacity = min((instance.rows[row].capacity for row in arc.rows), default=np.inf)
        installed[number // 2, [number % 2, 2]] += capacity
        per_module[number // 2, [number % 2, 2]] += 1
    for row in instance.rows:
        if len(row.arcs) == 2:
            installed[row.link, 2], per_module[row.link, 2] = row.capacity, 1
    out, back, both = map(Supply, installed.T, per_module.T)
    return out, back, both
