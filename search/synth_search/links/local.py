"""Local search: add, drop and swap moves, with seeded restarts. It proves nothing."""

import random
from collections.abc import Iterable

from synth_evaluators import watch
from synth_evaluators.model import Design

from ..findings import LocalSearch
from ..problem import Problem
from ..ranking import Scored, compare_designs, compare_losses, compare_values, in_order
from ..runtime.run import Run, Step
from ..scorer import Scorer
from .greedy import GREEDY, GreedyRules, carry_on
from .plateaus import levelling

PATIENCE = 12  # restarts in a row that find nothing better
_FRESH_EVERY = 3  # restarts; the others keep part of the best design

# A design for greedy to complete, with the candidates and the links that it must leave alone.
_Move = tuple[Design, tuple[int, ...], tuple[int, ...]]


def local(run: Run) -> None:
    state = run.findings.local_searches.setdefault("links", LocalSearch())
    while state.failures < PATIENCE:
        step = Step(f"local/{state.rounds}", f"Local search, start {state.rounds + 1}")
        if state.start is None:
            state.start = _best_of(run, _starts(run, state.rounds, state.best), step)
        found = None if state.start is None else improve(run, state.start, step)
        if found is not None and _is_progress(run.problem, found, state.best):
            state.best, state.failures = found, -1
        state.rounds, state.failures, state.start = state.rounds + 1, state.failures + 1, None
        run.save_point()


def improve(run: Run, start: Scored, step: Step) -> Scored:
    """Take the best move until none helps. The placement is kept."""
    path = run.findings.paths.setdefault(step.key, [start])
    while True:
        move = step.part(f"move {len(path)}", f", move {len(path)}")
        neighbour = _best_of(run, _moves(path[-1].design), move)
        if neighbour is None or not _is_progress(run.problem, neighbour, path[-1], along=path):
            del run.findings.paths[step.key]
            return path[-1]
        path.append(neighbour)
        run.save_point()


def _moves(design: Design) -> list[_Move]:
    return [
        (design, (), ()),
        *((design.dropping(candidate), (candidate,), ()) for candidate in design.added),
        *((design.restoring(link), (), (link,)) for link in design.removed),
    ]


def _starts(run: Run, restart: int, best: Scored | None) -> list[_Move]:
    scorer = run.scorer
    if restart:
        rng = random.Random(f"{run.strategy.seed} {restart}")
        return [
            _shaken(scorer, Design() if best is None else best.design, rng, fresh=restart % _FRESH_EVERY == 0)
        ]
    known = [
        scored.design for scored in (*run.ranking.best[:1], run.ranking.nearest_miss) if scored is not None
    ]
    if run.problem.score.is_worst_pair and not run.problem.seeks_cheapest:
        known += list(levelling(scorer, Design(removed=known[0].removed if known else ())))[-1:]
    return [(design, (), ()) for design in known]


def _shaken(scorer: Scorer, design: Design, rng: random.Random, *, fresh: bool) -> _Move:
    """The design with some of its changes, or all of them, exchanged for random ones."""
    problem = scorer.problem

    def some(items: tuple[int, ...]) -> tuple[int, ...]:
        count = (
            len(items) if fresh else rng.randint(min(2, len(items)), max(min(2, len(items)), len(items) // 2))
        )
        return tuple(rng.sample(items, count))

    dropped = some(design.added)
    design = design.dropping(*dropped).restoring(*some(design.removed))
    design = design.removing(*rng.sample(problem.removable(design), problem.removals - len(design.removed)))
    # A flow score can need several links that each lower it, and greedy would add none of them.
    count = (
        1 if problem.score.monotone else rng.randint(1, min(problem.most_candidates, len(dropped) + 3) or 1)
    )
    for _ in range(count):
        if len(candidates := problem.addable(design, dropped)):
            design = design.adding(rng.choice(candidates.tolist()))
    return design, dropped[: 1 + len(dropped) // 2], ()


def _best_of(run: Run, moves: list[_Move], step: Step) -> Scored | None:
    found = []
    for designs in run.map(step, _complete, moves):
        for scored in designs:
            run.offer(scored)
        found += designs
    reaching = [scored for scored in found if run.problem.reaches_target(scored.loss.value)]
    return next(in_order(reaching or found, cheapest=run.problem.seeks_cheapest and bool(reaching)), None)


def _complete(scorer: Scorer, move: _Move) -> list[Scored]:
    """The best designs that greedy meets from there. They are all within the limits."""
    design, not_to_add, not_to_remove = move
    run = Run.here(scorer)
    with watch.watching(None):
        carry_on(run, design, [], GREEDY, GreedyRules(1, not_to_add, not_to_remove))
    return run.ranking.designs()


def _compare(problem: Problem, a: Scored, b: Scored) -> int:
    """As designs rank, with those that miss the target last, by loss."""
    a_misses, b_misses = (not problem.reaches_target(scored.loss.value) for scored in (a, b))
    return a_misses - b_misses or compare_designs(a, b, cheapest=problem.seeks_cheapest and not a_misses)


def _is_progress(problem: Problem, new: Scored, old: Scored | None, along: Iterable[Scored] = ()) -> bool:
    """Better by loss or by cost. Ties do not chain, so a design that was visited could seem better again."""
    if old is None or not problem.allows(old.design):
        return True
    differs = compare_losses(new.loss, old.loss) or compare_values(new.cost, old.cost)
    return (
        bool(differs) and _compare(problem, new, old) < 0 and all(new.design != seen.design for seen in along)
    )
