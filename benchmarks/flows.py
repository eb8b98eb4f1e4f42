"""Flow scores beside networkx, and re-scoring beside our own full score."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice, pairwise

import networkx as nx
import numpy as np

import synth
from synth_evaluators import scores
from synth_evaluators.flows import Admitter, Rescorer, admit
from synth_evaluators.model import Demand, Link, Network, Node, Placement, Routing

from .measure import best_time, duration, in_new_process, print_table, require_agreement, timed

Row = Sequence[object]


def run() -> None:
    print_table(
        "`q_ikc` with four overlapping routes a flow",
        ["Network", "Flows", "netsynth", "networkx", "Ratio"],
        (_beside_networkx(name) for name in ("germany50", "nobel-eu", "cost266")),
    )
    print_table(
        "The best link for `q` on germany50",
        ["Variant", "Candidates", "Full score for each", "Best link", "Ratio", "Every link's value", "Ratio"],
        _best_links(),
    )
    print_table(
        "The same on other networks, with three stations and capacities",
        ["Network", "Candidates", "Full score for each", "Best link", "Ratio", "Every link's value", "Ratio"],
        (_best_link(name, _with_capacities(_managed(name))) for name in ("nobel-eu", "cost266", "pioro40")),
    )
    print_table(
        "Admitting germany50 under 200 placements",
        ["Variant", "Afresh", "With one admitter", "Ratio"],
        [_placements("no capacities", _germany()), _placements("capacities", _with_capacities(_germany()))],
    )
    print_table("Growth of `q_ikc` on grids", ["Nodes", "Demands", "Time", "Peak memory"], _growth())


def _germany() -> Network:
    return synth.load("sndlib:germany50")


def _managed(name: str) -> Network:
    network = synth.load(f"sndlib:{name}")
    count = len(network.nodes)
    return network.with_placement(Placement(0, (2 * count // 5, 4 * count // 5)))


def _with_capacities(network: Network) -> Network:
    """Each link can carry 70% of the busiest one's load, so that the busy links fill."""
    capacity = 0.7 * float(admit(network).link_load.max())
    limited = tuple(replace(link, capacity=capacity) for link in network.links)
    return replace(network, links=limited, link_defaults=replace(network.link_defaults, capacity=capacity))


def _beside_networkx(name: str) -> Row:
    def fresh() -> Network:
        return replace(synth.load(f"sndlib:{name}"), routing=Routing(disjoint="none"))

    ours, score = best_time(lambda network: synth.evaluate(network, scores=["q_ikc"]).scores.q_ikc, fresh)
    theirs, peer_score = best_time(_networkx_q_ikc, fresh, repeats=3)
    require_agreement(f"1 − q_ikc of {name}", 1 - score, 1 - peer_score, relative=1e-7)
    return name, len(admit(fresh()).flows), duration(ours), duration(theirs), f"{theirs / ours:.0f}"


def _networkx_q_ikc(network: Network) -> float:
    """The four shortest paths of each flow, and their union by inclusion and exclusion."""
    graph = nx.Graph()
    for index, link in enumerate(network.links):
        graph.add_edge(link.source, link.target, weight=network.weights(link)[0], index=index)
    availability = [link.availability for link in network.links]
    carried = offered = 0.0
    for demand in network.demands:
        ends = (demand.source, demand.target)
        for source, target in (ends, ends[::-1])[: 1 + demand.two_way]:
            paths = islice(nx.shortest_simple_paths(graph, source, target, "weight"), 4)
            routes = [{graph[tail][head]["index"] for tail, head in pairwise(path)} for path in paths]
            offered += demand.rate
            carried += demand.rate * math.fsum(
                (-1) ** (size + 1) * math.prod(availability[link] for link in set().union(*chosen))
                for size in range(1, len(routes) + 1)
                for chosen in combinations(routes, size)
            )
    return carried / offered


def _best_links() -> Iterator[Row]:
    managed = _managed("germany50")
    yield _best_link("as published", _germany())
    yield _best_link("three stations", managed)
    yield _best_link("three stations, overlapping routes", replace(managed, routing=Routing(disjoint="none")))
    yield _best_link("three stations, capacities", _with_capacities(managed))


def _best_link(variant: str, network: Network) -> Row:
    linked = {frozenset((link.source, link.target)) for link in network.links}
    pairs = [pair for pair in combinations(range(len(network.nodes)), 2) if frozenset(pair) not in linked]
    candidates = [network.new_link(*pair, network.distance_km(*pair), 1.0) for pair in pairs]
    Rescorer(network, "q").addition_losses(candidates[:1])  # loads the kernels
    full, expected = timed(
        lambda: [
            scores.loss(replace(network, links=(*network.links, link)), "q").value for link in candidates
        ]
    )
    best, kept = timed(lambda: Rescorer(network, "q").addition_losses(candidates, keep=1))
    every, losses = timed(lambda: Rescorer(network, "q").addition_losses(candidates))
    require_agreement(f"the best link's loss, {variant}", kept.min(), min(expected))
    for ours, theirs in zip(losses, expected, strict=True):
        require_agreement(f"a link's loss, {variant}", ours, theirs)
    ratios = duration(best), f"{full / best:.1f}", duration(every), f"{full / every:.1f}"
    return variant, len(candidates), duration(full), *ratios


def _placements(variant: str, network: Network) -> Row:
    rng = np.random.default_rng(0)
    hosts = [rng.choice(len(network.nodes), 3, replace=False).tolist() for _ in range(200)]
    placements = [Placement(central, tuple(sorted(stations))) for central, *stations in hosts]
    afresh, expected = timed(
        lambda: [admit(network.with_placement(placement)).q_loss for placement in placements]
    )
    admitter = Admitter(network)
    again, losses = timed(lambda: [admitter.admit(placement).q_loss for placement in placements])
    for ours, theirs in zip(losses, expected, strict=True):
        require_agreement(f"a placement's loss, {variant}", ours, theirs)
    return variant, duration(afresh), duration(again), f"{afresh / again:.1f}"


def _growth() -> Iterator[Row]:
    for side, demands in ((32, 1_000), (32, 10_000), (101, 1_000)):
        seconds, megabytes = in_new_process(_score_grid, side, demands)
        yield f"{side * side:,}", f"{demands:,}", duration(seconds), f"{megabytes:.0f} MB"


def _score_grid(side: int, demands: int) -> float:
    rng, count = np.random.default_rng(0), side * side
    pairs = [(node, node + 1) for node in range(count) if (node + 1) % side]
    pairs += [(node, node + side) for node in range(count - side)]
    network = Network(
        tuple(Node(str(node)) for node in range(count)),
        tuple(Link(*pair, 0.999, weight=rng.uniform(1, 2)) for pair in pairs),
        demands=tuple(Demand(*rng.choice(count, 2, replace=False).tolist()) for _ in range(demands)),
    )
    admit(replace(network, demands=network.demands[:1]))  # loads the kernels
    return timed(lambda: scores.loss(network, "q_ikc"))[0]
