"""Local search for stations on the true objective, taking turns with that for links. It proves nothing."""

import random
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from synth_evaluators import watch
from synth_evaluators.model import Design, Placement

from ..findings import LocalSearch
from ..links.local import improve
from ..problem import Problem
from ..ranking import Scored
from ..runtime.run import Run, Step
from ..selection import best_of, improves
from .assignment import best_placement
from .layout import Layout, consider, consider_all, layout_of
from .medians import least_placement

Move = tuple[str, int, int]  # its kind, and two nodes
Neighbourhood = Callable[[Layout, Placement], Iterable[Move]]

_RESTARTS = 6
_MOVES_AT_ONCE = 512


def local(run: Run) -> None:
    """Improve the best design so far. Where capacities bind, also start again from random hosts."""
    step = Step("local", "Local search")
    (start,) = run.once(step.key, lambda: run.ranking.best[:1] or run.findings.stages[-1:])
    best = _improve(run, start, step)
    layout = layout_of(run.problem, best.design)
    if layout.independent:
        return
    generator = random.Random(run.strategy.seed)
    found = [best]
    for restart in range(1, _RESTARTS + 1):
        hosts = layout.rules.random_hosts(generator, layout.station_budget)
        scored = consider(run, layout, best_placement(layout.guide(hosts[0]), layout.rules, hosts))
        again = Step(f"restart {restart}", f"Restart {restart}")
        found.append(descend(run, scored, (host_moves, assignment_moves), again))
    if (winner := best_of(run.problem, found)) != best:
        _improve(run, winner, step.part("after restarts", " after the restarts"))


def _improve(run: Run, current: Scored, step: Step, turn: int = 1) -> Scored:
    """Move the stations and the links in turn, for as long as that helps."""
    this = step.part(f"turn {turn}", f", turn {turn}")
    links_first = turn == 1 and links_hold_the_loss(run.problem, current)
    placed = current if links_first else best_stations(run, current, this)
    if not changes_links(run.problem):
        return placed
    linking = this.part("links", ": link")
    (linked,) = run.once(linking.key, lambda: [improve(run, placed, linking)])
    again = links_first or improves(run.problem, linked, placed)
    return _improve(run, linked, step, turn + 1) if again else placed


def best_stations(run: Run, current: Scored, step: Step) -> Scored:
    """On a design's links: descend from its own placement, and from the best of the table."""
    (guided,) = run.once(step.part("guide").key, lambda: [_best_by_guide(run, current.design)])
    moves, starts = (host_moves, assignment_moves), enumerate(dict.fromkeys((current, guided)), 1)
    found = [descend(run, start, moves, step.part(f"start {at}", f": stations {at}")) for at, start in starts]
    return best_of(run.problem, found)


def links_hold_the_loss(problem: Problem, scored: Scored) -> bool:
    """Whether the demands would lose most of it with no control traffic at all, and links may change."""
    return changes_links(problem) and 2 * layout_of(problem, scored.design).demands.loss > scored.loss.value


def _best_by_guide(run: Run, design: Design) -> Scored:
    layout = layout_of(run.problem, design)
    placement, _ = least_placement(layout.guide, layout.rules, layout.station_budget)
    return consider(run, layout, placement)


def changes_links(problem: Problem) -> bool:
    return bool(problem.most_candidates or problem.removals)


def descend(run: Run, start: Scored, neighbourhoods: tuple[Neighbourhood, ...], step: Step) -> Scored:
    """Each round takes the next kind of move, until every kind has failed in turn."""
    state = run.findings.local_searches.setdefault(step.key, LocalSearch())
    current = state.best or start
    while state.failures < len(neighbourhoods):
        moves, number = neighbourhoods[state.rounds % len(neighbourhoods)], state.rounds + 1
        following = _round(run, current, moves, step.part(f"round {number}", f", round {number}"))
        state.rounds, state.failures = number, state.failures + 1 if following == current else 0
        state.best = current = following
    return current


def _round(run: Run, origin: Scored, neighbourhood: Neighbourhood, step: Step) -> Scored:
    """Score every move from the origin. Then make those that helped, best first, where they still help."""
    layout, start = layout_of(run.problem, origin.design), _placement(origin)
    moves = list(neighbourhood(layout, start))
    helpful = []
    for part, first in enumerate(range(0, len(moves), _MOVES_AT_ONCE), 1):
        reached = {}
        for move in moves[first : first + _MOVES_AT_ONCE]:
            watch.check_time()
            if placement := moved(layout, start, move):
                reached[placement] = move
        batch = step.part(f"part {part}", "" if part == 1 else f", part {part}")
        for scored, move in zip(
            consider_all(run, layout, list(reached), batch), reached.values(), strict=True
        ):
            if improves(run.problem, scored, origin):
                helpful.append((scored.loss.value, scored.cost, move))
    current = origin
    for *_, move in sorted(helpful):
        if placement := moved(layout, _placement(current), move):
            current = best_of(run.problem, (current, consider(run, layout, placement)))
    return current


def _placement(scored: Scored) -> Placement:
    assert scored.design.placement is not None
    return scored.design.placement


def assignment_moves(layout: Layout, placement: Placement) -> Iterator[Move]:
    """A node goes to another station. Under size limits, two nodes may also trade stations."""
    hosts = (placement.central, *placement.stations)
    for node, manager in placement.assignment:
        yield from (("assign", node, host) for host in hosts if host != manager)
    if layout.rules.limits_sizes:
        for (node, manager), (other, its_manager) in combinations(placement.assignment, 2):
            if manager != its_manager:
                yield "trade", node, other


def host_moves(layout: Layout, placement: Placement) -> Iterator[Move]:
    """A station trades places with another node. Its nodes follow it, or all are assigned afresh."""
    for host in (placement.central, *placement.stations):
        for node in layout.rules.hosts:
            if node != host and node != placement.central:
                yield "relocate", host, node
                if not layout.each_node_alone:
                    yield "trade", host, node


def moved(layout: Layout, placement: Placement, move: Move) -> Placement | None:
    """The placement after a move, or None when that changes nothing or breaks the request."""
    kind, node, other = move
    result = _assigned(placement, node, other) if kind == "assign" else _traded(placement, node, other)
    if result is None or result.central not in layout.rules.centrals:
        return None
    if kind == "relocate":
        result = best_placement(
            layout.guide(result.central), layout.rules, (result.central, *result.stations)
        )
    affordable = layout.problem.cost(layout.design(result)) <= layout.problem.most_cost
    return result if result != placement and affordable and layout.rules.allows(result) else None


def _assigned(placement: Placement, node: int, host: int) -> Placement | None:
    managers = dict(placement.assignment)
    if node not in managers or host not in (placement.central, *placement.stations):
        return None
    return Placement(placement.central, placement.stations, tuple({**managers, node: host}.items()))


def _traded(placement: Placement, first: int, second: int) -> Placement:
    """Each of the two nodes takes the other's part, whatever that is."""

    def new(node: int) -> int:
        return second if node == first else first if node == second else node

    return Placement(
        new(placement.central),
        tuple(sorted(map(new, placement.stations))),
        tuple(sorted((new(node), new(manager)) for node, manager in placement.assignment)),
    )
