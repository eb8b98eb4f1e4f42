"""`evaluate`: every score of one network."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Unpack

from ... import checks
from ...options import NetworkArgument, Options
from ...signatures import Option, Usage, checked

if TYPE_CHECKING:
    from .result import EvaluateResult


USAGE = Usage(
    "Give every score of one network.",
    [
        "sndlib:polska --node-availability 0.99994",
        "sndlib:polska --terminals Gdansk,Krakow --scores connectivity --json",
        "sndlib:polska --fail Warsaw,Gdansk/Kolobrzeg",
    ],
)


@checked
def evaluate(
    network: NetworkArgument,
    *,
    fail: Annotated[
        str | Iterable[str | int] | None,
        Option("NAME,...", "Take down these nodes, links (A/B) and risks.", checks.names),
    ] = None,
    **options: Unpack[Options],
) -> "EvaluateResult":
    """Score a network. Every score is exact, unless `inexact` names it."""
    from .run import evaluated

    return evaluated(network, fail, options)
