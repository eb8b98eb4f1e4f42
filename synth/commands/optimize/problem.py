"""From the options of `optimize` to a `Problem`."""

from dataclasses import dataclass, replace

from synth_evaluators.model import InputError, Network
from synth_evaluators.scores import Score, applicable, default_objective
from synth_search.candidates import candidate_links, link_candidates, no_candidate_error
from synth_search.constraints import (
    Carry,
    Count,
    Removal,
    Survival,
    constraints_for,
    covers_are_the_ilp,
    with_choices,
)
from synth_search.problem import Problem, RoutingModel, StationRequest

from ...assumptions import years_notes
from ...checks import option_name
from ..shared.request import Request
from .ilp_problem import ilp_problem


@dataclass(frozen=True)
class Changes:
    """What the user asked to change."""

    add: int | None
    budget: float | None
    target: float | None
    remove: int | None
    survive: str | None
    max_length: float | None
    stations: int | None
    central: str | int | None
    min_nodes: int | None
    max_nodes: int | None
    years: float | None
    carry: str | None
    meet_slas: bool


def problem_for(
    request: Request, changes: Changes, objective: str | None, strategy: str, routing: RoutingModel
) -> tuple[Problem, list[str]]:
    """The problem, and what was assumed in posing it."""
    network = request.network
    stations = _station_request(network, changes)
    score = _objective(network, objective, placing_stations=stations is not None)
    if changes.carry and not (network.demands or network.placement or stations):
        remedy = "Add demands, or give --survive to keep the sites joined"
        raise InputError(
            "the network has no flows to carry", remedy, file=network.source or None, place="--carry"
        )
    if (changes.remove or 0) > len(network.links):
        raise InputError(f"the network has only {len(network.links)} links", "Remove fewer", place="--remove")
    if changes.meet_slas and all(demand.sla is None for demand in network.demands):
        remedy = "Give a demand an `sla`, such as 0.9999, or leave this option out"
        raise InputError("no demand has an SLA", remedy, file=network.source or None, place="--meet-slas")
    constraints = constraints_for(
        add=changes.add,
        budget=changes.budget,
        target_loss=None if changes.target is None else score.loss_at(changes.target),
        remove=changes.remove or 0,
        survive=changes.survive,
        carry=changes.carry,
        meet_slas=changes.meet_slas,
    )
    problem = Problem(network, score.name, (), constraints, request.settings, stations, routing_model=routing)
    if strategy == "ilp" and not covers_are_the_ilp(problem):
        problem, notes = ilp_problem(problem, changes.max_length, changes.years or 0)
        # The default may differ now that links with modules have a capacity of 0.
        score = _objective(problem.network, objective, placing_stations=stations is not None)
        problem = replace(problem, objective=score.name)
    else:
        problem, notes = _with_candidates(problem, changes.max_length, changes.years or 0)
    if changes.max_length is not None and problem.constraint(Count) == Count(0):
        notes.append("No link is being added, so --max-length has no effect.")
    return with_choices(problem), notes + years_notes(problem.new_links, changes.years) + _what_is_not_seen(
        problem
    )


def _with_candidates(problem: Problem, max_length: float | None, years: float) -> tuple[Problem, list[str]]:
    if not problem.without(Removal).constraints:
        if problem.stations is None and not problem.removals:
            raise InputError(
                "there is nothing to change",
                "Give --add, --budget, --target, --remove, --survive, --carry, --meet-slas or --stations",
            )
        problem = replace(problem, constraints=(*problem.constraints, Count(0)))
    count = problem.constraint(Count)
    links, notes = ((), []) if count == Count(0) else candidate_links(problem.network, max_length)
    problem = replace(problem, candidates=link_candidates(links, problem.network.links, years)).with_modules()
    needs_some = count is not None if problem.constraint(Carry) else problem.stations is None or count
    if not problem.candidates and count != Count(0) and needs_some:
        raise no_candidate_error(problem.network)
    for_sale = any(link.modules and link.has_capacity for link in (*problem.network.links, *links))
    sees_capacity = problem.constraint(Carry) or not problem.score.ignores_capacity
    if for_sale and sees_capacity and not (problem.has_budget or problem.seeks_cheapest):
        notes.append("No module is bought, since no money is counted. To buy them too, give --budget.")
    return problem, notes


def _what_is_not_seen(problem: Problem) -> list[str]:
    """Parts of the request, or of the file, that count for less than a planner might think."""
    network, score, survival, notes = problem.network, problem.score, problem.constraint(Survival), []
    if survival == Survival("risk") and not network.risks:
        notes.append("The network names no risk, so --survive risk asks only that the terminals be joined.")
    if problem.constraint(Carry) == Carry("risk") and not network.risks:
        notes.append(
            "The network names no risk, so --carry risk asks only that the flows fit with nothing down."
        )
    if problem.constraint(Carry) and not network.has_capacities:
        bare = " Under --strategy ilp, a link with modules and no capacity has none." * any(
            link.modules for link in network.links
        )
        notes.append(
            f"No node or link has a capacity, so --carry asks only that each flow have a route.{bare}"
        )
    if problem.settings.terminals is not None and not (score.uses_terminals or survival):
        notes.append(f"{score.name} ignores --terminals. To design for them, give --objective connectivity.")
    if (score.physical or survival) and any(link.one_way for link in problem.new_links):
        notes.append("For connectivity and --survive, a one-way candidate joins its ends as any link does.")
    pinned = network.routes or any(demand.paths for demand in network.demands)
    if pinned and score.lists_flows and problem.new_links:
        notes.append("Pinned flows keep their paths, and use a new link only where it runs parallel to one.")
    return notes


def _objective(network: Network, asked: str | None, *, placing_stations: bool) -> Score:
    if asked is None:
        return default_objective(network, placing_stations=placing_stations, adding=True)
    return applicable(asked, network, placing_stations=placing_stations)


def _station_request(network: Network, changes: Changes) -> StationRequest | None:
    if changes.stations is None:
        for name in ("central", "min_nodes", "max_nodes"):
            if getattr(changes, name) is not None:
                problem = "it applies only when stations are placed"
                raise InputError(problem, "Give --stations too", place=option_name(name))
        return None
    central = None if changes.central is None else network.node_index(changes.central, "--central")
    return StationRequest(changes.stations, central, changes.min_nodes or 0, changes.max_nodes)
