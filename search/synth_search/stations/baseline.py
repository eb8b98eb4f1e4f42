"""The placement that a search is measured against."""

from collections.abc import Callable
from dataclasses import replace

from synth_evaluators.flows import complete_placement
from synth_evaluators.model import Design

from ..problem import Problem
from .costs import distance_costs
from .medians import least_placement
from .request import Rules, checked_rules


def baseline_design(problem: Problem, note: Callable[[str], None] = lambda text: None) -> Design:
    """The file's placement, or else the one of least total distance. It refuses an impossible request."""
    rules, network = checked_rules(problem), problem.network
    if network.placement is not None:
        placement = complete_placement(network)
        return Design(placement=replace(placement, stations=tuple(sorted(placement.stations))))
    placement, proved = least_placement(distance_costs(network), rules, problem.most_cost)
    doubt = "" if proved else " that a search of limited effort found"
    note(
        "The network has no stations, so the baseline places them at the least total distance "
        f"from each node to its manager{doubt}."
    )
    return Design(placement=placement)


def meets_request(problem: Problem, design: Design) -> bool:
    """Whether a design's stations are as many as asked for, where they may be, and of the sizes allowed."""
    return design.placement is not None and Rules(problem).allows(design.placement)
