"""`rank`: several designs side by side, best first."""

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Unpack

from synth_evaluators.model import InputError, Network

from ... import checks
from ...options import Options, Source, Years
from ...signatures import Argument, Option, Usage, checked, current_call

if TYPE_CHECKING:
    from .result import RankResult


USAGE = Usage(
    "Put several designs side by side, best first.",
    ["plan-a.yaml plan-b.yaml --baseline today.yaml", "plan-*.yaml --years 10 --uncertainty 3"],
)


def _factor(option: str, value: object) -> float:
    if (factor := checks.number(option, value)) < 1:
        raise InputError(f"{factor:g} is less than 1", "Give a factor such as 2 or 3", place=option)
    return factor


@checked
def rank(
    networks: Annotated[
        Iterable[Source], Argument("NET...", "The designs, as network files.", repeated=True)
    ],
    *,
    objective: Annotated[str | None, Option("NAME", "The score to rank by.")] = None,
    baseline: Annotated[Source | None, Option("NET", "Show what each design changes from this one.")] = None,
    years: Years = None,
    uncertainty: Annotated[
        float | None, Option("F", "Sample each chance of being down within a factor of F.", _factor)
    ] = None,
    samples: Annotated[int, Option("N", "For --uncertainty.", checks.positive_whole_number)] = 1000,
    seed: Annotated[int, Option("N", "Makes the samples repeatable.", checks.whole_number)] = 0,
    **options: Unpack[Options],
) -> "RankResult":
    """Score each network and sort them by the objective. Ties go to fewer links, then to the order given."""
    from ..shared.request import prepare
    from .ranking import ranked
    from .sampling import Sampling

    for name in ("samples", "seed"):
        if uncertainty is None and name in current_call.get().given:
            raise InputError("nothing is being sampled", "Give --uncertainty too", place=f"--{name}")
    sampling = None if uncertainty is None else Sampling(uncertainty, samples, seed)
    sources = [networks] if isinstance(networks, str | os.PathLike | Network) else list(networks)
    if not sources:
        raise InputError("there is nothing to rank", "Name at least one network")
    requests = [prepare(source, options) for source in (*sources, *([] if baseline is None else [baseline]))]
    others = [request.network.source for request in requests[1 : len(sources)]]
    return requests[0].deliver(ranked(requests, len(sources), objective, years, sampling), others)
