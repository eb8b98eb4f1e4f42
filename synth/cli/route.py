"""`synth route`"""

from typing import Annotated, Any

import synth

from ..results import Result
from .command import command
from .options import SHARED, NetworkArgument, Solving, option


class Routing:
    time_limit: Annotated[float | None, option("SECONDS", "Then give the best so far, and its gap.")] = None
    output: Annotated[str | None, option("FILE", "Save the network with its routes as pins.")] = None


@command(Solving, Routing, *SHARED)
def route(network: NetworkArgument, **shared: Any) -> Result:
    """Route the most traffic that fits, and say what is short. Ctrl-C returns the best so far.

    \b
    Examples:
      synth route mine.yaml --output routed.yaml
      synth route mine.yaml --backup link --max-utilization 0.8 --time-limit 60
    """
    return synth.route(network, **shared)
