"""The SLAs that a design misses, and the links of which any design that meets them must have one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from synth_evaluators.flows import Flow, admit, list_flows
from synth_evaluators.flows.any_route import AnyRoute
from synth_evaluators.flows.graph import route_graph
from synth_evaluators.flows.slas import allowed_failure, promised
from synth_evaluators.model import Design, Network, Route, Settings
from synth_evaluators.model.errors import require_whole_routes

from ...candidates import taken_out
from ...problem import Problem, kept

_STEPS = 400  # of one flow's listing of outages
_COVERS_AT_ONCE = 4  # for one flow
_ROUNDING = 1 + 1e-9


class Cover(NamedTuple):
    """A design that meets the SLAs has one of `links`. Candidates are numbered on from the existing links.

    One that has a `given` is about ordinary admission alone, and binds the designs with all of those links.
    """

    links: frozenset[int]
    given: frozenset[int] | None = None


class Miss(NamedTuple):
    demand: int
    source: int  # tells the two ways apart
    failure: float
    allowed: float
    routes: list[Route]
    full: frozenset[int]  # see `Admission.full_links`; given for the first miss alone


def misses_in(network: Network, settings: Settings) -> list[Miss]:
    """The flows that miss their SLAs, in the order of admission."""
    slas = promised(network)
    numbers = list(range(len(network.demands)))
    if not network.has_capacities:  # no flow is then in another's way
        numbers = list(slas)
        network = replace(network, demands=tuple(network.demands[at] for at in numbers), management=None)
    admission = admit(network, settings)
    require_whole_routes(admission.truncated)
    flows = zip(admission.table.rows[["demand", "source"]].tolist(), admission.failure.tolist(), strict=True)
    found: list[Miss] = []
    for flow, ((at, source), failure) in enumerate(flows):
        if at >= 0 and numbers[at] in slas and failure > (allowed := allowed_failure(slas[numbers[at]])):
            full = frozenset(() if found else admission.full_links(flow))
            found.append(Miss(numbers[at], source, failure, allowed, admission.routes(flow), full))
    return found


@kept(8)
def misses(problem: Problem, design: Design) -> list[Miss]:
    return misses_in(problem.build(design), problem.settings)


def useful_modules(problem: Problem, design: Design) -> list[int]:
    """Without one of these or another link, a design that misses an SLA still does."""
    built = sorted(covers_of(problem).links_of(design))
    full = {built[link] for link in misses(problem, design)[0].full}
    return [
        index for index, each in enumerate(problem.candidates) if each.upgrade and each.upgrade.link in full
    ]


class Covers:
    """Each is found once, from a design that has none of its links, and then holds for every design."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.existing = problem, len(problem.network.links)
        self.any_route = AnyRoute(problem.beside_old_links(range(len(problem.new_links))))
        self.flows = {(flow.demand, flow.source): flow for flow in list_flows(problem.network)}
        self._prices = [0.0] * self.existing + problem.candidate_costs.tolist()
        self._routes_follow_links = (
            problem.network.rules.disjoint == "link"
            and not (problem.removals or problem.network.has_capacities)
            and not any(
                each.replaces is not None or (each.link and each.link.has_capacity)
                for each in problem.candidates
            )
        )
        self._found: dict[Cover, None] = {}

    def links_of(self, design: Design) -> set[int]:
        links = set(range(self.existing)).difference(taken_out(self._problem.candidates, design))
        return links.union(self.existing + index for index in design.added)

    def known(self, design: Design) -> list[Cover]:
        """Those found so far that the design has no link of."""
        present, is_admitted = self.links_of(design), design.pinning is None
        return [
            cover
            for cover in self._found
            if present.isdisjoint(cover.links)
            and (cover.given is None or (is_admitted and cover.given <= present))
        ]

    def lacking(self, design: Design) -> list[Cover]:
        """Likewise, but it looks for new ones if there are none."""
        return self.known(design) or self.search(design)

    def search(self, design: Design) -> list[Cover]:
        present, done = self.links_of(design), set()
        for miss in misses(self._problem, design):
            if miss.demand not in done:
                flow = self.flows[miss.demand, miss.source]
                for cover in [*self._covers(flow, miss.allowed, present)] or self._trapped(
                    flow, miss, present
                ):
                    self._found[cover] = None
                    done.add(miss.demand)
        return self.known(design)

    def least_failure(self, flow: Flow, present: Collection[int], allowed: float) -> float:
        """No design within these links gives the flow a lower one. It is rough if that is allowed."""
        outages = self.any_route.outages(flow, present, 5 * _STEPS)
        failure = self.any_route.end_failure(flow)
        for outage, still_open in outages:
            failure += outage.chance if outage else 0.0
            if still_open < failure * 1e-6 or failure + still_open <= allowed:
                break
        return failure / _ROUNDING

    def _trapped(self, flow: Flow, miss: Miss, present: set[int]) -> list[Cover]:
        """Enough routes exist, but the lightest crosses the others. Only other routes can mend that."""
        if not self._routes_follow_links or flow.pins is not None:
            return []
        numbers = sorted(present)
        routes = [Route(route.nodes, tuple(numbers[link] for link in route.links)) for route in miss.routes]
        used = {link for route in routes for link in route.links}
        given = sorted(link for link in used if link >= self.existing)
        # A bridge may be shared, and any new link could end that.
        least = route_graph(self._problem.beside_old_links(link - self.existing for link in given))
        bridges = zip([*range(self.existing), *given], least.arcs["bridge"][::2].tolist(), strict=True)
        if any(is_bridge and link in used for link, is_bridge in bridges):
            return []
        return [
            Cover(frozenset(self.any_route.rivals(flow, present, routes, self._prices)), frozenset(given))
        ]

    def _covers(self, flow: Flow, allowed: float, present: Collection[int]) -> Iterator[Cover]:
        """Outages that together take more than the SLA allows: at least one of them must be mended."""
        spare = allowed * _ROUNDING - self.any_route.end_failure(flow)
        if spare < 0:
            yield Cover(frozenset())
            return
        downs, lost, count = [], 0.0, 0
        for outage, still_open in self.any_route.outages(flow, present, _STEPS):
            if outage is not None:
                downs.append(outage.down)
                lost += outage.chance
            if lost > spare:
                yield Cover(frozenset(self.any_route.remedies(flow, present, downs, self._prices)))
                downs, lost, count = [], 0.0, count + 1
            if count == _COVERS_AT_ONCE or lost + still_open <= spare:
                return


@kept()
def covers_of(problem: Problem) -> Covers:
    return Covers(problem)
