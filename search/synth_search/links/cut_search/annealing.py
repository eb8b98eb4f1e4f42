"""Greedy and local search on the cut sum."""

import math
import random
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from synth_evaluators import watch
from synth_evaluators.model.structure import Ints

from .annealing_kernel import BEST, CURRENT, POWERS, Instance, Rows, State, anneal
from .model import CutModel, quotas_in_force

_WORK_IN_A_SLICE = 30_000_000  # about 30 ms
_HOTTEST, _COLDEST = 0.02, 0.0005


class Annealer:
    """Among some of the candidates. With a `target` for the estimate it seeks the least cost."""

    def __init__(self, model: CutModel, links: Ints, target: float | None, need_weight: float) -> None:
        problem, sums, needs = model.problem, model.estimate, model.needs[0]
        self._links = links = links[np.argsort(problem.candidate_costs[links], kind="stable")]
        crosses = np.vstack((sums.crosses, needs)).take(links, axis=1)
        floors, weights = sums.floors, sums.weights
        if target == math.inf:  # only the needs count
            floors, weights, target, need_weight = np.zeros(1), np.zeros((1, weights.shape[1])), 0.5, 1.0
        quotas = quotas_in_force(problem)
        in_quota = np.zeros((len(problem.candidates), len(quotas)), np.bool_)
        for number, quota in enumerate(quotas):
            in_quota[quota.candidates[quota.uses > 0], number] = True
        self.instance = Instance(
            problem.candidate_costs[links],
            np.maximum(problem.candidate_costs[links], 1e-30) ** -POWERS[:, None],
            sums.failures[links],
            _rows(np.ascontiguousarray(crosses.T)),
            _rows(crosses),
            _rows(in_quota[links]),
            np.array([quota.most for quota in quotas], np.int64),
            floors,
            np.hstack((weights, np.full((len(weights), len(needs)), need_weight))),
            len(sums.crosses),
            min(problem.most_links, len(links)),
            float(problem.most_cost) * (1 - 1e-14),
            -1.0 if target is None else float(target),
        )

    def completed(self, start: Sequence[int]) -> list[int]:
        """With greedy's links, in the order of their choosing."""
        return self.improved(start, 0, "")

    def improved(self, start: Sequence[int], work: int, seed: str) -> list[int]:
        instance, links = self.instance, self._links
        cuts, places = instance.weights.shape[1], np.flatnonzero(np.isin(links, start))
        chosen = np.zeros((3, len(links) + 1), np.int64)
        chosen[[CURRENT, BEST], : len(places)] = places
        chosen[[CURRENT, BEST], -1] = len(places)
        state = State(
            chosen,
            np.empty(cuts),
            np.empty(cuts),
            np.empty(len(links)),
            np.zeros(len(links), np.int64),
            np.zeros(len(instance.quotas), np.int64),
            np.array([0, random.Random(seed).randrange(1, 2**31 - 1)], np.int64),
        )
        heats = np.geomspace(_HOTTEST, _COLDEST, 2 + work // _WORK_IN_A_SLICE).tolist()
        for hottest, coldest in pairwise(heats):
            watch.check_time()
            anneal(instance, state, work // (len(heats) - 1), hottest, coldest)
        return links[chosen[BEST, : chosen[BEST, -1]]].tolist()  # type: ignore[no-any-return]


def _rows(table: NDArray[np.bool_]) -> Rows:
    cells, width = np.flatnonzero(table), table.shape[1]
    start = np.searchsorted(cells, np.arange(len(table) + 1) * width)
    return Rows(start, (cells % max(width, 1)).astype(np.uint32))
