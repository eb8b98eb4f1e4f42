"""The work of `evaluate`. Imports inside its function would take as long as a small sweep."""

from collections.abc import Iterable

from synth_evaluators import scores

from ...options import Options, Source
from ..shared.records import counts_of
from ..shared.request import prepare
from .result import EvaluateResult


def evaluated(network: Source, fail: Iterable[str | int] | None, options: Options) -> EvaluateResult:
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
