"""The unavailability with each one element known to be up, and known to be down."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..model import Link, Network, Settings
from ..model.structure import Floats
from .methods import unavailability


class Conditional(NamedTuple):
    """A node or link is up when it has not failed by itself. A risk is up when it has not struck."""

    loss_if_up: Floats
    loss_if_down: Floats


class Importance(NamedTuple):
    nodes: Conditional
    links: Conditional
    risks: Conditional


def importance(network: Network, settings: Settings) -> Importance:
    def conditional(field: str, fix: Callable[[Any, float], Any]) -> Conditional:
        items = getattr(network, field)

        def losses(up: float) -> Floats:
            changes = [{field: (*items[:i], fix(x, up), *items[i + 1 :])} for i, x in enumerate(items)]
            return np.array([unavailability(replace(network, **c), settings).value for c in changes])

        return Conditional(losses(1.0), losses(0.0))

    return Importance(
        conditional("nodes", lambda node, up: replace(node, availability=up)),
        conditional("links", lambda link, up: Link(link.source, link.target, up, risks=link.risks)),
        conditional("risks", lambda risk, up: replace(risk, probability=1 - up)),
    )
