"""`optimize`: the best links and station placements."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Unpack

from synth_evaluators import watch
from synth_evaluators.model import InputError
from synth_search import STRATEGIES

from ... import checks
from ...checks import network_file, one_of, option_name, positive_number, positive_whole_number, whole_number
from ...options import (
    FAILURE_KINDS,
    Backup,
    ExportModel,
    Gap,
    MaxUtilization,
    NetworkArgument,
    Options,
    SolverName,
    Split,
    Years,
)
from ...results import Path
from ...signatures import Option, Usage, checked, choice, current_call

if TYPE_CHECKING:
    from distributed import Client

    from .result import OptimizeResult

AUTO_SECONDS = 60.0
USAGE = Usage(
    "Find the best links and station placements. Ctrl-C returns the best so far.",
    [
        "sndlib:germany50 --add 2 --report best.html",
        "sndlib:polska --budget 800 --curve",
        "sndlib:abilene --survive node --output safer.yaml",
        "sndlib:polska --stations 2",
    ],
)


def _length(option: str, value: object) -> float:
    return math.inf if value in ("any", math.inf) else checks.number(option, value, word="any")


@checked
def optimize(
    network: NetworkArgument,
    *,
    add: Annotated[int | None, Option("K", "Add at most K links.", whole_number)] = None,
    budget: Annotated[float | None, Option("X", "Spend at most X.", checks.number)] = None,
    target: Annotated[
        float | None, Option("VALUE", "Find the cheapest design with this score.", checks.probability)
    ] = None,
    remove: Annotated[
        int | None, Option("K", "Remove exactly K links, before any are added.", whole_number)
    ] = None,
    survive: Annotated[str | None, choice(FAILURE_KINDS, "Stay joined after any one such failure.")] = None,
    carry: Annotated[
        str | None, choice(FAILURE_KINDS, "Carry every flow after any one such failure.")
    ] = None,
    meet_slas: Annotated[bool, Option("", "Every demand must reach its sla.")] = False,
    years: Years = None,
    max_length: Annotated[
        float | str | None, Option("KM|any", "Of a new link. Default: the longest today.", _length)
    ] = None,
    stations: Annotated[
        int | None, Option("K", "Place the central station and K more.", whole_number)
    ] = None,
    central: Annotated[str | int | None, Option("NODE", "Fix the central station.")] = None,
    min_nodes: Annotated[
        int | None, Option("N", "The fewest other nodes assigned to a station.", whole_number)
    ] = None,
    max_nodes: Annotated[
        int | None, Option("N", "The most other nodes assigned to a station.", whole_number)
    ] = None,
    objective: Annotated[
        str | None, Option("NAME", "The score to improve. Default: by what NET has.")
    ] = None,
    strategy: Annotated[
        str, Option("NAME", "auto (default), greedy, local, exact or ilp.", one_of(lambda: STRATEGIES))
    ] = "auto",
    top: Annotated[int, Option("N", "How many designs to return.", positive_whole_number)] = 5,
    stage_size: Annotated[int, Option("S", "Links that greedy picks together.", positive_whole_number)] = 1,
    time_limit: Annotated[
        float | None, Option("SECONDS", "Default: 60 for auto, otherwise none.", positive_number)
    ] = None,
    gap: Gap = None,
    seed: Annotated[int, Option("N", "Makes local search repeatable.", whole_number)] = 0,
    curve: Annotated[bool, Option("", "Also give the best design at each cost.")] = False,
    output: Annotated[
        Path | None, Option("FILE", "Save the best design as a network file.", network_file)
    ] = None,
    workers: Annotated[
        int | None, Option("N", "Processes to use. Default: every allowed core.", positive_whole_number)
    ] = None,
    scheduler: Annotated["str | Client | None", Option("ADDRESS", "Search on this Dask cluster.")] = None,
    checkpoint: Annotated[Path | None, Option("FILE", "Save progress here, and resume from it.")] = None,
    split: Split = False,
    backup: Backup = None,
    max_utilization: MaxUtilization = None,
    solver: SolverName = None,
    export_model: ExportModel = None,
    **options: Unpack[Options],
) -> "OptimizeResult":
    """Search for the best designs. They are the best possible only when the result says `optimal`.

    At the time limit, or on Ctrl-C, the best designs found so far are returned.
    """
    given = current_call.get().given
    if time_limit is None and strategy == "auto":
        time_limit = AUTO_SECONDS
    with watch.command(time_limit):  # loading the engine counts too
        from synth_search.problem import RoutingModel
        from synth_search.runtime.run import Strategy
        from synth_search.solve import RunConfig, solve

        from ..shared.request import ModelWriter, prepare
        from .checkpoint_file import CheckpointFile
        from .problem import Changes, problem_for
        from .result import result_of

        _refuse_unused(strategy, given)
        with watch.essential("Reading the network"):
            request = prepare(network, options)
        length = None if max_length is None else float(max_length)
        changes = Changes(
            add,
            budget,
            target,
            remove,
            survive,
            length,
            stations,
            central,
            min_nodes,
            max_nodes,
            years,
            carry,
            meet_slas,
        )
        routing = RoutingModel(split, backup, max_utilization or 1.0, solver)
        with watch.essential("Listing the candidates"):
            problem, notes = problem_for(request, changes, objective, strategy, routing)
        problem = replace(problem, top=top, curve=curve)

        write_model = None if export_model is None else ModelWriter(export_model, request)
        config = RunConfig(
            workers=workers,
            scheduler=scheduler,
            storage=None if checkpoint is None else CheckpointFile(checkpoint, given),
            export_model=write_model,
        )
        outcome = solve(
            problem, Strategy(strategy, stage_size, seed, gap), scores=request.scores, config=config
        )
        with watch.finishing():
            if write_model is not None and not write_model.called:
                notes.append(f"{export_model} is not written: the search ended before it built a model.")
            best = outcome.designs[0]
            notes += request.save_network(best.evaluation.network, output, len(best.scored.design.added))
            return request.deliver(result_of(problem, strategy, outcome, notes))


def _refuse_unused(strategy: str, given: Mapping[str, Any]) -> None:
    """An option that this strategy would ignore is an error."""

    def refuse(names: Iterable[str], problem: str, remedy: str) -> None:
        for name in names:
            if name in given:
                raise InputError(problem, remedy, place=option_name(name))

    if strategy in ("greedy", "local"):
        refuse(["gap"], "this strategy proves no gap", "Give --strategy auto or exact")
    routing = ("split", "backup", "max_utilization")
    if "carry" in given:
        refuse(routing, "--carry reroutes as `analyze` does, and pins no route", "Leave one of the two out")
        refuse(["solver", "export_model"], "--carry grows a model of its own, on HiGHS", "Leave it out")
    if strategy == "ilp":
        refuse(["stage_size"], "the ILP has no stages", "Leave it out")
        if "stations" in given:
            remedy = "Place the stations first, then run `synth route` on the saved design"
            refuse(routing, "the station model routes nothing", remedy)
            refuse(["gap"], "the station model seeks a proof alone", "Leave it out, or give --strategy auto")
        return
    refuse([*routing, "export_model"], "only the ILP can honour it", "Give --strategy ilp too")
    if strategy != "auto":
        refuse(["solver"], "this strategy calls no solver", "Give --strategy ilp or auto")
    elif "solver" in given:
        from synth_search.ilp.solvers.solver import Solver

        Solver(str(given["solver"]))  # `auto` may never call it, and would hide a wrong name
