"""The cheapest links that include one of every cover: a MILP that gains the covers its answers lack.

Its bound is a proved limit on the cost, and each answer is repaired into a design.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from synth_evaluators import watch
from synth_evaluators.model import Design, Network

from ...candidates import taken_out
from ...milp import Milp, Row
from ...problem import Constraint, Problem
from ...quotas import quotas
from ...ranking import compare_values
from ...runtime.run import Run
from .misses import Cover, covers_of, misses, useful_modules
from .repair import nearest, pruned

_NODES = 2000  # of one solve
_PATIENCE = 40  # answers that lack no cover and still do not settle it
_REPAIR_EVERY = 8  # rounds, while covers are still lacking


def cover(run: Run, slas: Constraint) -> None:
    _solve(run, slas)
    if not run.findings.proved:
        _fill_the_ranking(run)


def _fill_the_ranking(run: Run) -> None:
    """Until it is full, no cost is too high for the proof. One cheap candidate more often gives a design."""
    problem = run.problem
    for best in run.ranking.best[: problem.seeks_cheapest]:
        cheapest = sorted(
            problem.addable(best.design).tolist(), key=lambda index: problem.candidate_costs[index]
        )
        for index in cheapest[: 2 * problem.top]:
            run.consider(best.design.adding(index))


def _solve(run: Run, slas: Constraint) -> None:
    problem, count = run.problem, len(run.problem.new_links)
    if problem.removals or not count:
        return
    prices = (
        problem.candidate_costs[:count] if problem.seeks_cheapest or problem.has_budget else np.ones(count)
    )
    unit = float(prices.mean()) or 1.0
    model = _model(problem, prices / unit)
    network = problem.beside_old_links(range(count))
    links_alone = problem.stations is None and bool(problem.builds_link.all())
    is_bound, stalls, rounds = problem.seeks_cheapest, 0, 0
    while stalls < _PATIENCE + problem.top:
        watch.progress("Covering the SLAs", rounds := rounds + 1)
        solution = model.solve(nodes=_NODES)
        if is_bound:
            run.raise_bound(solution.bound * unit)
        # Where links are not the whole design, its runners-up are left to the other phases.
        bar = run.ranking.bar if links_alone else next(iter(run.ranking.best), None)
        if problem.seeks_cheapest and bar and compare_values(solution.bound * unit, bar.cost) > 0:
            run.findings.proved = links_alone and not problem.curve
            return
        if solution.values is None:
            return
        designs = [
            Design(tuple(np.flatnonzero(each).tolist())) for each in (solution.values, *solution.earlier[:2])
        ]
        lacking = [_lacking(problem, slas, network, design) for design in designs]
        model.add_rows(
            _linear(problem, *each) for each in dict.fromkeys(each for rows in lacking for each in rows)
        )
        if not lacking[0] or rounds % _REPAIR_EVERY == 0:
            _offer(run, designs[0])
        if not lacking[0]:
            if run.ranking.best and not problem.seeks_cheapest:
                return
            is_bound &= links_alone or _is_settled(run, designs[0])
            model.add_rows([Row(range(count), 1 - 2 * solution.values, least=1 - solution.values.sum())])
            stalls += 1
        run.save_point()


def _model(problem: Problem, prices: np.ndarray) -> Milp:
    model = Milp()
    links = model.add_columns(prices, whole=True)
    rows = [Row(quota.candidates, quota.uses, most=quota.most) for quota in quotas(problem)]
    rows.append(Row(links, most=problem.most_links))
    if 0 < problem.most_cost < math.inf:
        rows.append(Row(links, np.minimum(problem.candidate_costs[links] / problem.most_cost, 2.0), most=1.0))
    model.add_rows(rows)
    return model


def _lacking(problem: Problem, slas: Constraint, network: Network, design: Design) -> list[tuple[Cover, int]]:
    """Each with the number of its links that are needed."""
    absent = _absent(problem, design)
    others = (each for each in problem.requirements if each != slas)
    rows = (row for each in others for row in each.rows(problem, network, absent))
    own = [(cover, 1) for cover in covers_of(problem).search(design)]
    return own + [(Cover(frozenset(row.links)), row.needed) for row in rows]


def _absent(problem: Problem, design: Design) -> frozenset[int]:
    unbuilt = set(range(len(problem.new_links))).difference(design.added)
    existing = len(problem.network.links)
    return frozenset((*taken_out(problem.candidates, design), *(existing + index for index in unbuilt)))


def _linear(problem: Problem, cover: Cover, needed: int) -> Row:
    """An existing link is there unless one of its replacements is."""
    existing = len(problem.network.links)
    old = {link for link in cover.links if link < existing}
    terms = Counter(link - existing for link in sorted(cover.links) if link >= existing)
    terms.subtract(
        index for index, each in enumerate(problem.candidates if old else ()) if each.replaces in old
    )
    terms.subtract(link - existing for link in sorted(cover.given or ()))
    return Row(list(terms), list(terms.values()), least=needed - len(old) - len(cover.given or ()))


def _is_settled(run: Run, links: Design) -> bool:
    """Whether, now that they were offered, no design with just these links can be cheaper than the best."""
    problem = run.problem
    if compare_values(problem.cost(links), run.ranking.least) >= 0:
        return True
    return problem.stations is None and bool(misses(problem, links)) and not useful_modules(problem, links)


def _offer(run: Run, links: Design) -> None:
    problem = run.problem
    if problem.stations is not None:
        known = [*run.ranking.best, *run.findings.stages]
        links = replace(links, placement=known[0].design.placement if known else None)
    if problem.within_limits(links):
        run.consider(links)
        if not problem.allows(links) and problem.allows(repaired := nearest(problem, links)):
            run.consider(pruned(problem, repaired))
