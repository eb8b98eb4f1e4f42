"""`synth optimize`"""

from typing import Annotated, Any

import synth

from ..results import Result
from .command import command
from .options import SHARED, NetworkArgument, Solving, flag, option


class Changing:
    add: Annotated[int | None, option("K", "Add at most K links.")] = None
    budget: Annotated[float | None, option("X", "Spend at most X.")] = None
    target: Annotated[float | None, option("VALUE", "Find the cheapest design with this score.")] = None
    remove: Annotated[int | None, option("K", "Remove exactly K links, before any are added.")] = None
    survive: Annotated[str | None, option("link|node|risk", "Stay joined after any one such failure.")] = None
    max_length: Annotated[str | None, option("KM|any", "Of a new link. Default: the longest today.")] = None
    stations: Annotated[int | None, option("K", "Place the central station and K more.")] = None
    central: Annotated[str | None, option("NODE", "Fix the central station.")] = None
    min_nodes: Annotated[int | None, option("N", "The fewest other nodes assigned to a station.")] = None
    max_nodes: Annotated[int | None, option("N", "The most other nodes assigned to a station.")] = None


class Searching:
    objective: Annotated[str | None, option("NAME", "The score to improve. Default: by what NET has.")] = None
    strategy: Annotated[str, option("NAME", "auto (default), greedy, local, exact or ilp.")] = "auto"
    top: Annotated[int, option("N", "How many designs to return. Default: 5.")] = 5
    stage_size: Annotated[int, option("S", "Links that greedy picks together. Default: 1.")] = 1
    time_limit: Annotated[float | None, option("SECONDS", "Default: 60 for auto, otherwise none.")] = None
    seed: Annotated[int, option("N", "Makes local search repeatable. Default: 0.")] = 0
    curve: Annotated[bool, flag("--curve", "Also give the best design at each cost.")] = False
    output: Annotated[str | None, option("FILE", "Save the best design as a network file.")] = None
    workers: Annotated[int | None, option("N", "Processes to use. Default: every allowed core.")] = None
    scheduler: Annotated[str | None, option("ADDRESS", "Search on this Dask cluster.")] = None
    checkpoint: Annotated[str | None, option("FILE", "Save progress here, and resume from it.")] = None


@command(Changing, Searching, Solving, *SHARED)
def optimize(network: NetworkArgument, **shared: Any) -> Result:
    """Find the best links and station placements. Ctrl-C returns the best so far.

    \b
    Examples:
      synth optimize sndlib:germany50 --add 2 --report best.html
      synth optimize sndlib:polska --budget 800 --curve
      synth optimize sndlib:abilene --survive node --output safer.yaml
      synth optimize sndlib:polska --stations 2
    """
    return synth.optimize(network, **shared)
