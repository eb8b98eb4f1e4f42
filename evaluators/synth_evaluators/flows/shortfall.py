"""Where `q` promises too much: traffic that it counts as protected, and that a single failure loses."""

from functools import cache, reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from ..model import Network, Settings
from ..model.numbering import Element, Elements, bits
from ..model.structure import Floats
from .admission import Admission
from .failure_sweep import NO_ROUTE
from .readmission import Readmitter

MOST_CELLS = 1_500_000  # so that a remark on a score stays cheap beside the score
_FEWEST_TRIED = 4


class Shortfall(NamedTuple):
    failure: Element | None  # the worst of those tried; None if none loses such traffic
    rate: float
    demands: int
    tried: int  # the failures that move the most load
    possible: int  # all that move any


def worst_shortfall(network: Network, admission: Admission, settings: Settings) -> Shortfall:
    """A flow counts as protected from a failure when one of its admitted routes avoids it."""
    elements, readmitter = Elements(network), Readmitter(network, settings)
    load = _load_on(elements, admission)
    possible = [at for at in np.argsort(-load, kind="stable").tolist() if load[at] and elements.down[at]]
    cells = readmitter.cells + len(admission.store) // 4  # long routes make long searches
    tried = possible[: max(_FEWEST_TRIED, MOST_CELLS // cells)]
    demands = admission.table.rows[admission.management_count :]
    has_route = admission.outcomes["routes"][admission.management_count :] > 0

    @cache
    def always_needed(flow: int) -> int:
        routes = admission.routes(admission.management_count + flow)
        return reduce(and_, (elements.needs(route.nodes, route.links) for route in routes))

    worst = Shortfall(None, 0.0, 0, len(tried), len(possible))
    for first, found in readmitter.in_batches([[position] for position in tried]):
        for position, fate in zip(tried[first:], found.fate[:, readmitter.management_count :], strict=False):
            lost = np.flatnonzero((fate == NO_ROUTE) & has_route)
            if demands["rate"][lost].sum() > worst.rate:
                protected = demands[
                    [flow for flow in lost.tolist() if not always_needed(flow) >> position & 1]
                ]
                if (rate := float(protected["rate"].sum())) > worst.rate:
                    count = len(set(protected["demand"].tolist()))
                    worst = worst._replace(failure=elements.element(position), rate=rate, demands=count)
    return worst


def _load_on(elements: Elements, admission: Admission) -> Floats:
    """By position: the load on a link or node, or on all that a risk strikes."""
    own = [*admission.link_load.sum(axis=1).tolist(), *admission.node_load.tolist()]
    load = np.zeros(len(elements.down))
    for needs, rate in zip((*elements.link_needs, *elements.node_needs), own, strict=True):
        load[list(bits(needs))] += rate
    return load
