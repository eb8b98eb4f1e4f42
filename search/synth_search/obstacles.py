"""Why no design meets the request, and how near one can come."""

from contextlib import suppress
from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.model import Design, LimitError, Network, SynthError, UnreachableError
from synth_evaluators.scores import TERMINAL_SCORES, score_from_loss

from .objective import Objective
from .problem import Problem
from .ranking import Scored
from .run import Run
from .strategies import run_strategy
from .survival import fatal_cuts

_ASIDE_SECONDS = 5.0  # for a search that only informs the message
_MOST_NAMED = 6


def require_reachable(objective: Objective) -> None:
    """Refuse at once what not even all the candidates together can do."""
    problem = objective.problem
    if problem.survive is None and problem.target_loss is None:
        return
    affordable = (index for index, link in enumerate(problem.candidates) if link.cost <= problem.most_cost)
    everything = Design(tuple(affordable) if problem.most_links else ())
    if problem.survive is not None:
        _require_survivable(problem, everything)
    if problem.target_loss is not None:
        _require_attainable(objective, everything)


def no_design_error(run: Run, stopped: str) -> SynthError:
    problem, nearest = run.problem, run.ranking.nearest_miss
    if stopped in ("time limit", "interrupted"):
        found = "" if nearest is None else f". The best so far {_reaches(problem, nearest)}"
        return LimitError(
            f"the search stopped ({stopped}) before it met the request{found}", "Give it more time"
        )
    proved = run.findings.proved
    opening = (
        f"no design{_limits(problem)}" if proved else f"the search found no design{_limits(problem)} that"
    )
    remedy = (
        _more_room(problem) if proved else f"{_more_room(problem)}. --strategy exact searches every design"
    )
    if problem.target_loss is not None:
        aside = _aside(replace(problem, target_loss=None, add=problem.most_links)) if proved else None
        if aside is not None and aside.ranking.best:
            nearest = aside.ranking.best[0]
        if nearest is not None:
            best = "The best possible" if aside is not None and aside.findings.proved else "The best found"
            text = f"{opening} reaches {_target(problem)}. {best} {_reaches(problem, nearest)}"
            return UnreachableError(text, f"{remedy}. A lower target would also do", place="--target")
    if problem.survive is not None:
        text = f"{opening} survives every {problem.survive} failure{_price_of_survival(problem)}"
        return UnreachableError(text, remedy, place="--survive")
    return UnreachableError(f"{opening} meets the request", remedy)


def _require_survivable(problem: Problem, everything: Design) -> None:
    network = problem.build(everything)
    terminals = problem.settings.terminals_of(network)
    cuts = fatal_cuts(network, terminals, problem.survive)
    if not len(cuts.chance):
        return
    sides = ([node for node in terminals if cuts.sides[0, node] == side] for side in (1, 0))
    cut_off = _listed([network.nodes[node].id for node in min(sides, key=len)])
    element = int(cuts.elements[0, 0])
    text = (
        f"nothing joins {cut_off} to the other terminals"
        if element < 0
        else f"the failure of {_element_name(network, element)} cuts off {cut_off}"
    )
    if everything.added:
        text = f"even with {_every_candidate(problem, everything)}, {text}"
    remedy = "Offer candidates that go around it (see --max-length), or leave those nodes out of --terminals"
    if len(everything.added) < len(problem.candidates) and problem.most_links:
        remedy = f"Raise --budget. {remedy}"
    raise UnreachableError(text, remedy, file=network.source or None, place="--survive")


def _require_attainable(objective: Objective, everything: Design) -> None:
    from .bounds.cut_bound import CutBound, least_loss
    from .bounds.groups import groups_of

    problem = objective.problem
    if not groups_of(problem):
        return
    bound = CutBound(objective, Design(), for_many_links=True)

    def refusal(reason: str, loss: float, remedy: str) -> UnreachableError:
        text = f"{_target(problem)} is out of reach: {reason} {_score(problem, loss)}"
        return UnreachableError(text, remedy, file=problem.network.source or None, place="--target")

    if not problem.reaches_target(bound.floor * (1 - 1e-12)):
        ends = "terminals" if problem.objective in TERMINAL_SCORES else "flows' ends"
        reason = f"no new link helps when the {ends} are themselves down, and that alone limits it to"
        raise refusal(reason, bound.floor, "Lower the target, or raise those nodes' availability")
    remedy = "Lower the target, or offer more candidates (see --max-length)"
    with_all = f"even with {_every_candidate(problem, everything)}, it is"
    # Many candidates together are too dense to sweep.
    if objective.monotone and len(everything.added) <= max(30, len(problem.network.nodes) // 4):
        with suppress(LimitError):
            loss = objective.score(everything).loss
            if not problem.reaches_target(loss.low):
                raise refusal(with_all, loss.value, remedy)
    if not problem.reaches_target(limit := least_loss(bound.sums(everything))):
        raise refusal(f"{with_all} no better than", limit, remedy)


def _aside(problem: Problem) -> Run | None:
    """A short search of an easier request."""
    if problem.stations is not None:
        return None
    run = Run(replace(problem, top=1, curve=False, stage_size=1))
    with suppress(watch.OutOfTime, SynthError), watch.time_limit(_ASIDE_SECONDS):
        run_strategy(run, "exact")
    return run


def _price_of_survival(problem: Problem) -> str:
    """What it would take without the limits: the least cost under a budget, or else the fewest links."""
    by_count = problem.budget is None
    priced = tuple(replace(link, cost=1.0) for link in problem.candidates) if by_count else problem.candidates
    aside = _aside(replace(problem, candidates=priced, add=None, budget=None, target_loss=None))
    if aside is None or not aside.ranking.best:
        return ""
    best = aside.ranking.best[0]
    price = _links(len(best.design.added))
    if not by_count:
        price = f"a cost of {best.cost:,.10g}, in {price}"
    return f". It takes {price}" if aside.findings.bound == best.cost else f". It can be done with {price}"


def _limits(problem: Problem) -> str:
    limits = [f"removes {_links(problem.remove)}"] if problem.remove else []
    if problem.add:
        limits.append(f"adds at most {_links(problem.add)}")
    if problem.budget is not None:
        limits.append(f"costs at most {problem.budget:,.10g}")
    return f" that {' and '.join(limits)}" if limits else ""


def _more_room(problem: Problem) -> str:
    raised = [
        name for name, limit in (("--add", problem.add), ("--budget", problem.budget)) if limit is not None
    ]
    advice = f"Raise {' or '.join(raised)}, or offer more candidates" if raised else "Offer more candidates"
    return f"{advice}, or lower --remove" if problem.remove else advice


def _reaches(problem: Problem, scored: Scored) -> str:
    network, design = problem.network, scored.design
    changes = [f"−{network.link_name(network.links[link])}" for link in design.removed]
    changes += [f"+{network.link_name(problem.candidates[index])}" for index in design.added]
    how = f"with {_listed(changes)} at a cost of {scored.cost:,.7g}" if changes else "with no new link"
    return f"is {_score(problem, scored.loss.value)}, {how}"


def _target(problem: Problem) -> str:
    return f"{problem.objective} {_score(problem, problem.target_loss or 0.0)}"


def _score(problem: Problem, loss: float) -> str:
    return f"{score_from_loss(problem.objective, loss if loss < 0.5 else round(loss, 13)):.13g}"


def _every_candidate(problem: Problem, everything: Design) -> str:
    fits = " that fits the budget" if len(everything.added) < len(problem.candidates) else ""
    return f"every candidate{fits} built"


def _element_name(network: Network, element: int) -> str:
    nodes, links = len(network.nodes), len(network.links)
    if element < nodes:
        return f"node {network.nodes[element].id}"
    if element < nodes + links:
        return f"link {network.link_name(network.links[element - nodes])}"
    return f"risk {network.risks[element - nodes - links].id}"


def _links(count: int) -> str:
    return f"{count} link{'s' * (count != 1)}"


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
