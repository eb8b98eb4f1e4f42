"""Why no design meets the request, and how near one can come."""

import math
from contextlib import suppress
from dataclasses import replace

from synth_evaluators import watch
from synth_evaluators.model import Design, LimitError, Network, SynthError, UnreachableError
from synth_evaluators.wording import counted, listed

from .modules import least_module_price
from .names import added_names, removed_names
from .objective import Objective
from .problem import Problem
from .ranking import Scored, compare_values, in_order
from .run import Run
from .strategies import run_strategy
from .survival import fatal_cuts

_ASIDE_SECONDS = 5.0  # for a search that only informs the message
_LEAST_SHOWN = 1e-12  # a smaller loss disappears in the digits of its score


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
            f"the search stopped ({stopped}) before it met the request{found}",
            "Raise --time-limit" if stopped == "time limit" else "Give it more time",
        )
    proved = run.findings.proved
    room = _more_room(problem)
    remedy = room.capitalize() if proved else f"Try --strategy exact, which searches every design, or {room}"
    survival = [] if problem.survive is None else [f"survives every {problem.survive} failure"]
    if problem.target_loss is not None:
        nearest, settled = _nearest_miss(run)
        if nearest is not None or not settled or not survival:
            undecided = run.ranking.undecided
            aims = [*survival, f"reaches {_target(problem)}"]
            text = _no_design(problem, aims, proved=proved and undecided is None)
            if nearest is not None:
                text += f". The best {'possible' if settled else 'found'} {_reaches(problem, nearest)}"
            if undecided is not None:
                text += ". Some design's interval holds the target, so it may reach it"
                remedy = "Lower --tolerance"
            elif least_module_price(problem) < math.inf and run.findings.solver_proof is None:
                text += ". The search covers links alone, and a module could help"
                remedy = f"Add a module's capacity to its link in the file{f', or {room}' if room else ''}"
            return UnreachableError(text, f"{remedy}, or relax the target", place="--target")
    if survival:
        text = _no_design(problem, survival, proved=proved) + _price_of_survival(problem)
        return UnreachableError(text, remedy, place="--survive")
    return UnreachableError(_no_design(problem, ["meets the request"], proved=proved), remedy)


def _nearest_miss(run: Run) -> tuple[Scored | None, bool]:
    """The best design that fails the target alone, and whether it is proved that none is better."""
    problem, nearest = run.problem, run.ranking.nearest_miss
    aside = (
        _aside(replace(problem, target_loss=None, add=problem.most_links)) if run.findings.proved else None
    )
    if aside is None:
        return nearest, False
    known = [*aside.ranking.kept, *([] if nearest is None else [nearest])]
    best = next(in_order(known, cheapest=False), None)
    return best, aside.findings.proved and (best is None or best.loss.exact)


def _require_survivable(problem: Problem, affordable: Design) -> None:
    if (failure := _fatal_failure(problem, affordable)) is None:
        return
    everything = Design(tuple(range(len(problem.candidates))))
    if not problem.most_links:
        text, remedy = f"{_at_best(problem, affordable)}, {failure}", _more_links(problem)
    elif lasting := failure if affordable == everything else _fatal_failure(problem, everything):
        text, remedy = (
            f"{_at_best(problem, everything)}, {lasting}",
            "Offer more candidates (see --max-length)",
        )
    else:
        text, remedy = (
            f"{_at_best(problem, affordable)}, {failure}{_price_of_survival(problem)}",
            "Raise --budget",
        )
    remedy += ", or leave those nodes out of --terminals"
    raise UnreachableError(text, remedy, file=problem.network.source or None, place="--survive")


def _fatal_failure(problem: Problem, design: Design) -> str | None:
    """What cuts some terminals off in a design that removes no link, if anything does."""
    network = problem.build(design)
    terminals = problem.settings.terminals_of(network)
    cuts = fatal_cuts(network, terminals, problem.survive)
    if not len(cuts.chance):
        return None
    sides = ([node for node in terminals if cuts.sides[0, node] == side] for side in (1, 0))
    cut_off = listed([network.nodes[node].id for node in min(sides, key=len)])
    element = int(cuts.elements[0, 0])
    if element < 0:
        return f"nothing joins {cut_off} to the other terminals"
    return f"the failure of {_element_name(network, element)} cuts off {cut_off}"


def _require_attainable(objective: Objective, everything: Design) -> None:
    from .bounds.cut_bound import CutBound, least_loss

    problem = objective.problem
    if not problem.groups:
        return
    bound = CutBound(objective, Design(), for_many_links=True)

    def refusal(reason: str, loss: float, remedy: str) -> UnreachableError:
        text = f"{_target(problem)} is out of reach: {reason} {_score(problem, _rounded_down(loss))}"
        return UnreachableError(text, remedy, file=problem.network.source or None, place="--target")

    if not problem.reaches_target(bound.floor * (1 - 1e-12)):
        ends = "terminals" if problem.score.uses_terminals else "flows' ends"
        reason = f"no new link helps when the {ends} are themselves down, and that alone limits it to"
        raise refusal(reason, bound.floor, "Raise those nodes' availability, or relax the target")
    remedy = f"{_more_links(problem)}, or relax the target"
    if problem.most_links and len(everything.added) < len(problem.candidates):
        remedy = "Raise --budget, or relax the target"
    with_all = f"{_at_best(problem, everything)}{' and no link removed' * bool(problem.remove)}, it is"
    # Many candidates together are too dense to sweep.
    if objective.monotone and len(everything.added) <= max(30, len(problem.network.nodes) // 4):
        with suppress(LimitError):
            loss = objective.score(everything).loss
            if not problem.reaches_target(loss.low):
                raise refusal(with_all if loss.exact else f"{with_all} no better than", loss.low, remedy)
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
    links = counted(len(best.design.added), "new link")
    proved = compare_values(aside.findings.bound or 0.0, best.cost) >= 0
    if by_count:
        return f". It takes {links}" if proved else f". It can be done with {links}"
    return f". The cheapest {'that survives' if proved else 'found'} costs {best.cost:,.10g}, with {links}"


def _no_design(problem: Problem, aims: list[str], *, proved: bool) -> str:
    clauses = [f"removes {counted(problem.remove, 'link')}"] if problem.remove else []
    if problem.add is not None and (problem.add or problem.remove):
        clauses.append(f"adds at most {counted(problem.add, 'link')}" if problem.add else "adds none")
    if problem.budget is not None:
        clauses.append(f"costs at most {problem.budget:,.10g}")
    *first, last = *clauses, *aims
    every = f"{', '.join(first)} and {last}" if first else last
    return f"{'there is' if proved else 'the search found'} no design that {every}"


def _more_room(problem: Problem) -> str:
    limits = (("--add", problem.add), ("--budget", problem.budget))
    advice = [f"raise {name}" for name, limit in limits if limit is not None]
    if problem.add != 0:
        advice.append("offer more candidates")
    if problem.remove:
        advice.append("lower --remove")
    return ", or ".join(advice)


def _more_links(problem: Problem) -> str:
    return "Raise --add" if problem.add == 0 else "Offer more candidates (see --max-length)"


def _reaches(problem: Problem, scored: Scored) -> str:
    changes = [f"−{name}" for name in removed_names(problem, scored.design.removed)]
    changes += [f"+{name}" for name in added_names(problem, scored.design.added)]
    how = f"with {listed(changes)} at a cost of {scored.cost:,.7g}" if changes else "with no new link"
    return f"is {_score(problem, scored.loss.value)}, {how}"


def _target(problem: Problem) -> str:
    return f"{problem.objective} {_score(problem, problem.target_loss or 0.0)}"


def _score(problem: Problem, loss: float) -> str:
    if 0 < loss < _LEAST_SHOWN and not problem.score.is_loss:
        return f"1 − {loss:.3g}"
    return f"{problem.score.value(loss if loss < 0.5 else round(loss, 13)):.13g}"


def _rounded_down(loss: float) -> float:
    """To the digits that `_score` shows, so that a limit is never printed as tighter than it is."""
    if loss <= 0:
        return loss
    step = 10.0 ** (math.floor(math.log10(loss)) - 2) if loss < _LEAST_SHOWN else 1e-13
    return math.floor(loss / step + 0.01) * step  # the hundredth is for the loss's own rounding error


def _at_best(problem: Problem, everything: Design) -> str:
    if not everything.added:
        return "with no candidate within the budget" if problem.most_links else "with no new link"
    fits = " that fits the budget" if len(everything.added) < len(problem.candidates) else ""
    return f"even with every candidate{fits} built"


def _element_name(network: Network, element: int) -> str:
    nodes, links = len(network.nodes), len(network.links)
    if element < nodes:
        return f"node {network.nodes[element].id}"
    if element < nodes + links:
        return f"link {network.link_names(network.links)[element - nodes]}"
    return f"risk {network.risks[element - nodes - links].id}"
