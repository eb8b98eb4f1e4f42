"""Routing, capacity design and station placement by integer programming. Solvers load only when needed."""

from synth_evaluators import stack

from ..run import Run


def propose(run: Run) -> None:
    """For `auto`: when capacity blocks traffic, offer the designs that the model says would carry it."""
    network = run.problem.network
    if run.problem.stations is not None or not network.has_capacities:
        return
    if not stack.Evaluation(network).admission.blocked:
        return
