"""The exact methods by name, and the scores that any of them can give."""

from collections.abc import Callable, Sequence

import numpy as np

from ..model import Loss, Network, Settings
from ..model.errors import require_choice
from ..model.structure import Floats
from .classical import cuts_loss, paths_loss
from .enumeration import enumeration_loss
from .frontier import frontier_loss
from .pairs import frontier_pair_losses

Method = Callable[[Network, Sequence[int], Settings], Loss]

METHODS: dict[str, Method] = {
    "frontier": frontier_loss,
    "enumeration": enumeration_loss,
    "paths": paths_loss,
    "cuts": cuts_loss,
}


def unavailability(network: Network, settings: Settings) -> Loss:
    """The probability that some terminal is down or cut off: exact, or else a proved interval."""
    return _method(settings)(network, settings.terminals_of(network), settings)


def pair_unavailability(
    network: Network, pairs: Sequence[tuple[int, int]], settings: Settings
) -> tuple[Floats, Floats]:
    """The low and the high limit on each pair's unavailability. They are equal where it is exact."""
    if settings.method == "frontier":
        return frontier_pair_losses(network, pairs, settings)
    losses = [_method(settings)(network, pair, settings) for pair in pairs]
    return np.array([loss.low for loss in losses]), np.array([loss.high for loss in losses])


def _method(settings: Settings) -> Method:
    if settings.method not in METHODS:
        require_choice("--method", settings.method, METHODS)
    return METHODS[settings.method]
