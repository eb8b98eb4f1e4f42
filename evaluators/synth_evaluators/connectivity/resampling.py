"""The demands' pairs in many networks that differ only in their chances: one plan, and short sweeps."""

from collections.abc import Callable

import numpy as np

from ..memory import memory_limit
from ..model import LimitError, Network, Settings
from ..model.structure import Floats
from .diagram import NO_COLOUR, diagram_of
from .graph import graph_of
from .pairs import split_masses
from .plan import Purpose, make_plan
from .sweep import sweep
from .terminals import demand_pairs, terminal_floor

PRECISION = 0.01  # of the loss: what a sweep may leave out
_FLOOR_STEP = 4
_FEW_PAIRS = 6  # so few are quicker one at a time


def pair_resampler(network: Network, settings: Settings, *, worst: bool) -> Callable[[Network], float] | None:
    """The mean or the worst pair's loss, too low by at most PRECISION of it. None if that is no gain."""
    pairs, shares = demand_pairs(network)
    if len(pairs) <= _FEW_PAIRS or settings.method != "frontier":
        return None
    graph, memory = graph_of(network.structure), memory_limit(settings)
    graph.kept[np.array(pairs)] = True
    try:
        plan = make_plan(graph, Purpose.PAIRS)
    except LimitError:
        return None
    layer_of = np.zeros(len(graph.kept), np.int64)
    layer_of[plan.order] = np.arange(len(plan.order))
    layers = layer_of[np.array(pairs)]
    earlier, pair_of = np.unique(plan.order[layers.min(axis=1)], return_inverse=True)

    def loss_and_floor(each: Network, floor: float, precision: float) -> tuple[float, float]:
        steps = plan.steps.copy()
        steps["down"] = graph_of(each.structure).down[steps["element"]]
        steps["up"] = 1 - steps["down"]
        earlier_down: Floats = np.array([terminal_floor(each, [node]) for node in earlier.tolist()])
        while True:
            swept = sweep(plan._replace(steps=steps), memory, floor=floor, traced=True)
            apart = split_masses(
                diagram_of(plan._replace(steps=steps), swept, memory), layers, NO_COLOUR, memory
            )
            losses = earlier_down[pair_of] + apart
            loss = min(1.0, float(losses.max() if worst else losses @ shares))
            if swept.dropped <= precision * loss:
                return loss, floor
            floor /= _FLOOR_STEP

    try:
        _, floor = loss_and_floor(network, PRECISION**3, PRECISION / 4)
    except LimitError:
        return None
    return lambda each: loss_and_floor(each, floor, PRECISION)[0]
