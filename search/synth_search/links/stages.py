"""One greedy stage: the best group of links to add, or the best link to remove."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, count, islice

from synth_evaluators import watch
from synth_evaluators.model import Design, Loss
from synth_evaluators.model.structure import Ints

from ..objective import Objective
from ..ranking import Scored, in_order
from ..run import Run, Step
from ..survival import survives
from .additions import FLOW_CANDIDATES_AT_ONCE
from .contest import Contest
from .extension import MOST_SCORED_SINGLY, Extension, extend
from .moves import addable, adding, removable, removing

_MOST_AT_ONCE = 2048


def best_addition(run: Run, origin: Scored, size: int, barred: Collection[int], step: Step) -> Scored | None:
    """The best group of `size` links, if any improves on the origin. Good designs are offered on the way."""
    contest = Contest(origin, run.problem.budget is not None or run.problem.target_loss is not None)
    shares = _shares(run.objective, origin.design, size, barred)
    # Each batch is screened by what those before it found, so the first ones are small.
    at_once = 2 if run.objective.monotone else _MOST_AT_ONCE
    for batch in count(1):
        known = replace(contest), run.ranking.copy()
        items = [Extension(*share, *known) for share in islice(shares, at_once)]
        if not items:
            break
        part = step.part(f"batch {batch}", f", batch {batch}" if batch > 1 else "")
        for choice, offers, shortened in run.map(part, extend, items):
            contest.enter(choice)
            for scored in offers:
                run.offer(scored)
            if shortened:
                run.note(
                    "The candidates could not all be scored in one pass, so each greedy stage "
                    f"chose among the {MOST_SCORED_SINGLY} that the cut bound favours."
                )
        at_once = min(2 * at_once, _MOST_AT_ONCE)
    return contest.best


def best_removal(run: Run, origin: Design, barred: Collection[int], step: Step) -> Scored:
    """The link whose loss costs least. With `--survive`, one that can be spared comes first."""
    problem = run.problem
    links = removable(run.objective, origin, barred) or removable(run.objective, origin)
    options = []
    for scored in removals(run, origin, links, step):
        run.offer(scored)
        options.append(scored)
    options = list(in_order(options, cheapest=False))
    spare = (scored for scored in options if survives(problem, scored.design))
    return next(spare, options[0]) if survives(problem, origin) else options[0]


def removals(run: Run, origin: Design, links: Sequence[int], step: Step) -> Iterator[Scored]:
    """The design without each one of these links."""
    designs = [removing(origin, link) for link in links]
    losses = run.objective.removal_losses(origin)
    if losses is None:
        return run.map(step, _score, designs)
    loss_without = dict(zip(removable(run.objective, origin), losses.tolist(), strict=False))
    cost = run.problem.cost(origin)
    return (
        Scored(design, Loss.exactly(loss_without[link]), cost)
        for link, design in zip(links, designs, strict=True)
    )


def _score(objective: Objective, design: Design) -> Scored:
    return objective.score(design)


def _shares(
    objective: Objective, origin: Design, size: int, barred: Collection[int]
) -> Iterator[tuple[Design, Ints]]:
    """Every group once, as a design with all its links but the last, and choices for the last."""
    for others in combinations(addable(objective, origin, barred).tolist(), size - 1):
        watch.check_time()
        design = adding(origin, *others)
        candidates = addable(objective, design, barred)
        if others:
            candidates = candidates[candidates > others[-1]]
        step = max(1, len(candidates)) if objective.monotone else FLOW_CANDIDATES_AT_ONCE
        for first in range(0, len(candidates), step):
            yield design, candidates[first : first + step]
