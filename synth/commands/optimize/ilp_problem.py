"""How `--strategy ilp` reads a request."""

from dataclasses import replace

from synth_evaluators.model import UNLIMITED, Design, InputError, Link, Network
from synth_evaluators.wording import counted
from synth_search.candidates import candidate_links, link_candidates, no_candidate_error
from synth_search.constraints import Budget, Carry, Count, Slas
from synth_search.problem import Problem

_OTHER_STRATEGY = "Leave it out, or use --strategy auto"


def ilp_problem(problem: Problem, max_length: float | None, years: float) -> tuple[Problem, list[str]]:
    """The problem with its candidates and its capacities as the ILP takes them, and what that assumes."""
    if problem.stations is not None:
        return _for_stations(problem)
    network, notes = (
        (problem.network, []) if problem.constraint(Carry) else _with_fixed_managers(problem.network)
    )
    network, capacity_notes = _with_nothing_installed(network)
    problem = replace(
        problem, network=network, carry_all=not (problem.constraint(Count) or problem.has_budget)
    )
    candidates, candidate_notes = _candidates(problem, max_length)
    if problem.constraint(Slas) and not problem.constraint(Carry):
        notes.append(
            "The ILP models only links that the SLAs cannot do without, and its proof counts those. "
            "Its proposals are then checked against the SLAs."
        )
    if problem.has_target:
        notes.append(
            "The ILP models cost and traffic, and --target only sifts its proposals: "
            "a cheaper design may reach it too."
        )
    problem = replace(problem, candidates=link_candidates(candidates, network.links, years))
    if problem.constraint(Carry):
        problem = problem.with_modules(always=True)
    return problem, [*notes, *capacity_notes, *candidate_notes]


def _for_stations(problem: Problem) -> tuple[Problem, list[str]]:
    if problem.has_target:
        raise InputError(
            "the station model seeks the best score, and not the least cost",
            _OTHER_STRATEGY,
            place="--target",
        )
    for constraint in problem.without(Budget).constraints:
        if constraint != Count(0):
            text = "the ILP places stations on the links that there are"
            raise InputError(text, _OTHER_STRATEGY, place=constraint.option)
    notes = ["The ILP places stations on the links that there are: the budget pays for stations alone."]
    return replace(
        problem, constraints=(Count(0), *problem.without(Count).constraints)
    ), notes * problem.has_budget


def _with_fixed_managers(network: Network) -> tuple[Network, list[str]]:
    """A new link could change a node's nearest station, and with it the flows that the model routed."""
    if network.placement is None:
        return network, []
    from synth_evaluators.flows import complete_placement

    placement = complete_placement(network)
    if not placement.stations or len(placement.assignment) == len(network.placement.assignment):
        return network, []
    return network.with_placement(placement), [
        "Each node keeps the station that is nearest to it before any change."
    ]


def _with_nothing_installed(network: Network) -> tuple[Network, list[str]]:
    def is_bare(link: Link) -> bool:
        return bool(link.modules) and link.capacity == UNLIMITED

    def emptied(link: Link) -> Link:
        return replace(link, capacity=0.0) if is_bare(link) else link

    counts = [
        (sum(map(is_bare, links)), noun)
        for links, noun in ((network.links, "link"), (network.candidates, "candidate"))
    ]
    notes = [
        f"Modules and no installed capacity are given for {counted(count, noun)}: under --strategy ilp "
        "that capacity is 0, for the baseline too."
        for count, noun in counts
        if count
    ]
    links, candidates = tuple(map(emptied, network.links)), tuple(map(emptied, network.candidates))
    return replace(
        network, links=links, candidates=candidates, link_defaults=emptied(network.link_defaults)
    ), notes


def _candidates(problem: Problem, max_length: float | None) -> tuple[tuple[Link, ...], list[str]]:
    network = problem.network
    if problem.constraint(Count) == Count(0):
        return (), []
    sells_modules = any(link.modules for link in network.links)
    unlimited = not network.candidates and network.link_defaults.capacity == UNLIMITED
    asks_for_links = (
        problem.constraint(Count)
        or max_length is not None
        or problem.unmet(Design(), monotone_only=True)
        or problem.constraint(Slas)
    )
    if unlimited and sells_modules and not asks_for_links:
        return (), [
            "Only modules are bought, since a generated candidate link would have unlimited capacity. "
            "To consider new links, list candidates in the file, or give --add or --max-length."
        ]
    candidates, notes = candidate_links(network, max_length)
    if not candidates and not sells_modules and not problem.carry_all:
        raise no_candidate_error(network)
    return candidates, notes
