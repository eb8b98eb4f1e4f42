"""The loss with each one candidate added."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..model import Link, Network, Settings
from ..model.structure import Floats
from .methods import pair_unavailability, unavailability
from .terminals import demand_pairs


def addition_losses(network: Network, candidates: Sequence[Link], settings: Settings) -> Floats:
    """The unavailability with each one candidate added."""
    grown = (replace(network, links=(*network.links, link)) for link in candidates)
    return np.array([unavailability(each, settings).value for each in grown], np.float64)


def traffic_addition_losses(network: Network, candidates: Sequence[Link], settings: Settings) -> Floats:
    """1 − traffic_connectivity with each one candidate added."""
    pairs, weights = demand_pairs(network)
    grown = (replace(network, links=(*network.links, link)) for link in candidates)
    return np.array([pair_unavailability(each, pairs, settings)[0] @ weights for each in grown], np.float64)
