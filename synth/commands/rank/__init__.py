"""`rank`: several designs side by side, best first."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Unpack

from synth_evaluators.model import InputError, Network

from ...options import Options, Source
from ...signatures import Argument, Option, Usage, checked

if TYPE_CHECKING:
    from .result import RankResult


USAGE = Usage(
    "Put several designs side by side, best first.", ["plan-a.yaml plan-b.yaml --baseline today.yaml"]
)


@checked
def rank(
    networks: Annotated[
        Iterable[Source], Argument("NET...", "The designs, as network files.", repeated=True)
    ],
    *,
    objective: Annotated[str | None, Option("NAME", "The score to rank by.")] = None,
    baseline: Annotated[Source | None, Option("NET", "Show what each design changes from this one.")] = None,
    **options: Unpack[Options],
) -> "RankResult":
    """Score each network and sort them by the objective. Ties go to fewer links, then to the order given."""
    from ..shared.request import prepare
    from .ranking import ranked

    sources = [networks] if isinstance(networks, str | os.PathLike | Network) else list(networks)
    if not sources:
        raise InputError("there is nothing to rank", "Name at least one network")
    requests = [prepare(source, options) for source in (*sources, *([] if baseline is None else [baseline]))]
    others = [request.network.source for request in requests[1 : len(sources)]]
    return requests[0].deliver(ranked(requests, len(sources), objective), others)
