"""The unavailability with each one element known to be up, and known to be down."""

from typing import NamedTuple

import numpy as np

from ..jit import lean_kernel
from ..memory import memory_limit
from ..model import Network, Settings
from ..model.structure import Flags, Floats
from .graph import Graph, graph_of
from .layers import chance
from .plan import Purpose, make_plan
from .risks import alike_elements, merge_group
from .states import DOWN, FAILED, UP
from .steps import ENTRY
from .sweep import sweep
from .trace import Trace, onward_from, target_of, trace_of

# What cannot happen is swept as if it had this chance, so that its states exist for the backward pass.
# Two such events together fall under the floor, as no condition needs them.
_TOKEN_CHANCE, _FLOOR = 1e-150, 1e-290


class Conditional(NamedTuple):
    """A node or link is up when it has not failed by itself. A risk is up when it has not struck."""

    loss_if_up: Floats
    loss_if_down: Floats


class Importance(NamedTuple):
    nodes: Conditional
    links: Conditional
    risks: Conditional


def importance(network: Network, settings: Settings) -> Importance:
    """Exact, from one forward and one backward pass. Raises LimitError when they do not fit in memory."""
    terminals = settings.terminals_of(network)
    down = graph_of(network.structure).down
    graph = graph_of(network.structure, terminals)
    vital = np.zeros(len(down), np.bool_)
    vital[list(terminals)] = True
    vital[graph.risks[np.repeat(vital[: len(graph.risk_start) - 1], np.diff(graph.risk_start))]] = True

    loss, losses = 0.0, np.zeros((2, len(down)))
    if len(set(terminals)) > 1:
        gated = ~vital
        groups = [group for group in alike_elements(graph, gated) if len(group) > 1] if network.risks else []
        for group in groups:
            merge_group(graph, group)
            gated[group[1:]] = False
        loss = _sweep_conditionals(graph, gated, losses, memory_limit(settings))
        for group in groups:
            if_up, if_down, another = (
                losses[UP, group[0]],
                losses[DOWN, group[0]],
                _chance_of_another(down[group]),
            )
            losses[UP, group], losses[DOWN, group] = another * if_down + (1 - another) * if_up, if_down
    losses = graph.lost + (1 - graph.lost) * losses
    others_down = _chance_of_another(down[vital])
    losses[UP, vital], losses[DOWN, vital] = others_down + (1 - others_down) * loss, 1.0

    first_link, first_risk = len(network.nodes), len(network.nodes) + len(network.links)
    parts = np.split(np.minimum(losses, 1.0), [first_link, first_risk], axis=1)
    return Importance(*(Conditional(part[UP], part[DOWN]) for part in parts))


def _sweep_conditionals(graph: Graph, gated: Flags, losses: Floats, memory: int) -> float:
    """Fill `losses[outcome, element]` for the graph, and return its loss."""
    plan = make_plan(graph, Purpose.IMPORTANCE, gated)
    possible = plan.steps.copy()
    for outcome in ("down", "up"):
        possible[outcome] = np.maximum(possible[outcome], _TOKEN_CHANCE)
    swept = sweep(plan._replace(steps=possible), memory, floor=_FLOOR, traced=True)
    trace = trace_of(plan.steps, swept, FAILED)
    losses[:] = trace.onward[0]
    _fill_conditionals(trace, np.ones((2, swept.sizes.max())), losses)
    return float(trace.onward[0])


@lean_kernel
def _fill_conditionals(trace: Trace, masses: Floats, losses: Floats) -> None:
    failed = 0.0
    for index in range(len(trace.steps)):
        step, before, after = trace.steps[index], masses[index & 1], masses[~index & 1]
        for target in range(trace.sizes[index + 1]):
            after[target] = 0.0
        failing = 0.0
        for outcome in range(step.outcomes):
            weight, loss = chance(step, outcome), 0.0
            for source in range(trace.sizes[index]):
                target = target_of(trace, index, outcome, source)
                loss += before[source] * onward_from(trace, index, target)
                if target >= 0:
                    after[target] += before[source] * weight
                elif target == FAILED:
                    failing += before[source] * weight
            if step.kind != ENTRY:
                losses[outcome, step.element] = failed + loss
        failed += failing


def _chance_of_another(down: Floats) -> Floats:
    """For each of some independent elements, the chance that one of the others is down."""
    with np.errstate(divide="ignore"):
        logs = np.concatenate(([0.0], np.log1p(-down), [0.0]))
    chances: Floats = np.abs(np.expm1(np.cumsum(logs)[:-2] + np.cumsum(logs[::-1])[::-1][2:]))
    return chances
