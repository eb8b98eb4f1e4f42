"""The one place that turns a network into scores."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import TYPE_CHECKING, TypeVar

from . import connectivity
from .lazy import cached_property
from .model import DEFAULT_SETTINGS, LimitError, Loss, Network, Settings
from .model.errors import require_whole_routes
from .scores import FLOW_SCORES, TERMINAL_SCORES, USUAL_SCORES, Scores, missing_for, score_from_loss

if TYPE_CHECKING:
    from .flows import Admission, RouteCapacity


Part = TypeVar("Part")


def _shared(compute: Callable[["Evaluation"], Part]) -> "cached_property[Part]":
    """Working that several scores need. Passing a limit is remembered too, since that can take long."""

    @wraps(compute)
    def once(evaluation: "Evaluation") -> Part:
        if compute not in evaluation.limits_passed:
            try:
                return compute(evaluation)
            except LimitError as error:
                evaluation.limits_passed[compute] = error
        raise evaluation.limits_passed[compute]

    return cached_property(once)


@dataclass
class Evaluation:
    """One network's scores, with the working that they share. Each part is computed once, when needed."""

    network: Network
    settings: Settings = DEFAULT_SETTINGS
    losses: dict[str, Loss] = field(default_factory=dict)  # of the scores that stand
    inexact: dict[str, str] = field(default_factory=dict)
    interval: dict[str, list[float]] = field(default_factory=dict)
    limits_passed: dict[object, LimitError] = field(default_factory=dict)

    @property
    def scores(self) -> Scores:
        return Scores(**{name: score_from_loss(name, loss.value) for name, loss in self.losses.items()})

    @property
    def has_flows(self) -> bool:
        """Whether `admission` is at hand, and some score that stands rests on it."""
        return self.has_worked_out("admission") and any(name in FLOW_SCORES for name in self.losses)

    def has_worked_out(self, part: str) -> bool:
        """A loss given to `accept` comes without the working, which may take long."""
        return part in vars(self)

    @_shared
    def terminal_loss(self) -> Loss:
        return connectivity.unavailability(self.network, self.settings)

    @_shared
    def pair_losses(self) -> "PairLosses":
        pairs, shares = connectivity.demand_pairs(self.network)
        low, high = connectivity.pair_unavailability(self.network, pairs, self.settings)
        worst = int(high.argmax())
        return PairLosses(
            mean=Loss(min(1.0, float(low @ shares)), min(1.0, float(high @ shares))),
            worst=Loss(float(low.max()), float(high[worst])),
            worst_pair=(int(pairs[worst][0]), int(pairs[worst][1])),
        )

    @_shared
    def admission(self) -> "Admission":
        from .flows import admit

        return admit(self.network, self.settings)

    @_shared
    def estimates(self) -> tuple[float, float]:
        from .flows import estimate_losses

        return estimate_losses(self.whole_admission())

    @_shared
    def route_capacity(self) -> "RouteCapacity":
        from .flows import route_capacity

        return route_capacity(self.network, self.settings)

    def whole_admission(self) -> "Admission":
        require_whole_routes(self.admission.truncated)
        return self.admission

    def record(self, name: str, *, required: bool) -> None:
        """Compute a score. One that cannot be exact is listed as such, or is an error when required."""
        try:
            loss = _LOSSES[name](self)
        except LimitError as error:
            if required:
                raise
            self.inexact[name] = str(error)
            return
        if loss is not None:
            self.accept(name, loss, required=required)

    def accept(self, name: str, loss: Loss, *, required: bool) -> None:
        """Likewise, for a loss that is already known."""
        stands = loss.within(self.settings.tolerance)
        if stands:
            self.losses[name] = loss
        if loss.exact:
            return
        low, high = self.interval[name] = _score_limits(name, loss)
        width = f"{(loss.high - loss.low) / loss.value:.2g} of the loss"
        if stands:
            self.inexact[name] = f"The middle of a proved interval, whose width is {width}."
            return
        remedy = "Accept it with a --tolerance above that; a higher --memory-limit may narrow it"
        self.inexact[name] = f"Too wide for an exact sweep. The proved interval's width is {width}. {remedy}."
        if required:
            problem = (
                f"{name} is too wide for an exact sweep. It is proved to lie between {low!r} and {high!r}"
            )
            raise LimitError(f"{problem}, a width of {width}", remedy, file=self.network.source or None)


@dataclass(frozen=True)
class PairLosses:
    mean: Loss
    worst: Loss
    worst_pair: tuple[int, int]


def evaluate(
    network: Network,
    settings: Settings = DEFAULT_SETTINGS,
    names: Sequence[str] = USUAL_SCORES,
    required: Collection[str] = (),
) -> Evaluation:
    """The named scores that apply. A required one that would pass a limit raises LimitError."""
    evaluation = Evaluation(network, settings)
    if "connectivity" in names or "unavailability" in names:
        names = (*TERMINAL_SCORES, *names)
    for name in dict.fromkeys(names):
        if missing_for(name, network) is None:
            evaluation.record(name, required=name in required)
    return evaluation


def loss(network: Network, name: str, settings: Settings = DEFAULT_SETTINGS) -> Loss:
    """1 − one score, with nothing else computed. The score must apply."""
    evaluation = Evaluation(network, settings)
    evaluation.record(name, required=True)
    return evaluation.losses[name]


def _score_limits(name: str, loss: Loss) -> list[float]:
    """1 − loss rounds, by more than a tiny loss's whole interval, so its limits move one float outward."""
    if name == "unavailability":
        return list(loss)
    return [math.nextafter(1 - loss.high, 0), math.nextafter(1 - loss.low, 1)]


def _exactly(loss: float | None) -> Loss | None:
    return None if loss is None else Loss.exactly(min(1.0, float(loss)))


def _route_capacity_loss(evaluation: Evaluation) -> Loss | None:
    require_whole_routes(evaluation.route_capacity.truncated)
    return _exactly(evaluation.route_capacity.loss)


def _managed_route_loss(evaluation: Evaluation) -> Loss | None:
    from .flows import exact_loss

    return _exactly(exact_loss(evaluation.network, evaluation.whole_admission(), evaluation.settings))


_LOSSES: dict[str, Callable[[Evaluation], Loss | None]] = {
    "connectivity": lambda evaluation: evaluation.terminal_loss,
    "unavailability": lambda evaluation: evaluation.terminal_loss,
    "traffic_connectivity": lambda evaluation: evaluation.pair_losses.mean,
    "worst_connectivity": lambda evaluation: evaluation.pair_losses.worst,
    "q_stu": lambda evaluation: _exactly(evaluation.whole_admission().stu_loss),
    "q_ikc": lambda evaluation: _exactly(evaluation.whole_admission().ikc_loss),
    "q": lambda evaluation: _exactly(evaluation.whole_admission().q_loss),
    "q_lower": lambda evaluation: _exactly(evaluation.estimates[0]),
    "q_upper": lambda evaluation: _exactly(evaluation.estimates[1]),
    "w_str": _route_capacity_loss,
    "q_exact": _managed_route_loss,
}
