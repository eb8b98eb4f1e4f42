"""Making a design meet its SLAs with few or cheap candidates. It can fail where a design exists."""

import math
from collections import Counter
from collections.abc import Collection

from synth_evaluators import watch
from synth_evaluators.model import Design

from ...problem import Problem
from .misses import covers_of, misses, useful_modules

_TRIALS = 60  # of the cheapest candidates, where no cover says what is missing
_PAIRED = 12  # of those, when none helps alone


def nearest(problem: Problem, start: Design, barred: Collection[int] = ()) -> Design:
    """The design that meets the SLAs, or else the last one on the way there."""
    design, barred = start, set(barred)
    while misses(problem, design):
        following = _covering(problem, design, barred) or _by_trial(problem, design, barred, start)
        if following is None:
            return design
        barred |= set(design.added).difference(following.added)
        design = following
    return pruned(problem, design, start.added)


def pruned(problem: Problem, design: Design, kept: Collection[int] = ()) -> Design:
    """Without the candidates that it can spare, the dearest first."""
    covers = covers_of(problem)
    for index in sorted(
        set(design.added).difference(kept), key=lambda at: (-problem.candidate_costs[at], at)
    ):
        watch.check_time()
        smaller = design.dropping(index)
        if not covers.known(smaller) and not misses(problem, smaller) and _no_worse(problem, smaller, design):
            design = smaller
    return design


def _no_worse(problem: Problem, smaller: Design, design: Design) -> bool:
    return problem.allows(smaller) or not problem.allows(design)


def _price(problem: Problem, candidate: int) -> float:
    counts_money = problem.seeks_cheapest or problem.has_budget
    return max(float(problem.candidate_costs[candidate]), 1e-9) if counts_money else 1.0


def _covering(problem: Problem, design: Design, barred: Collection[int]) -> Design | None:
    """With the candidates that are in the most covers for their price, until every cover has one."""
    covers, start = covers_of(problem), design
    lacking = covers.search(design)
    while lacking:
        counts = Counter(link - covers.existing for cover in lacking for link in cover.links)
        useful = [index for index in problem.addable(design, barred).tolist() if index in counts]
        if not useful:
            break
        best = min(useful, key=lambda index: _price(problem, index) / counts[index])
        design = design.adding(best)
        lacking = [cover for cover in lacking if covers.existing + best not in cover.links]
    return None if design == start else design


def _by_trial(problem: Problem, design: Design, barred: Collection[int], start: Design) -> Design | None:
    """Routes may exist that admission does not take, for want of room or since its first crosses them."""
    covers = covers_of(problem)
    if covers.known(design):
        return None
    flows = (covers.flows[miss.demand, miss.source] for miss in misses(problem, design))
    reach = {link for flow in flows for link in covers.any_route.links_in_reach(flow)}
    modules = useful_modules(problem, design)

    def in_reach(index: int) -> bool:
        lot = problem.candidates[index].upgrade
        return covers.existing + index in reach if lot is None else index in modules

    near = sorted(
        filter(in_reach, problem.addable(design, barred).tolist()), key=lambda at: _price(problem, at)
    )
    before = _shortfall(problem, design)

    def best_of(trials: list[tuple[Design, float]]) -> Design | None:
        gains = [(before - _shortfall(problem, trial)) / price for trial, price in trials]
        return trials[gains.index(max(gains))][0] if max(gains, default=0.0) > 0 else None

    singles = [(design.adding(index), _price(problem, index)) for index in near[:_TRIALS]]
    singles += [
        (design.dropping(index), 1e-9)
        for index in design.added
        if index not in start.added and in_reach(index)
    ]
    return best_of([each for each in singles if problem.within_limits(each[0])]) or best_of(
        [
            (pair, _price(problem, first) + _price(problem, second))
            for place, first in enumerate(near[:_PAIRED])
            for second in near[:place]
            if problem.within_limits(pair := design.adding(first, second))
        ]
    )


def _shortfall(problem: Problem, design: Design) -> float:
    """The misses, each with the nines that it lacks. Rounding keeps noise from looking like a gain."""
    watch.check_time()
    return round(sum(1 + math.log10(miss.failure / miss.allowed) for miss in misses(problem, design)), 6)
