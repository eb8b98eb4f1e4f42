"""`synth analyze`"""

from typing import Annotated, Any

import typer

import synth

from ..results import Result
from .command import command
from .options import SHARED, NetworkArgument, option


class _Direction:
    from_: Annotated[
        str | None, typer.Option("--from", metavar="NODE", help="With --to: one direction's chains.")
    ] = None
    to: Annotated[str | None, option("NODE", "Where that direction ends.")] = None
    min_chains: Annotated[
        int | None, option("Q", "The chains that it needs. Default: by capacity, or 1.")
    ] = None
    line_rate: Annotated[str | None, option("V,...", "A chain's line rate for each message type.")] = None
    error_rate: Annotated[str | None, option("E,...", "Their bit error rates. Default: 0.")] = None
    required_capacity: Annotated[float | None, option("C", "What it must carry. Default: its demands.")] = (
        None
    )


@command(_Direction, *SHARED)
def analyze(
    network: NetworkArgument,
    top: Annotated[int | None, option("N", "Cuts to find, and rows to show. Default: 10.")] = None,
    include: Annotated[
        str | None, option("NAME,...", "Also: polynomial, curve, structure, paths, cuts.")
    ] = None,
    **shared: Any,
) -> Result:
    """Find the weak points: what causes the downtime, single failures, cuts and load.

    \b
    Examples:
      synth analyze sndlib:germany50 --report weak-points.html
      synth analyze sndlib:polska --terminals Gdansk,Krakow --include polynomial,paths
      synth analyze sndlib:polska --from Gdansk --to Krakow --min-chains 2
    """
    return synth.analyze(network, top=top, include=include, **shared)
