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
    from synth_evaluators import scores

    from ..shared.records import counts_of
    from ..shared.request import prepare
    from .result import EvaluateResult

    request = prepare(network, options)
    asked = request.scores or ()
    left, settings, failure = request.network, request.settings, None
    if fail is not None:
        from synth_evaluators.analysis.outage import outage, what_is_left

        from .outage import Failure, failed_elements

        failed = failed_elements(left, map(str, fail))
        failure = Failure(left, failed, outage(left, failed, settings))
        left, settings = what_is_left(left, failure.found, settings)
    found = scores.evaluate(left, settings, asked or scores.usual_scores(), asked)
    counts = counts_of(request.network)
    return request.deliver(
        EvaluateResult(counts, found.scores, found.inexact, found.interval, found, asked, failure)
    )
