"""From the options of `optimize` to a checked `Problem`."""

import math
from dataclasses import dataclass, replace

from synth_evaluators.model import InputError, Network
from synth_evaluators.model.errors import require_choice
from synth_evaluators.scores import (
    CONNECTIVITY_SCORES,
    SCORE_NAMES,
    default_objective,
    loss_from_score,
    missing_for,
)
from synth_search.candidates import candidate_links, no_candidate_error
from synth_search.ilp import auto_buys_modules
from synth_search.problem import Problem, RoutingModel, StationRequest
from synth_search.survival import SURVIVABLE

from .. import checks
from .ilp_problem import ilp_problem
from .request import Request

_BLIND_TO_STATIONS = (*CONNECTIVITY_SCORES, "w_str", "q_ikc")


@dataclass(frozen=True)
class Changes:
    """What the user asked to change, as given."""

    add: int | None
    budget: float | None
    target: float | None
    remove: int | None
    survive: str | None
    max_length: float | str | None
    stations: int | None
    central: str | int | None
    min_nodes: int | None
    max_nodes: int | None


def problem_for(
    request: Request, changes: Changes, objective: str | None, strategy: str
) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed in posing it."""
    network = request.network
    stations = _station_request(network, changes)
    name = _objective(network, objective, placing_stations=stations is not None)
    if changes.survive is not None:
        require_choice("--survive", changes.survive, SURVIVABLE)
    target = None if changes.target is None else checks.probability("--target", changes.target)
    problem = Problem(
        network,
        name,
        settings=request.settings,
        add=None if changes.add is None else checks.whole_number("--add", changes.add),
        budget=None if changes.budget is None else checks.number("--budget", changes.budget),
        target_loss=None if target is None else loss_from_score(name, target),
        remove=_links_to_remove(network, changes.remove),
        survive=changes.survive,
        stations=stations,
    )
    notes = []
    if problem.survive == "risk" and not network.risks:
        notes.append("The network names no risk, so --survive risk asks only that the terminals be joined.")
    if strategy == "ilp":
        problem, ilp_notes = ilp_problem(problem, _length_limit(changes.max_length))
        # The default may differ now that links with modules have a capacity of 0.
        name = _objective(problem.network, objective, placing_stations=stations is not None)
        return replace(problem, objective=name), notes + ilp_notes
    link_options = (changes.add, changes.budget, changes.target, changes.survive)
    if all(option is None for option in link_options):
        if stations is None and not problem.remove:
            raise InputError(
                "there is nothing to change",
                "Give --add, --budget, --target, --remove, --survive or --stations",
            )
        return replace(problem, add=0), notes
    if problem.add == 0:
        return problem, notes
    candidates, candidate_notes = candidate_links(network, _length_limit(changes.max_length))
    buys_capacity = strategy == "auto" and auto_buys_modules(problem)
    if not candidates and not buys_capacity and (stations is None or problem.add is not None):
        raise no_candidate_error(network)
    return replace(problem, candidates=candidates), notes + candidate_notes


def routing_model(
    split: bool, backup: str | None, max_utilization: float | None, solver: str | None
) -> RoutingModel:
    if backup is not None:
        require_choice("--backup", backup, SURVIVABLE)
    share = (
        1.0 if max_utilization is None else checks.number("--max-utilization", max_utilization, positive=True)
    )
    if share > 1:
        raise InputError(
            f"{share:g} is more than all the capacity", "Give a share such as 0.8", place="--max-utilization"
        )
    return RoutingModel(split, backup, share, solver)


def _objective(network: Network, asked: str | None, *, placing_stations: bool) -> str:
    if asked is None:
        return default_objective(network, placing_stations=placing_stations)
    require_choice("--objective", asked, SCORE_NAMES)
    if missing := missing_for(asked, network, placing_stations=placing_stations):
        remedy = "Add them to the file, or choose another objective"
        raise InputError(f"{asked} needs {missing}", remedy, file=network.source or None, place="--objective")
    if placing_stations and asked in _BLIND_TO_STATIONS:
        remedy = "Choose q, q_stu, q_lower, q_upper or q_exact"
        raise InputError(f"{asked} does not score where the stations are", remedy, place="--objective")
    return asked


def _station_request(network: Network, changes: Changes) -> StationRequest | None:
    if changes.stations is None:
        for name in ("central", "min_nodes", "max_nodes"):
            if getattr(changes, name) is not None:
                option = "--" + name.replace("_", "-")
                raise InputError(
                    "it applies only when stations are placed", "Give --stations too", place=option
                )
        return None
    return StationRequest(
        checks.whole_number("--stations", changes.stations),
        None if changes.central is None else network.node_index(changes.central, "--central"),
        checks.whole_number("--min-nodes", changes.min_nodes or 0),
        None if changes.max_nodes is None else checks.whole_number("--max-nodes", changes.max_nodes),
    )


def _links_to_remove(network: Network, asked: int | None) -> int:
    count = checks.whole_number("--remove", asked or 0)
    if count > len(network.links):
        raise InputError(f"the network has only {len(network.links)} links", "Remove fewer", place="--remove")
    return count


def _length_limit(asked: float | str | None) -> float | None:
    if asked in ("any", math.inf):
        return math.inf
    return None if asked is None else checks.number("--max-length", asked, word="any")
