"""Routing, capacity design and station placement by integer programming. Solvers load only when needed."""

from synth_evaluators import scores
from synth_evaluators.model import UNLIMITED

from ..problem import Problem
from ..run import Run


def ilp(run: Run) -> None:
    """`--strategy ilp`."""
    if run.problem.stations is not None:
        from .placement import place_stations

        place_stations(run)
    else:
        from .designs import design_for_capacity

        design_for_capacity(run)


def propose(run: Run) -> None:
    """For `auto`: when capacity blocks traffic, offer the designs that the model says would carry it."""
    problem = run.problem
    if problem.stations is not None or problem.score.ignores_capacity:
        return
    if (
        not problem.network.has_capacities
        or not scores.Evaluation(problem.network, problem.settings).admission.blocked
    ):
        return
    from .designs import propose_for_auto

    sells_modules = auto_buys_modules(problem)
    if sells_modules:
        run.findings.with_modules = run.findings.with_modules or []
    propose_for_auto(run, sells_modules=sells_modules)


def auto_buys_modules(problem: Problem) -> bool:
    """Only where money is the measure, since --add alone sets no limit on them."""
    links = (*problem.network.links, *problem.candidates)
    return (problem.budget is not None or problem.target_loss is not None) and any(
        link.capacity < UNLIMITED and module.cost <= problem.most_cost
        for link in links
        for module in link.modules
    )
