"""The sweeps and admissions that several scores of one network share."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from .. import connectivity
from ..lazy import cached_property
from ..model import DEFAULT_SETTINGS, LimitError, Loss, Network, Settings
from ..model.errors import require_whole_routes

if TYPE_CHECKING:  # the flow kernels load only for a score that needs them
    from ..flows import Admission, RouteCapacity
    from ..flows.shortfall import Shortfall

Part = TypeVar("Part")


def _shared(compute: Callable[["Working"], Part]) -> "cached_property[Part]":
    """A cached property that remembers passing a limit too, since that can take long."""

    @wraps(compute)
    def once(working: "Working") -> Part:
        if compute.__name__ not in working.limits_passed:
            try:
                return compute(working)
            except LimitError as error:
                working.limits_passed[compute.__name__] = error
        raise working.limits_passed[compute.__name__]

    return cached_property(once)


@dataclass(frozen=True)
class PairLosses:
    mean: Loss
    worst: Loss
    worst_pair: tuple[int, int]


@dataclass
class Working:
    """Each part is computed once, when a score first needs it."""

    network: Network
    settings: Settings = DEFAULT_SETTINGS
    limits_passed: dict[str, LimitError] = field(default_factory=dict)

    def has_worked_out(self, part: str) -> bool:
        """A loss that a search found comes without its working, which may take long."""
        return part in vars(self)

    def give_up(self, part: str, reason: LimitError) -> None:
        self.limits_passed[part] = reason

    @_shared
    def terminal_loss(self) -> Loss:
        return connectivity.unavailability(self.network, self.settings)

    @_shared
    def pair_losses(self) -> PairLosses:
        pairs, shares = connectivity.demand_ends(self.network)
        low, high = connectivity.pair_unavailability(self.network, pairs, self.settings)
        worst = int(high.argmax())
        return PairLosses(
            mean=Loss(min(1.0, float(low @ shares)), min(1.0, float(high @ shares))),
            worst=Loss(float(low.max()), float(high[worst])),
            worst_pair=(int(pairs[worst][0]), int(pairs[worst][1])),
        )

    @_shared
    def admission(self) -> "Admission":
        from ..flows import admit

        return admit(self.network, self.settings)

    @property
    def whole_admission(self) -> "Admission":
        """The admission, or a LimitError if some flow's list of routes was cut short."""
        require_whole_routes(self.admission.truncated)
        return self.admission

    @_shared
    def blocked(self) -> "Admission":
        """The admission as it scores when nothing ever fails."""
        admission = self.admission
        outcomes, down = admission.outcomes.copy(), np.zeros_like(admission.graph.down)
        outcomes["failure"] = outcomes["routes"] == 0
        return replace(admission, outcomes=outcomes, graph=admission.graph._replace(down=down))

    @_shared
    def shortfall(self) -> "Shortfall":
        from ..flows.shortfall import worst_shortfall

        return worst_shortfall(self.network, self.whole_admission, self.settings)

    @_shared
    def estimates(self) -> tuple[float, float]:
        """The losses of managed traffic, by the low and the high estimate of the control loops."""
        from ..flows import estimate_losses

        return estimate_losses(self.whole_admission)

    @_shared
    def managed_route_loss(self) -> float | None:
        from ..flows import exact_loss

        return exact_loss(self.network, self.whole_admission, self.settings)

    @_shared
    def route_capacity(self) -> "RouteCapacity":
        from ..flows import route_capacity

        return route_capacity(self.network, self.settings)
