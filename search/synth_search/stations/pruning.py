"""Pruning that knows the tie rules: equally good placements are far too many to list."""

from synth_evaluators.model import Design, Loss

from ..objective import Objective
from ..ranking import Ranking, Scored, compare_designs, compare_losses, compare_values


def could_matter(objective: Objective, ranking: Ranking, loss: float, cost: float, lowest: Design) -> bool:
    """Whether the answer could change for a design with at least this loss, cost and place among ties."""
    if not objective.worth_finding(ranking, loss, cost):
        return False
    least = Scored(lowest, Loss.exactly(loss), cost)

    def beats(kept: Scored) -> bool:
        return compare_designs(least, kept, cheapest=ranking.cheapest) <= 0

    if objective.problem.reaches_target(loss) and (
        len(ranking.best) < ranking.top or beats(ranking.best[-1])
    ):
        return True
    return ranking.could_join_curve(loss, cost) and all(
        beats(point)
        for point in ranking.curve
        if not compare_losses(least.loss, point.loss) and not compare_values(cost, point.cost)
    )
