"""What `route` returns, and how it reads."""

import math
from dataclasses import replace
from itertools import cycle
from typing import TYPE_CHECKING

from synth_evaluators.model import UNLIMITED, Network
from synth_evaluators.scores import SCORES, Evaluation, Scores, usual_scores, with_twins
from synth_evaluators.wording import counted, listed
from synth_search.final_scores import record_in_time

from ... import figures
from ...assumptions import assumptions_of, unused_terminals
from ...figures import amount
from ...presentation import Presentation, Scene, Table
from ...results import Record, Result
from ..shared import scores
from ..shared.caveats import STOPS, downtime_caveats, shortfall_note, work_out_shortfall
from ..shared.flows import id_of, latency_ms, link_utilization, scene_of, with_ids
from ..shared.records import Ends, ends_of, ids_of
from ..shared.request import Request

if TYPE_CHECKING:
    from synth_search.ilp.bottlenecks import Bottleneck
    from synth_search.ilp.routing import CheckedRouting

_ROWS_SHOWN = 8
_FLOWS_SHOWN = 12


class RoutedFlow(Ends):
    kind: str
    priority: int
    rate: float
    carried: float
    routes: list[list[str]]  # each part's route, followed by any backup
    rates: list[float]  # what each route carries or reserves
    id: str | None  # the demand's
    latency_ms: list[float | None]  # of each route


class LeftOutFlow(Ends):
    kind: str
    priority: int
    rate: float  # what is left out, which with --split may be a part of the flow
    reason: str  # "capacity", "no route", "no disjoint routes" or "not examined"
    id: str | None


class Priority(Record):
    kind: str
    priority: int
    offered: float
    carried: float
    bound: float
    optimal: bool


class Overload(Record):
    kind: str  # "cut", "link" or "node"
    nodes: list[str]  # the side of the cut that the traffic leaves, or the node
    links: list[Ends]  # each in the direction that is short
    capacity: float
    needed: float
    shortfall: float


class LinkLoad(Ends):
    id: str | None
    load: float
    reverse_load: float
    utilization: float | None


class RouteResult(Result):
    feasible: bool | None  # None when a limit left it open whether everything fits
    optimal: bool  # the traffic carried is proved to be the most, at each priority in turn
    carried: float
    offered: float
    admitted: float  # what admission by priority carries
    bound: float
    gap: float
    most_available: bool
    stopped: str
    solver: str
    priorities: list[Priority]
    flows: list[RoutedFlow]
    left_out: list[LeftOutFlow]
    bottlenecks: list[Overload]
    links: list[LinkLoad]
    scores: Scores
    inexact: dict[str, str]
    interval: dict[str, list[float]]
    assumptions: list[str]
    _evaluation: Evaluation
    _routing: "CheckedRouting"

    @property
    def network(self) -> Network:
        """The network with every flow pinned to its routes, to evaluate or save."""
        return self._evaluation.network

    def _present(self) -> Presentation:
        found = self._evaluation
        name = found.network.name or found.network.source or "the network"
        tables = (
            _priority_table(self),
            _left_out_table(self),
            _bottleneck_table(self),
            _route_table(self),
            _link_table(self),
            _node_table(self),
            scores.score_table(found),
        )
        return Presentation(
            title=f"Routes for {name}",
            headline=_headline(self),
            tables=tuple(table for table in tables if table.rows),
            scenes=(_scene(self),),
            notes=(_certainty(self), *shortfall_note(found), *downtime_caveats(found, "q")),
            inexact=scores.inexact_lines([found]),
            assumptions=tuple(self.assumptions),
        )


def scored(routing: "CheckedRouting", request: Request) -> tuple[Evaluation, list[str]]:
    """The scores of the routed network, and notes on them."""
    found, asked = Evaluation(routing.network, request.settings), request.scores or usual_scores()
    # A sweep may outlast the time limit, so the scores of the routes go first.
    names = sorted(with_twins(asked), key=lambda name: SCORES[name].physical)
    record_in_time(found, names, request.scores or ())
    work_out_shortfall(found)
    return found, unused_terminals(request.settings, asked, "add connectivity to --scores")


def result_of(routing: "CheckedRouting", found: Evaluation, notes: list[str]) -> RouteResult:
    network, ranks = routing.network, routing.ranks
    utilization = link_utilization(network, routing.loads.links)
    carried, bound = math.fsum(rank.carried for rank in ranks), math.fsum(rank.bound for rank in ranks)
    if routing.unprovable:
        notes = [f"{routing.unprovable}.", *notes]
    return RouteResult(
        feasible=routing.feasible,
        optimal=all(rank.optimal for rank in ranks),
        carried=carried,
        offered=math.fsum(rank.offered for rank in ranks),
        admitted=routing.admitted,
        bound=bound,
        gap=1 - carried / bound if bound else 0.0,
        most_available=routing.most_available,
        stopped=routing.stopped,
        solver=routing.solver,
        priorities=[Priority(*rank) for rank in ranks],
        flows=[_routed_flow(routing, index) for index in range(len(routing.flows))],
        left_out=[_left_out_flow(routing, index) for index, rate in enumerate(routing.left_out) if rate],
        bottlenecks=[_overload(network, bottleneck) for bottleneck in routing.bottlenecks],
        links=[
            LinkLoad(*ends_of(network, link), link.id, out, back, utilization.get(index))
            for index, (link, (out, back)) in enumerate(zip(network.links, routing.loads.links, strict=True))
        ],
        scores=found.scores,
        inexact=found.inexact,
        interval=found.interval,
        assumptions=[*assumptions_of(network, found.losses), *routing.notes, *notes],
        _evaluation=found,
        _routing=routing,
    )


def _routed_flow(routing: "CheckedRouting", index: int) -> RoutedFlow:
    flow, network = routing.flows[index], routing.network
    parts = [(rate, route) for rate, routes in routing.parts[index] for route in routes]
    routes, rates = [ids_of(network, route.nodes) for _, route in parts], [rate for rate, _ in parts]
    carried = flow.rate - routing.left_out[index]
    named = id_of(network, flow), [latency_ms(network, route) for _, route in parts]
    return RoutedFlow(
        *ends_of(network, flow), flow.kind, flow.priority, flow.rate, carried, routes, rates, *named
    )


def _left_out_flow(routing: "CheckedRouting", index: int) -> LeftOutFlow:
    flow, rate, reason = (
        routing.flows[index],
        routing.left_out[index],
        routing.unroutable.get(index, "capacity"),
    )
    return LeftOutFlow(
        *ends_of(routing.network, flow), flow.kind, flow.priority, rate, reason, id_of(routing.network, flow)
    )


def _overload(network: Network, found: "Bottleneck") -> Overload:
    links = []
    for arc in found.arcs:
        source, target = ends_of(network, network.links[arc // 2])
        links.append(Ends(target, source) if arc % 2 else Ends(source, target))
    nodes = ids_of(network, found.nodes)
    return Overload(found.kind, nodes, links, found.capacity, found.needed, found.shortfall)


def _headline(result: RouteResult) -> str:
    carried, offered = amount(result.carried).text, amount(result.offered).text
    if result.feasible:
        answer = f"Everything fits: {counted(len(result.flows), 'flow')}, with {offered} of traffic."
    else:
        verdict = (
            "Not everything fits" if result.feasible is False else "It is not known whether everything fits"
        )
        short = counted(len(result.left_out), "flow")
        answer = f"{verdict}: this routing carries {carried} of {offered}, and falls short on {short}."
    rules = result._routing.rules
    laxer = ", which keeps no such reserve," if rules.backup or rules.max_utilization < 1 else ""
    return f"{answer} Admission by priority{laxer} carries {amount(result.admitted).text}."


def _certainty(result: RouteResult) -> str:
    if not result.optimal:
        reason = result._routing.unprovable or STOPS.get(result.stopped, "The search stopped")
        return (
            f"{reason}, so this is not proved optimal: the bound on the traffic is "
            f"{figures.at_most(result.bound).text}, a gap of {figures.gap(result.gap).text}."
        )
    traffic = (
        "" if result.feasible else "It is proved that no routing carries more, taking each priority in turn. "
    )
    routes = (
        "the most available"
        if result.most_available
        else "the most available found, which is not proved best,"
    )
    return f"{traffic}The routes are {routes} among those that carry as much."


def _priority_table(result: RouteResult) -> Table:
    rows = tuple(
        (
            each.kind,
            each.priority,
            amount(each.offered),
            amount(each.carried),
            amount(each.bound) if each.optimal else figures.at_most(each.bound),
            "yes" if each.optimal else "no",
        )
        for each in result.priorities
    )
    columns = ("Kind", "Priority", "Offered", "Carried", "At most", "Proved")
    return Table("Traffic by priority", columns, rows, terminal_rows=0 if result.feasible else None)


def _left_out_table(result: RouteResult) -> Table:
    rows = tuple(
        (each.from_, each.to, each.kind, each.priority, amount(each.rate), each.reason)
        for each in result.left_out
    )
    table = Table(
        "Left out", ("From", "To", "Kind", "Priority", "Rate", "Reason"), rows, terminal_rows=_FLOWS_SHOWN
    )
    return with_ids(table, [each.id for each in result.left_out])


def _bottleneck_table(result: RouteResult) -> Table:
    rows = tuple(
        (each.kind, _place(result, each), amount(each.capacity), amount(each.needed), amount(each.shortfall))
        for each in result.bottlenecks
    )
    enough = "More capacity on these links and nodes is enough for every flow that has a route. Less may do."
    notes = [enough] if any(each.kind != "cut" for each in result.bottlenecks) else []
    if any(each.kind == "cut" for each in result.bottlenecks):
        notes.insert(0, "More traffic must cross each cut than its links can take, whatever the routing.")
    columns = ("Kind", "Where", "Capacity", "Needed", "Shortfall")
    return Table("What is short", columns, rows, tuple(notes), _FLOWS_SHOWN)


def _place(result: RouteResult, overload: Overload) -> str:
    links = listed([f"{link.from_}→{link.to}" for link in overload.links])
    if overload.kind != "cut":
        return links or overload.nodes[0]
    side = set(overload.nodes)
    others = [node.id for node in result.network.nodes if node.id not in side]
    way = "out of" if len(side) <= len(others) else "into"
    if any(link.from_ not in side for link in overload.links):
        way = "into and out of"
    return f"{way} {listed(min(overload.nodes, others, key=len))}: {links}"


def _route_table(result: RouteResult) -> Table:
    marks = ("", " (backup)") if result._routing.rules.backup else ("",)
    rows = tuple(
        (flow.from_, flow.to, flow.kind, flow.priority, amount(rate), " → ".join(route) + mark)
        for flow in result.flows
        for rate, route, mark in zip(flow.rates, flow.routes, cycle(marks))
    )
    columns = ("From", "To", "Kind", "Priority", "Rate", "Route")
    table = Table("Routes", columns, rows, terminal_rows=_FLOWS_SHOWN)
    return with_ids(table, [flow.id for flow in result.flows for _ in flow.routes])


def _link_table(result: RouteResult) -> Table:
    network = result.network
    pairs = sorted(
        zip(network.links, result.links, strict=True),
        key=lambda pair: (-(pair[1].utilization or 0), -max(pair[1].load, pair[1].reverse_load)),
    )
    rows = tuple(
        (
            network.link_name(link),
            amount(each.load),
            None if link.one_way else amount(each.reverse_load),
            amount(link.capacity),
            None if link.one_way or link.reverse_capacity == link.capacity else amount(link.reverse_capacity),
            None if each.utilization is None else figures.percent(each.utilization),
        )
        for link, each in pairs
    )
    columns = ("Link", "Load out", "Load back", "Capacity", "Back, if other", "Utilization")
    return Table("Links, fullest first", columns, rows, terminal_rows=_ROWS_SHOWN)


def _node_table(result: RouteResult) -> Table:
    limited = [
        (load / node.capacity, node, load)
        for node, load in zip(result.network.nodes, result._routing.loads.nodes, strict=True)
        if 0 < node.capacity < UNLIMITED
    ]
    rows = tuple(
        (node.id, amount(load), amount(node.capacity), figures.percent(share))
        for share, node, load in sorted(limited, key=lambda each: -each[0])
    )
    return Table(
        "Nodes, fullest first", ("Node", "Load", "Capacity", "Utilization"), rows, terminal_rows=_ROWS_SHOWN
    )


def _scene(result: RouteResult) -> Scene:
    """The load includes the backups' reservations, which admission may not count."""
    weak_links: dict[int, str] = {}
    weak_nodes: dict[int, str] = {}
    for found in reversed(result._routing.bottlenecks):
        reason = (
            f"{'on a cut that is ' if found.kind == 'cut' else ''}short of {amount(found.shortfall).text}"
        )
        weak_links |= {arc // 2: reason for arc in found.arcs}
        weak_nodes |= {node: reason for node in found.nodes if found.kind == "node"}
    return replace(
        scene_of("Load", result._evaluation),
        link_load={index: max(each.load, each.reverse_load) for index, each in enumerate(result.links)},
        utilization={
            index: each.utilization for index, each in enumerate(result.links) if each.utilization is not None
        },
        weak_links=weak_links,
        weak_nodes=weak_nodes,
    )
