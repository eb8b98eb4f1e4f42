"""The routing options that a network or a solver cannot honour, and what the others assume."""

from synth_evaluators.model import InputError, Network

from ..problem import RoutingModel
from .solver import Solver


def solver_for(network: Network, rules: RoutingModel, *, buying: bool = False) -> Solver:
    if rules.backup and network.rules.max_routes == 1:
        problem = "a flow with a backup has two routes, and max_routes is 1"
        raise InputError(problem, "Give --max-routes 2", file=network.source or None, place="--backup")
    solver = Solver(rules.solver)
    solver.require(fractions=rules.split, integers=buying or not rules.split or network.placement is not None)
    return solver


def rule_notes(network: Network, rules: RoutingModel) -> list[str]:
    each = "each part of a flow" if rules.split else "each flow"
    routes = "its route and its backup" if rules.backup else "one route"
    notes = [f"The ILP's routes replace admission's: {each} has {routes}, and no other to fall back on."]
    if rules.max_utilization < 1 and not network.has_capacities:
        notes.append("Nothing has a capacity, so --max-utilization has no effect.")
    if rules.split and network.placement is not None:
        notes.append("Management flows are not split.")
    if rules.backup == "risk" and not network.risks:
        notes.append("The network names no risk, so --backup risk is the same as --backup node.")
    return notes
