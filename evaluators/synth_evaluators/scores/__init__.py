"""The scores: one `Score` record for each, in one table, and the `Evaluation` that computes them."""

from .evaluation import Evaluation, evaluate, loss, with_twins
from .score import Score
from .table import SCORES, Scores, applicable, common_objective, default_objective, usual_scores

__all__ = [
    "SCORES",
    "Evaluation",
    "Score",
    "Scores",
    "applicable",
    "common_objective",
    "default_objective",
    "evaluate",
    "loss",
    "usual_scores",
    "with_twins",
]
