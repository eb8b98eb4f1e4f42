"""Planning a sweep: its order, its steps, the layout of its states, and what it will cost."""

import math
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..model import LimitError
from ..model.structure import Flags, Floats, Ints
from .beam import MAX_WIDTH
from .graph import NONE, Graph
from .ordering import Order, best_order, first_order
from .steps import MAX_WORDS, Layout, Steps, schedule
from .wide import Words

_FEW_RISKS = 2  # with more open at once, an order that keeps each risk's members together is tried too

# The partitions of a frontier that a planar network can reach: Catalan's numbers.
_PARTITIONS = np.array([math.comb(2 * width, width) / (width + 1) for width in range(4 * MAX_WIDTH)])


class TooManyRisks(LimitError):
    """No state can hold the frontier together with the risks that are open."""


class Purpose(Enum):
    """What a sweep is for: its number of colours, and its work for each state beside a plain score's."""

    SCORE = 0, 1
    IMPORTANCE = 0, 3
    PAIRS = 1, 30
    GAINS = 2, 40
    TRAFFIC_GAINS = 2, 300

    def __init__(self, colours: int, work: int) -> None:
        self.colours, self.work = colours, work


class Plan(NamedTuple):
    order: Ints
    steps: Steps
    layout: Layout
    words: Words
    rough_states: float  # over all steps, as the ordering counts them

    def most_open_risks(self) -> int:
        return int(np.cumsum(self.steps["risks_opened"]).max(initial=0))

    def layer_estimates(self) -> Floats:
        """About how many states each step leaves. Marks and colours are left out, so it errs low."""
        layers = np.log2(_PARTITIONS[np.cumsum(self.steps["widening"])]) + np.cumsum(
            self.steps["risks_opened"]
        )
        doublings = np.cumsum(np.log2(self.steps["outcomes"]))
        headroom = np.minimum.accumulate(np.minimum(layers - doublings, 0))
        estimates: Floats = np.exp2(np.minimum(doublings + headroom, 500))
        return estimates


def make_plan(
    graph: Graph,
    purpose: Purpose,
    gated: Flags | None = None,
    effort: float = math.inf,
    first: Order | None = None,
) -> Plan:
    """The elements that can fail get gates, unless `gated` says which do.

    `effort` is the most states that the sweep will visit, where it is to be truncated. `first` is an order
    to improve on.
    """
    gates = graph.down if gated is None else gated.astype(np.float64)
    # A score has no use for a terminal whose links have all been reduced away.
    wanted = graph.kept if purpose is Purpose.SCORE else graph.kept | graph.terminal

    def plan_along(ends: Ints, first: Order | None = None) -> Plan | None:
        order = best_order(ends, wanted, first or first_order(ends, wanted), purpose.work, effort)
        return _plan_for(graph, purpose, gates, *order)

    plan = plan_along(graph.ends, first)
    if len(graph.risks) and (plan is None or plan.most_open_risks() > _FEW_RISKS):
        tied = plan_along(np.concatenate((graph.ends, _risk_ties(graph, gates > 0))))
        plans = [each for each in (plan, tied) if each is not None]
        plan = min(plans, key=lambda each: each.layer_estimates().sum(), default=None)
    if plan is None and len(graph.risks):
        raise TooManyRisks(
            "too many shared risks and nodes lie between any two halves of the network for one sweep",
            "Merge risks, or leave out the rarest",
        )
    if plan is None:
        raise LimitError(
            "the network is too wide to sweep, even for an interval: too many nodes lie between any two "
            "halves of it",
            "Score a part of it, or merge nodes",
        )
    return (
        plan._replace(rough_states=plan.rough_states * 2.0 ** plan.most_open_risks())
        if len(graph.risks)
        else plan
    )


def _plan_for(graph: Graph, purpose: Purpose, gated: Floats, order: Ints, states: float) -> Plan | None:
    """None when the states would not fit their integer."""
    if states == math.inf:
        return None
    steps, layout = schedule(graph, order, gated, purpose.colours, purpose is Purpose.SCORE)
    if layout.words > MAX_WORDS:
        return None
    words = 1 << max(0, layout.words - 1).bit_length()
    return Plan(order, steps, layout, (0,) * words, states)


def _risk_ties(graph: Graph, gated: Flags) -> Ints:
    """The ends of imaginary links that chain each risk's members, so that an order keeps them close."""
    nodes = len(graph.terminal)
    linked = np.isin(np.arange(nodes), graph.ends)
    site_of = np.concatenate((np.where(linked, np.arange(nodes), NONE), graph.ends[::2]))
    sites = np.repeat(site_of, np.diff(graph.risk_start))
    members = np.unique(np.column_stack((graph.risks, sites))[gated[graph.risks] & (sites != NONE)], axis=0)
    same_risk = members[1:, 0] == members[:-1, 0]
    ties: Ints = np.column_stack((members[:-1, 1], members[1:, 1]))[same_risk]
    return ties.ravel()
