"""The flow scores of designs that differ from one network by a few links."""

import math
from collections.abc import Sequence

import numpy as np

from ..model import DEFAULT_SETTINGS, Design, Link, Network, Settings, build
from ..model.structure import Floats
from .admission import admit
from .control import estimate_loss
from .route_map import route_capacity


class Rescorer:
    def __init__(self, network: Network, score: str, settings: Settings = DEFAULT_SETTINGS) -> None:
        self.network, self.score, self.settings = network, score, settings

    def loss(self, added: Sequence[Link], removed: Sequence[int] = (), cutoff: float = math.inf) -> float:
        network = build(self.network, added, Design(tuple(range(len(added))), tuple(removed)))
        if self.score == "w_str":
            return route_capacity(network).loss or 0.0
        admission = admit(network)
        if self.score in ("q_lower", "q_upper"):
            return estimate_loss(admission, lower=self.score == "q_lower")
        return {"q": admission.q_loss, "q_stu": admission.stu_loss, "q_ikc": admission.ikc_loss}[
            self.score
        ] or 0.0

    def addition_losses(self, candidates: Sequence[Link], keep: int | None = None) -> Floats:
        return np.array([self.loss([link]) for link in candidates], np.float64)
