"""The ILP on germany50: traffic carried beside admission by priority, and building beside solving."""

import math
from collections.abc import Iterator
from dataclasses import replace

import synth
from synth_evaluators.flows import admit
from synth_evaluators.model import Network

from .measure import duration, in_new_process, print_table, require_agreement, timed

TIME_LIMIT = 60.0
HEADROOMS = (1.05, 1.0, 0.7)  # times the least capacity at which split routing fits
OVERLOADED_TIME_LIMIT = 20.0
STATIONS = 8


def run() -> None:
    least = least_split_capacity(synth.load("sndlib:germany50"))
    _check_least(least)
    print_table(
        f"Single routes for germany50's demands. Split routing needs a link capacity of {least:g}",
        (
            "Capacity",
            "Limit",
            "Offered",
            "Admission",
            "Route",
            "Gap",
            "Building",
            "Solving",
            "In all",
            "Peak memory",
        ),
        _routing_rows(least),
    )
    print_table(
        f"{STATIONS} intermediate stations on germany50, for q",
        ("Size limit", "ILP", "Optimal", "Branch-and-bound", "Optimal"),
        _station_rows(),
    )


def least_split_capacity(network: Network) -> float:
    """By a linear program of its own, so that it checks `--split`."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    capacity = solver.NumVar(0, math.inf, "")
    arcs = [
        ends for link in network.links for ends in ((link.source, link.target), (link.target, link.source))
    ]
    nodes = range(len(network.nodes))
    sent = [[0.0 for _ in nodes] for _ in nodes]
    for flow in admit(network).flows:
        sent[flow.source][flow.source] += flow.rate
        sent[flow.source][flow.target] -= flow.rate
    amounts = [[solver.NumVar(0, math.inf, "") for _ in arcs] for _ in nodes]
    for source in nodes:
        balances = [solver.Constraint(net, net) for net in sent[source]]
        for (tail, head), amount in zip(arcs, amounts[source], strict=True):
            balances[tail].SetCoefficient(amount, 1)
            balances[head].SetCoefficient(amount, -1)
    for on_arc in zip(*amounts, strict=True):
        solver.Add(solver.Sum(on_arc) <= capacity)
    solver.Minimize(capacity)
    if solver.Solve() != solver.OPTIMAL:
        raise AssertionError("the least capacity was not found")
    return round(capacity.solution_value(), 9)


def _germany50(capacity: float) -> Network:
    network = synth.load("sndlib:germany50")
    return replace(network, links=tuple(replace(link, capacity=capacity) for link in network.links))


def _check_least(least: float) -> None:
    fits = [synth.route(_germany50(least * share), split=True, scores=["q"]).feasible for share in (1, 0.999)]
    if fits != [True, False]:
        raise AssertionError(f"split routing should fit at {least} and not below, but gives {fits}")


def _routing_rows(least: float) -> Iterator[tuple[str, ...]]:
    for headroom in HEADROOMS:
        limit = TIME_LIMIT if headroom > 1 else OVERLOADED_TIME_LIMIT
        cells, megabytes = in_new_process(_routed, least * headroom, limit)
        yield (f"{headroom:g} × least", f"{limit:g} s", *cells, f"{megabytes:.0f} MB")


def _routed(capacity: float, limit: float) -> tuple[str, ...]:
    seconds, result = timed(lambda: synth.route(_germany50(capacity), time_limit=limit))
    if result.carried < result.admitted:
        raise AssertionError(f"route carries {result.carried}, and admission {result.admitted}")
    on_pins = admit(result.network)
    blocked = sum(on_pins.flows[index].rate for index in on_pins.blocked)
    require_agreement("traffic on the pinned routes", result.carried, result.offered - blocked)
    amounts = (f"{amount:,.0f}" for amount in (result.offered, result.admitted, result.carried))
    times = (result._routing.building_seconds, result._routing.solving_seconds, seconds)
    return (*amounts, f"{result.gap:.2%}", *map(duration, times))


def _station_rows() -> Iterator[tuple[object, ...]]:
    for most in (None, 5):
        cells, losses = [], []
        for strategy in ("ilp", "exact"):
            options = {"strategy": strategy, "max_nodes": most, "time_limit": 20, "top": 1, "workers": 1}
            seconds, result = timed(
                lambda given=options: synth.optimize("sndlib:germany50", stations=STATIONS, **given)
            )
            cells += [duration(seconds), result.optimal]
            losses += [1 - result.designs[0].scores.q] if result.optimal else []
        if len(losses) == 2:
            require_agreement("the best placement's loss", *losses, relative=1e-8)
        yield (most or "none", *cells)
