"""The one place that turns a network into scores, and says which of them are not exact."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from .. import connectivity, warm_up
from ..model import DEFAULT_SETTINGS, LimitError, Loss, Network, Settings
from .score import Score
from .table import SCORES, Scores, scores_of, usual_scores
from .working import Working


@dataclass
class Evaluation(Working):
    """One network's scores, by name."""

    losses: dict[str, Loss] = field(default_factory=dict)  # of the scores that stand
    inexact: dict[str, str] = field(default_factory=dict)
    interval: dict[str, list[float]] = field(default_factory=dict)

    @property
    def scores(self) -> Scores:
        return scores_of(self.losses)

    @property
    def standing(self) -> list[Score]:
        """The scores that have a value."""
        return [SCORES[name] for name in self.losses]

    @property
    def has_flows(self) -> bool:
        return self.has_worked_out("admission") and any(score.lists_flows for score in self.standing)

    def blocked_share(self, name: str) -> float:
        """The part of a score's loss that is blocked traffic, where the flows have been admitted."""
        blocked = SCORES[name].blocked
        return (
            blocked(self) if blocked and self.has_worked_out("admission") and self.admission.blocked else 0.0
        )

    def record(self, name: str, *, required: bool) -> None:
        """Compute a score. One that cannot be exact is listed as such, or is an error when required."""
        try:
            loss = SCORES[name].loss(self)
        except LimitError as error:
            if required:
                raise
            self.inexact[name] = str(error)
            return
        if loss is not None:
            self.accept(name, loss, required=required)

    def accept(self, name: str, loss: Loss, *, required: bool) -> None:
        """Likewise, for a loss that is already known."""
        is_open_ended = SCORES[name].screen is not None
        stands = loss.within(self.settings.tolerance) or (is_open_ended and self.settings.tolerance is None)
        if stands:
            self.losses[name] = loss
        if loss.exact:
            return
        low, high = self.interval[name] = _score_limits(SCORES[name], loss)
        share = (loss.high - loss.low) / loss.value
        width = f"{share:.2g} {'of' if share < 1 else 'times'} the loss"
        if stands:
            self.inexact[name] = f"The middle of a proved interval, whose width is {width}."
            if is_open_ended:
                self.inexact[name] += " A --tolerance below that narrows it."
            return
        remedy = "Accept it with a --tolerance above that; a higher --memory-limit may narrow it"
        why = "too wide for an exact sweep"
        if is_open_ended:
            why, remedy = "too slow to narrow that far", "Accept it with a --tolerance above that, or none"
        elif risks := connectivity.risks_in_the_way(self.network, self.settings):
            why += f", because of {risks}"
            remedy = "Accept it with a --tolerance above that, or merge risks, or leave out the rarest"
        self.inexact[name] = f"{why[0].upper()}{why[1:]}. The proved interval's width is {width}. {remedy}."
        if required:
            problem = f"{name} is {why}. It is proved to lie between {low!r} and {high!r}"
            raise LimitError(f"{problem}, a width of {width}", remedy, file=self.network.source or None)


def evaluate(
    network: Network,
    settings: Settings = DEFAULT_SETTINGS,
    names: Sequence[str] | None = None,
    required: Collection[str] = (),
) -> Evaluation:
    """The named or usual scores that apply. A required one that would pass a limit raises LimitError."""
    evaluation = Evaluation(network, settings)
    names = with_twins(names or usual_scores())
    with warm_up.expecting(lambda: kernels_for(network, names)):
        for name in names:
            if SCORES[name].missing(network) is None:
                evaluation.record(name, required=name in required)
    return evaluation


def loss(network: Network, name: str, settings: Settings = DEFAULT_SETTINGS) -> Loss:
    """1 − one score, with nothing else computed. The score must apply."""
    evaluation = Evaluation(network, settings)
    evaluation.record(name, required=True)
    return evaluation.losses[name]


def with_twins(names: Sequence[str]) -> list[str]:
    """Scores that are shown as one come together, and first."""
    twins = []
    for name, score in SCORES.items():
        if score.shown_as and (name in names or score.shown_as in names):
            twins += [score.shown_as, name]
    return list(dict.fromkeys([*twins, *names]))


def kernels_for(network: Network, names: Sequence[str]) -> list[str]:
    """The subpackages that these scores will use, for `warm_up.expecting`."""
    scores = (SCORES[name] for name in names if SCORES[name].missing(network) is None)
    return list(dict.fromkeys("connectivity" if score.physical else "flows" for score in scores))


def _score_limits(score: Score, loss: Loss) -> list[float]:
    """1 − loss rounds, by more than a tiny loss's whole interval, so its limits move one float outward."""
    if score.is_loss:
        return list(loss)
    return [math.nextafter(1 - loss.high, 0), math.nextafter(1 - loss.low, 1)]
