"""`synth rank`"""

from typing import Annotated, Any

import typer

import synth

from ..results import Result
from .command import command
from .options import SHARED, option


@command(*SHARED)
def rank(
    networks: Annotated[list[str], typer.Argument(metavar="NET...", help="The designs, as network files.")],
    objective: Annotated[str | None, option("NAME", "The score to rank by.")] = None,
    baseline: Annotated[str | None, option("NET", "Show what each design changes from this one.")] = None,
    **shared: Any,
) -> Result:
    """Put several designs side by side, best first.

    \b
    Example:
      synth rank plan-a.yaml plan-b.yaml --baseline today.yaml
    """
    return synth.rank(networks, objective=objective, baseline=baseline, **shared)
