"""What a search has found and proved, and where it would resume. A checkpoint holds all of it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .ranking import Ranking, Scored

# Raise this whenever the `Findings` that an earlier search saved would be misread, or cannot be believed:
# a key, a subtree, the order of a batch or a bound changed. Older checkpoints then give only their designs.
RESUME_VERSION = 3


@dataclass(frozen=True)
class SolverProof:
    """What the ILP solver proved. It concerns cost or traffic, and not the objective."""

    quantity: str  # "cost" or "traffic"
    value: float
    bound: float | None
    gap: float | None
    optimal: bool
    solver: str


class Subtree(NamedTuple):
    """Designs still to be searched, with limits that hold for every one of them."""

    least_loss: float
    least_cost: float
    choices: Any  # the proof's own account of it, as data that a checkpoint can hold


@dataclass
class LocalSearch:
    rounds: int = 0
    failures: int = 0  # rounds in a row that found nothing better
    start: Scored | None = None  # of the round under way
    best: Scored | None = None


@dataclass
class Findings:
    """A new field needs a name in `saved_names.PROGRESS`. The mappings are by the key of a `Step`."""

    ranking: Ranking
    stages: list[Scored] = field(default_factory=list)  # greedy's design after each stage
    bound: float | None = None  # no design has a lower loss, or cost when the cheapest is sought
    proved: bool = False  # the ranking is the true one
    solver_proof: SolverProof | None = None
    notes: list[str] = field(default_factory=list)  # for the result's assumptions

    finished: dict[str, list[Scored]] = field(
        default_factory=dict
    )  # the steps that are done, and their designs
    paths: dict[str, list[Scored]] = field(default_factory=dict)  # the designs so far of a step under way
    local_searches: dict[str, LocalSearch] = field(default_factory=dict)
    batches: dict[str, list[Any]] = field(default_factory=dict)  # the answers so far of a `Run.map`
    open_subtrees: list[Subtree] | None = None  # None until the proof starts

    @property
    def gap(self) -> float | None:
        """The share of the best design's loss, or cost, that is not proved necessary."""
        if self.bound is None or not (best := self.ranking.best):
            return None
        reached = best[0].cost if self.ranking.cheapest else best[0].loss.high
        return 1 - self.bound / reached if reached > self.bound else 0.0
