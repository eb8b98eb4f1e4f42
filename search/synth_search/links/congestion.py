"""Search where capacity binds, by buying whole routes for the flows that lose most. It proves nothing."""

from dataclasses import replace

from synth_evaluators.model import Design

from ..problem import Problem
from ..ranking import Scored
from ..runtime.run import Run, Step
from ..scorer import Scorer
from ..selection import improves
from .greedy import greedy_from
from .unblocking import Purchase, shares_of_limits, unblocking_purchases


def is_congestible(problem: Problem) -> bool:
    """Whether a flow can lack room, and a design can buy it some."""
    network, score = problem.network, problem.score
    limited = network.has_capacities or any(link.has_capacity for link in problem.new_links)
    return limited and score.lists_flows and not score.ignores_capacity and problem.most_candidates > 1


def unblock(run: Run) -> None:
    """From no purchase at all, since greedy's are hard to undo one by one, and then from the best design."""
    if not is_congestible(run.problem):
        return
    ranking, step = run.ranking, Step("unblock", "Unblocking flows")
    starts = run.once(step.key, lambda: [*ranking.best[:1], *filter(None, [ranking.nearest_miss])][:1])
    for best in starts:
        if best.design.pinning is None:
            unblock_from(run, replace(best.design, added=()), step.part("afresh"))
            unblock_from(run, best.design, step.part("best"))


def unblock_from(run: Run, start: Design, step: Step) -> Scored:
    """Buy routes while that helps, and let greedy spend what is left. The placement is kept."""

    def buy_routes() -> list[Scored]:
        path = run.findings.paths.setdefault(step.key, [run.consider(start)])
        while following := _best_move(run, path[-1], step.part(f"move {len(path)}", f", move {len(path)}")):
            path.append(following)
            run.save_point()
        return run.findings.paths.pop(step.key)[-1:]

    (routed,) = run.once(step.key, buy_routes)
    if routed.design == start:
        return routed
    rest = step.part("rest", ", greedy")
    return [routed, *run.once(rest.key, lambda: greedy_from(run, routed.design, rest))][-1]


def _best_move(run: Run, origin: Scored, step: Step) -> Scored | None:
    """By its gain for what it takes of the limits."""
    problem = run.problem
    if problem.seeks_cheapest and problem.reaches_target(origin.loss.value):
        return None
    moves = [(origin.design, each) for each in unblocking_purchases(problem, origin.design, backups=True)]
    found = [scored for scored in run.map(step, _with_purchase, moves) if scored is not None]
    for scored in found:
        run.offer(scored)
    shares = shares_of_limits(problem)

    def merit(scored: Scored) -> float:
        bought = list(set(scored.design.added) - set(origin.design.added))
        return (origin.loss.value - scored.loss.value) / float(shares[bought].sum())

    better = (each for each in found if each.loss.high < origin.loss.low and improves(problem, each, origin))
    return max(better, key=merit, default=None)


def _with_purchase(scorer: Scorer, move: tuple[Design, Purchase]) -> Scored | None:
    """Where it does not fit, the earlier purchases that do least for their price make room for it."""
    problem, (design, purchase) = scorer.problem, move
    design, shares = design.adding(*purchase), shares_of_limits(problem)
    if problem.within_limits(design):
        return scorer.score(design)
    whole, harm = scorer.score(design).loss.value, {}
    for index in sorted(set(design.added) - set(purchase)):
        harm[index] = (scorer.score(design.dropping(index)).loss.value - whole) / shares[index]
    for index in sorted(harm, key=harm.__getitem__):
        design = design.dropping(index)
        design = design.dropping(*problem.lacking_their_link(design, design.added))
        if problem.within_limits(design) and set(purchase) <= set(design.added):
            return scorer.score(design)
    return None
