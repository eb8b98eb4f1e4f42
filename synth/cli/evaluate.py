"""`synth evaluate`"""

from typing import Any

import synth

from ..results import Result
from .command import command
from .options import SHARED, NetworkArgument


@command(*SHARED)
def evaluate(network: NetworkArgument, **shared: Any) -> Result:
    """Give every score of one network.

    \b
    Examples:
      synth evaluate sndlib:polska --node-availability 0.99994
      synth evaluate sndlib:polska --terminals Gdansk,Krakow --scores connectivity --json
    """
    return synth.evaluate(network, **shared)
