"""`analyze`: why a network fails, and what to fix first."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Unpack, cast

from ... import checks
from ...checks import list_of, positive_number, positive_whole_number, some_of
from ...options import NetworkArgument, Options
from ...signatures import Option, Usage, checked

if TYPE_CHECKING:
    from .result import AnalyzeResult

_EXTRAS = ("polynomial", "curve", "structure", "paths", "cuts")
_DEFAULT_TOP = 10
Numbers = float | str | Iterable[float]
USAGE = Usage(
    "Find the weak points: what causes the downtime, single failures, cuts and load.",
    [
        "sndlib:germany50 --report weak-points.html",
        "sndlib:polska --terminals Gdansk,Krakow --include polynomial,paths",
        "sndlib:polska --from Gdansk --to Krakow --min-chains 2",
    ],
)


@checked
def analyze(
    network: NetworkArgument,
    *,
    top: Annotated[
        int | None,
        Option("N", f"Cuts to find, and rows to show. Default: {_DEFAULT_TOP}.", positive_whole_number),
    ] = None,
    include: Annotated[
        str | Iterable[str] | None,
        Option("NAME,...", f"Also: {', '.join(_EXTRAS)}.", some_of(lambda: _EXTRAS)),
    ] = None,
    from_: Annotated[str | int | None, Option("NODE", "With --to: one direction's chains.")] = None,
    to: Annotated[str | int | None, Option("NODE", "Where that direction ends.")] = None,
    min_chains: Annotated[
        int | None,
        Option("Q", "The chains that it needs. Default: by capacity, or 1.", positive_whole_number),
    ] = None,
    line_rate: Annotated[
        Numbers | None,
        Option("V,...", "A chain's line rate for each message type.", list_of(positive_number)),
    ] = None,
    error_rate: Annotated[
        Numbers | None, Option("E,...", "Their bit error rates. Default: 0.", list_of(checks.probability))
    ] = None,
    required_capacity: Annotated[
        float | None, Option("C", "What it must carry. Default: its demands.", positive_number)
    ] = None,
    **options: Unpack[Options],
) -> "AnalyzeResult":
    """Rank a network's weak points. Every figure is exact, unless `inexact` names it."""
    from ..shared.request import prepare
    from .analysis import analysis
    from .direction import DirectionOptions

    rates, errors = cast("list[float] | None", line_rate), cast("list[float] | None", error_rate)
    one_way = DirectionOptions(from_, to, min_chains, rates, errors, required_capacity)
    request = prepare(network, options)
    return request.deliver(analysis(request, top or _DEFAULT_TOP, list(include or ()), one_way))
