"""Routing, capacity design and station placement by integer programming. Solvers load only when needed."""

from synth_evaluators.scores import Evaluation

from ..runtime.run import Run


def design_links(run: Run) -> None:
    from .designs import design_for_capacity

    design_for_capacity(run)


def place(run: Run) -> None:
    from .placement import place_stations

    place_stations(run)


def propose(run: Run) -> None:
    """For `auto`: when capacity blocks traffic, offer the designs that the model says would carry it."""
    problem = run.problem
    if problem.score.ignores_capacity or not problem.network.has_capacities:
        return
    if Evaluation(problem.network, problem.settings).admission.blocked:
        from .designs import propose_for_auto

        propose_for_auto(run)
