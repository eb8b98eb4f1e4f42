"""`optimize`: the best links and station placements."""

from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from synth_evaluators import watch
from synth_evaluators.model import InputError
from synth_evaluators.model.errors import require_choice
from synth_search.solve import Equipment, solve
from synth_search.strategies import STRATEGIES

from .. import checks
from ..options import Options, Source
from ..results import Path
from .checkpoint_file import CheckpointFile
from .model_file import ModelWriter
from .optimize_result import OptimizeResult, result_of
from .problem import Changes, problem_for, routing_model
from .request import prepare

if TYPE_CHECKING:
    from distributed import Client

AUTO_SECONDS = 60.0


def optimize(
    network: Source,
    *,
    add: int | None = None,
    budget: float | None = None,
    target: float | None = None,
    remove: int | None = None,
    survive: str | None = None,
    max_length: float | str | None = None,
    stations: int | None = None,
    central: str | int | None = None,
    min_nodes: int | None = None,
    max_nodes: int | None = None,
    objective: str | None = None,
    strategy: str = "auto",
    top: int = 5,
    stage_size: int = 1,
    time_limit: float | None = None,
    seed: int = 0,
    curve: bool = False,
    output: Path | None = None,
    workers: int | None = None,
    scheduler: "str | Client | None" = None,
    checkpoint: Path | None = None,
    split: bool = False,
    backup: str | None = None,
    max_utilization: float | None = None,
    solver: str | None = None,
    export_model: Path | None = None,
    **options: Unpack[Options],
) -> OptimizeResult:
    """Search for the best designs. They are the best possible only when the result says `optimal`.

    At the time limit, or on Ctrl-C, the best designs found so far are returned.
    """
    keywords = {name: value for name, value in locals().items() if name not in ("network", "options")}
    require_choice("--strategy", strategy, STRATEGIES)
    if strategy != "ilp":
        _refuse_ilp_options(keywords)
    elif stage_size != 1:
        raise InputError("the ILP has no stages", "Leave it out", place="--stage-size")
    elif stations is not None:
        _refuse_routing_options(keywords)
    if time_limit is not None:
        time_limit = checks.number("--time-limit", time_limit, positive=True)
    elif strategy == "auto":
        time_limit = AUTO_SECONDS
    if output is not None:
        from ..formats import require_writable_format

        require_writable_format(output)

    with watch.command(time_limit):
        with watch.essential("Reading the network"):
            request = prepare(network, options)
        changes = Changes(
            add, budget, target, remove, survive, max_length, stations, central, min_nodes, max_nodes
        )
        with watch.essential("Listing the candidates"):
            problem, notes = problem_for(request, changes, objective, strategy)
        problem = replace(
            problem,
            top=checks.whole_number("--top", top, 1),
            stage_size=checks.whole_number("--stage-size", stage_size, 1),
            seed=checks.whole_number("--seed", seed),
            curve=curve,
            routing_model=routing_model(split, backup, max_utilization, solver),
        )

        write_model = None if export_model is None else ModelWriter(export_model, request)
        equipment = Equipment(
            workers=None if workers is None else checks.whole_number("--workers", workers, 1),
            scheduler=scheduler,
            storage=None if checkpoint is None else CheckpointFile(checkpoint, {**keywords, **options}),
            export_model=write_model,
        )
        outcome = solve(problem, strategy, scores=request.scores, equipment=equipment)
        with watch.finishing():
            if write_model is not None and not write_model.called:
                notes.append(f"{export_model} is not written: the search ended before it built a model.")
            notes += request.save_network(outcome.designs[0].evaluation.network, output)
            defaults = optimize.__kwdefaults__ or {}
            changed = {name: value for name, value in keywords.items() if value != defaults[name]}
            return request.deliver(result_of(problem, strategy, outcome, notes), "optimize", **changed)


def _refuse_ilp_options(keywords: dict[str, object]) -> None:
    for name in ("split", "backup", "max_utilization", "export_model"):
        if keywords[name]:
            option = checks.option_name(name)
            raise InputError("only the ILP can honour it", "Give --strategy ilp too", place=option)
    if keywords["solver"] is not None:
        if keywords["strategy"] != "auto":
            raise InputError("this strategy calls no solver", "Give --strategy ilp or auto", place="--solver")
        from synth_search.ilp.solvers.solver import Solver

        Solver(str(keywords["solver"]))  # `auto` may never call it, and would hide a wrong name


def _refuse_routing_options(keywords: dict[str, object]) -> None:
    for name in ("split", "backup", "max_utilization"):
        if keywords[name]:
            remedy = "Place the stations first, then run `synth route` on the saved design"
            raise InputError("the station model routes nothing", remedy, place=checks.option_name(name))
