"""The exact methods by name, and the scores that any of them can give."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ..model import Loss, Network, Settings
from ..model.errors import require_choice
from ..model.structure import Floats, Ints
from .classical import cuts_loss, paths_loss
from .conditioning import by_risk_cases
from .enumeration import enumeration_loss
from .frontier import frontier_loss
from .intervals import Limits
from .pairs import frontier_pair_losses
from .plan import Purpose, TooManyRisks

Method = Callable[[Network, Sequence[int], Settings], Loss]

METHODS: dict[str, Method] = {
    "frontier": frontier_loss,
    "enumeration": enumeration_loss,
    "paths": paths_loss,
    "cuts": cuts_loss,
}


def unavailability(network: Network, settings: Settings) -> Loss:
    """The probability that some terminal is down or cut off: exact, or else a proved interval."""
    terminals = settings.terminals_of(network)

    def limits_of(case: Network) -> Limits:
        low, high = frontier_loss(case, terminals, settings)
        return np.array([low]), np.array([high])

    try:
        return _method(settings)(network, terminals, settings)
    except TooManyRisks:
        low, high = by_risk_cases(network, limits_of, Purpose.SCORE, settings.tolerance)
        return Loss(low.item(), high.item())


def pair_unavailability(
    network: Network, pairs: Sequence[tuple[int, int]] | Ints, settings: Settings
) -> tuple[Floats, Floats]:
    """The low and the high limit on each pair's unavailability. They are equal where it is exact."""
    ends = np.asarray(pairs, np.int64)
    if settings.method == "frontier":
        limits_of = partial(frontier_pair_losses, pairs=ends, settings=settings)
        try:
            return limits_of(network)
        except TooManyRisks:
            return by_risk_cases(network, limits_of, Purpose.PAIRS, settings.tolerance)
    losses = [_method(settings)(network, pair, settings) for pair in ends.tolist()]
    return np.array([loss.low for loss in losses]), np.array([loss.high for loss in losses])


def _method(settings: Settings) -> Method:
    if settings.method not in METHODS:
        require_choice("--method", settings.method, METHODS)
    return METHODS[settings.method]
