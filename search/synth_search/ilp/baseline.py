"""The unchanged network, routed by the rules that the ILP's designs are, so that the two compare."""

from contextlib import suppress

from synth_evaluators import watch
from synth_evaluators.flows import admit
from synth_evaluators.memory import memory_limit
from synth_evaluators.model import Design, Pinning

from ..constraints import covers_are_the_ilp
from ..problem import Problem
from .formulation.goals import Hazard, LeftOut
from .formulation.instance import Instance
from .formulation.plan import Purchase, RoutingPlan
from .lexicographic import Effort, LexicographicSearch
from .pinning import checked_routes, pinned
from .routing import admitted_plan, solver_for

_EFFORT = Effort(work=1e5, rounds=0, largest=800)
_SHARE = 0.03  # of the time left


def routed_unchanged(problem: Problem) -> Design:
    if covers_are_the_ilp(problem):  # its designs are not pinned
        return Design()
    network, rules = problem.network, problem.routing_model
    solver = solver_for(network, rules, buying=True)
    with watch.essential("Routing the unchanged network"):
        admission = admit(network, problem.settings)
        if not admission.flows:
            return Design()
        instance = Instance(network, admission.flows, rules)
        traffic, hazard = [LeftOut(instance, rank) for rank in instance.ranks], Hazard(instance)
        search = LexicographicSearch(instance, solver, [*traffic, hazard], memory_limit(problem.settings))
        search.repair_and_record(admitted_plan(instance, admission, Purchase()))
    with suppress(watch.OutOfTime), solver.within(watch.seconds_left() * _SHARE):
        if any(link.capacity or link.reverse_capacity for link in network.links):
            search.repair_and_record(RoutingPlan(((),) * len(admission.flows), Purchase()))
            search.minimize_in_turn(traffic, _EFFORT)
            search.minimize(hazard, _EFFORT)
    assert search.plan is not None
    routed = pinned(
        network, admission.flows, checked_routes(instance, search.plan, network, range(len(network.links)))
    )
    return Design(pinning=Pinning(routed.demands, routed.routes))
