"""From the options of `optimize` to a checked `Problem`."""

import math
from dataclasses import dataclass, replace

from synth_evaluators.model import InputError, Network
from synth_evaluators.model.errors import require_choice
from synth_evaluators.scores import SCORES, applicable, default_objective
from synth_search.candidates import candidate_links, no_candidate_error
from synth_search.ilp import auto_buys_modules
from synth_search.problem import Problem, RoutingModel, StationRequest
from synth_search.survival import SURVIVABLE

from ... import checks
from ..shared.request import Request
from .ilp_problem import ilp_problem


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
        target_loss=None if target is None else SCORES[name].loss_at(target),
        remove=_links_to_remove(network, changes.remove),
        survive=changes.survive,
        stations=stations,
    )
    max_length = _length_limit(changes.max_length)
    if strategy == "ilp":
        problem, notes = ilp_problem(problem, max_length)
        # The default may differ now that links with modules have a capacity of 0.
        name = _objective(problem.network, objective, placing_stations=stations is not None)
        problem = replace(problem, objective=name)
    else:
        problem, notes = _with_candidates(problem, max_length, strategy)
    if max_length is not None and problem.add == 0:
        notes.append("No link is being added, so --max-length has no effect.")
    return problem, notes + _what_is_not_seen(problem)


def _with_candidates(problem: Problem, max_length: float | None, strategy: str) -> tuple[Problem, list[str]]:
    link_options = (problem.add, problem.budget, problem.target_loss, problem.survive)
    if all(option is None for option in link_options):
        if problem.stations is None and not problem.remove:
            raise InputError(
                "there is nothing to change",
                "Give --add, --budget, --target, --remove, --survive or --stations",
            )
        problem = replace(problem, add=0)
    if problem.add == 0:
        return problem, []
    candidates, notes = candidate_links(problem.network, max_length)
    buys_capacity = strategy == "auto" and auto_buys_modules(problem)
    if not candidates and not buys_capacity and (problem.stations is None or problem.add is not None):
        raise no_candidate_error(problem.network)
    return replace(problem, candidates=candidates), notes


def _what_is_not_seen(problem: Problem) -> list[str]:
    """Parts of the request, or of the file, that count for less than a planner might think."""
    network, name, notes = problem.network, problem.objective, []
    if problem.survive == "risk" and not network.risks:
        notes.append("The network names no risk, so --survive risk asks only that the terminals be joined.")
    if problem.settings.terminals is not None and not SCORES[name].uses_terminals and problem.survive is None:
        notes.append(f"{name} ignores --terminals. To design for them, give --objective connectivity.")
    by_spans = SCORES[name].physical or problem.survive is not None
    if by_spans and any(link.one_way for link in problem.candidates):
        notes.append("For connectivity and --survive, a one-way candidate joins its ends as any link does.")
    pinned = network.routes or any(demand.paths for demand in network.demands)
    if pinned and SCORES[name].lists_flows and problem.candidates:
        notes.append("Pinned flows keep their paths, and use a new link only where it runs parallel to one.")
    return notes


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
        return default_objective(network, placing_stations=placing_stations, adding=True).name
    return applicable(asked, network, placing_stations=placing_stations).name


def _station_request(network: Network, changes: Changes) -> StationRequest | None:
    if changes.stations is None:
        for name in ("central", "min_nodes", "max_nodes"):
            if getattr(changes, name) is not None:
                option = checks.option_name(name)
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
