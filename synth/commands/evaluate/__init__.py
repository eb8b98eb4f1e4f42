"""`evaluate`: every score of one network."""

from typing import TYPE_CHECKING, Unpack

from ...options import NetworkArgument, Options
from ...signatures import Usage, checked

if TYPE_CHECKING:
    from .result import EvaluateResult


USAGE = Usage(
    "Give every score of one network.",
    [
        "sndlib:polska --node-availability 0.99994",
        "sndlib:polska --terminals Gdansk,Krakow --scores connectivity --json",
    ],
)


@checked
def evaluate(network: NetworkArgument, **options: Unpack[Options]) -> "EvaluateResult":
    """Score a network. Every score is exact, unless `inexact` names it."""
    from synth_evaluators import scores

    from ..shared.records import counts_of
    from ..shared.request import prepare
    from .result import EvaluateResult

    request = prepare(network, options)
    asked = request.scores or ()
    found = scores.evaluate(request.network, request.settings, asked or scores.usual_scores(), asked)
    counts = counts_of(request.network)
    return request.deliver(EvaluateResult(counts, found.scores, found.inexact, found.interval, found, asked))
